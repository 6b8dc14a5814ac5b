# Alerts on Microsoft's cloud series and the AIOps KPIs: experiment.detectors=[a,b]
_target_: salad.studies.field.operations.OperationsStudy
title: Alerts on operations data
detectors: [salad_plus, salad_plus_v1, four_sigma, random,
  damp, spectral_residual, spot, rrcf, stl_mu_sigma]
datasets: [ms_cloud, aiops]
series: null  # only these names or patterns, such as 'purchase-*'
period: null  # where one is needed: null is from the leading rows, auto from the stream
points: false  # true keeps each cell's per-point table
seeds: 1
budget_seconds: 600
notes:
  - An alarm may miss an event by 3 rows. `four_sigma` is the control that a detector should beat.
fitted:
  salad_plus: >-
    `salad_plus` was fitted on the open files of these benchmarks, so on them its figure is a tuned
    one; the `salad_plus` study holds its estimate with each source left out.

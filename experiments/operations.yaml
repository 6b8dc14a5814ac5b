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
    On sealed series from six sources of operations data, `salad_plus` of release 0.2.0 has a mean
    alert F of 0.48, against 0.38 for `four_sigma`, and loses on one source. It was fitted on the
    open files, so its figure in the tables below is a tuned one.

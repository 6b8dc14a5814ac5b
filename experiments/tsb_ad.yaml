# VUS-PR on TSB-AD-U, among 40 published methods: experiment.detectors=[a,b]
_target_: salad.studies.field.tsb_ad.TsbAdStudy
title: The TSB-AD-U benchmark
detectors: [salad_plus, salad_plus_v1, four_sigma, random,
  matrix_profile, damp, spectral_residual, spot, rrcf, stl_mu_sigma]
datasets: [tsb_ad]
path: null  # your copy, a folder or zip; null searches the mirrors, then downloads it
split: eva  # the leaderboard's list; or tuning, or all
series: null  # only these names or patterns, such as '*_NAB_*'
period: null  # where one is needed: null is from the leading rows, auto from the stream
points: false  # true keeps each cell's per-point table
seeds: 1
budget_seconds: 600
twins: {matrix_profile: MatrixProfile}
fitted:
  salad_plus: >-
    On 151 sealed files of this benchmark, `salad_plus` of release 0.2.0 has a mean VUS-PR of 0.618.
    That is level with the best published method, which has 0.598 there. On the 38 whose sources its
    fit never saw, they have 0.685 and 0.686. It was fitted on the open
    files, so its figure in the tables below is a tuned one.

# VUS-PR and AUC-PR on TSB-AD-M, among 29 published methods: experiment.detectors=[a,b]
_target_: salad.studies.field.tsb_ad.TsbAdStudy
title: The TSB-AD-M benchmark
detectors: [salad_plus, four_sigma, random, mahalanobis, knn, hbos,
  pca, mbkmeans, rrcf, iforest, river_hst]  # the last needs the extra river
datasets: [tsb_ad_m]
path: null  # your copy, a folder or zip; null searches the mirrors, then downloads it
split: eva  # the leaderboard's list; or tuning, or all
series: null  # only these names or patterns, such as '*_MSL_*'
period: null  # where one is needed: null is from the leading rows, auto from the stream
points: false  # true keeps each cell's per-point table
seeds: 1
budget_seconds: 600
twins: {hbos: HBOS}
auc_pr: true
causal:  # StrAD's mean AUC-PR: its best method, its best streaming one, and two well-known ones
  CNN forecaster: 0.375
  sliding-window kNN: 0.320
  half-space trees: 0.184
  RRCF: 0.085
fitted:
  salad_plus: >-
    The univariate weights of `salad_plus` saw channels of some of the open files, through TSB-AD-U,
    and its pooling of channels was set on them. So its figure in the tables below is a tuned one.
    The `salad_plus_systems` study has its figure with weights that saw none of these sources.

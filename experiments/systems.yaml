# Alerts, VUS-PR and blame on SMD, ASD, JumpStarter and SKAB: experiment.detectors=[a,b]
_target_: salad.studies.field.systems.SystemsStudy
title: Whole systems
detectors: [salad_plus, four_sigma, random, mahalanobis, knn, hbos,
  pca, mbkmeans, rrcf, iforest, river_hst]  # the last needs the extra river
datasets: [smd, asd, jumpstarter, skab]
series: null  # only these names or patterns, such as 'machine-1-*'
period: null  # where one is needed: null is from the leading rows, auto from the stream
points: false  # true keeps each cell's per-point table
seeds: 1
budget_seconds: 600
notes:
  - An alarm may miss an event by 3 rows, and VUS's longest buffer is 100 rows. A training part is
    streamed but not scored. `four_sigma`, on each channel, is the control that a detector should beat.
fitted:
  salad_plus: >-
    The univariate weights of `salad_plus` saw channels of some of SMD's open files, through TSB-AD-U,
    and its pooling of channels was set on all of these. So its figures in the tables below are tuned
    ones. The `salad_plus_systems` study has its figures with weights that saw none of these sources.

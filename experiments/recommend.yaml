# Rank the detectors that fit a latency budget on your series: dataset=csv dataset.path=FILE
_target_: salad.studies.recommend.Recommend
title: Which detector suits this series?
budget_us: 1000  # the latency budget per point
latency: mean  # what must fit it: mean, p99 or max
metric: alert_f1  # or vus_pr, auc_pr, nab_standard, or any other that has controls
trials: 3  # seeds with your labels; sets of injected anomalies without
detectors: [streaming]

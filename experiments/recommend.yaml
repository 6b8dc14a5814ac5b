# Rank the detectors that fit a latency budget on your series: dataset=csv dataset.path=FILE
_target_: salad.studies.recommend.Recommend
title: Which detector suits this series?
budget_us: 1000  # the latency budget per point
latency: mean  # what must fit it: mean, p99 or max
metric: event_f1  # or vus_pr, paper_f1, point_f1, nab_standard
trials: 3  # seeds with your labels; sets of injected anomalies without
detectors: [streaming]

# Twitter's AnomalyDetectionTs: Seasonal Hybrid ESD, period from the sampling step (offline)
_target_: baselines.shesd.detectors.Adt
period: null  # null is Twitter's rule: 1440 for steps in minutes, 24 in hours, 7 in days
max_anoms: 0.02  # largest share of points that can alarm
direction: both  # or pos, neg
alpha: 0.05  # significance level
longterm_weeks: null  # long-term mode: test pieces of this many weeks apart (Twitter's is 2)
untimed_period: ${dataset.period}  # for a series with no timestamps

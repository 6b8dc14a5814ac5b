# Twitter's AnomalyDetectionVec: Seasonal Hybrid ESD with a given period (offline)
_target_: baselines.shesd.detectors.Adv
period: ${dataset.period}
max_anoms: 0.02  # largest share of points that can alarm
direction: both  # or pos, neg
alpha: 0.05  # significance level
longterm_period: null  # long-term mode: test pieces of this many rows apart

# Chen and Liu's intervention analysis on a seasonal ARMA model
_target_: baselines.timeseries.robust_outliers.RobustOutliers
period: ${dataset.period}
window: null  # points; null is ten periods
p: 2  # autoregressive order
q: 1  # moving-average order
seasonal_p: 0
seasonal_d: 1  # 1 models the change from a period ago
seasonal_q: 1
refit_every: null  # points between fits; null is the window, as in the paper
critical: null  # t statistic of an outlier; null is 3 to 4, rising with the window
innovational: false  # also look for innovational outliers

# Outlier-robust Kalman filter on STL residuals
_target_: baselines.timeseries.robust_kf.StlRobustKf
period: ${dataset.period}
window: null  # points; null is ten periods
seasonal_span: 21  # periods over which STL smooths the season
alpha: 1.0  # shape of the Gamma prior on each point's weight
beta: 1.0  # its rate
sigmas: 3.0

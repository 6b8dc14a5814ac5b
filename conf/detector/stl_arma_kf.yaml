# ARMA Kalman filter on STL residuals
_target_: baselines.timeseries.arma_kf.StlArmaKf
period: ${dataset.period}
window: null  # points; null is ten periods
seasonal_span: 21  # periods over which STL smooths the season
p: 2  # autoregressive order
q: 1  # moving-average order
refit_every: null  # points between fits; null is the window, as in the paper
sigmas: 3.0

# Seasonal ARMA forecast errors
_target_: baselines.timeseries.sarma.Sarma
period: ${dataset.period}
window: null  # points; null is ten periods
p: 2  # autoregressive order
q: 1  # moving-average order
seasonal_p: 0
seasonal_d: 1  # 1 models the change from a period ago
seasonal_q: 1
refit_every: null  # points between fits; null is the window, as in the paper
sigmas: 3.0

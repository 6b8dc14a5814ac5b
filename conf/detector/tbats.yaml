# TBATS: exponential smoothing with Fourier seasons
_target_: baselines.timeseries.tbats.Tbats
period: ${dataset.period}
window: null  # points; null is ten periods
periods: 5  # how many of the window's periods a fit uses
max_harmonics: 10
box_cox: true  # try powers from 0 to 1 on positive data
refit_every: null  # points between fits; null is the window, as in the paper
sigmas: 3.0

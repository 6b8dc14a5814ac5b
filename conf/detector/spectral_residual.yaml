# Spectral residual: the newest point's saliency against that of the points before it
_target_: baselines.timeseries.spectral_residual.SpectralResidual
window: 64  # values in a transform; the paper has 64 for hourly series, 1440 for minutes, 30 for days
smoothing: 3  # frequencies in the moving average of the log amplitude
local: 21  # preceding points whose mean saliency is the reference
estimated: 5  # points added after the newest
threshold: 3.0

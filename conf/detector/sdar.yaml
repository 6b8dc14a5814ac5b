# Sequentially discounting autoregression on raw values
_target_: baselines.timeseries.sdar.Sdar
order: 2  # past values in a forecast
rate: 0.0001  # the discount r: higher forgets faster
sigmas: 3.0

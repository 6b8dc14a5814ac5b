# Sequentially discounting autoregression on STL residuals
_target_: baselines.timeseries.sdar.StlSdar
period: ${dataset.period}
window: null  # points; null is ten periods
seasonal_span: 21  # periods over which STL smooths the season
order: 2  # past values in a forecast
rate: 0.0001  # the discount r: higher forgets faster
sigmas: 3.0

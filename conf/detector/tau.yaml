# Tau estimates of location and scale on STL residuals
_target_: baselines.statistics.tau.Tau
period: ${dataset.period}
window: null  # points; null is ten periods
stl: true  # judge STL residuals; false judges raw values
seasonal_span: 21  # periods over which STL smooths the season
sigmas: 3.0

# Generalised ESD test on STL residuals
_target_: baselines.statistics.gesd.Gesd
period: ${dataset.period}
window: null  # points; null is ten periods
stl: true  # judge STL residuals; false judges raw values
seasonal_span: 21  # periods over which STL smooths the season
max_anoms: 0.02  # largest share of the window that can be outliers
alpha: 0.05  # significance level

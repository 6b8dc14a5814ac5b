# Median and MAD rule on STL residuals
_target_: baselines.statistics.med_mad.MedMad
period: ${dataset.period}
window: null  # points; null is ten periods
stl: true  # judge STL residuals; false judges raw values
seasonal_span: 21  # periods over which STL smooths the season
sigmas: 3.0

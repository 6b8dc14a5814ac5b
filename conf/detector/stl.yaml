# STL residuals outside their box plot
_target_: baselines.timeseries.stl.Stl
period: ${dataset.period}
window: null  # points; null is ten periods
seasonal_span: 21  # periods over which STL smooths the season
whisker: 1.5  # box lengths

# Box plot adjusted for skew, on STL residuals
_target_: baselines.statistics.adjbox.AdjBox
period: ${dataset.period}
window: null  # points; null is ten periods
stl: true  # judge STL residuals; false judges raw values
seasonal_span: 21  # periods over which STL smooths the season
whisker: 1.5  # box lengths, before the adjustment
refit_every: 10  # points between medcouples; 1 is the paper's

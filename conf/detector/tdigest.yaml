# Streaming percentiles (t-digest) of STL residuals
_target_: baselines.statistics.tdigest.TDigest
period: ${dataset.period}
window: null  # points; null is ten periods
stl: true  # judge STL residuals; false judges raw values
seasonal_span: 21  # periods over which STL smooths the season
percentile: 99.73  # the central share that is normal
delta: 0.01  # compression; smaller keeps more centroids

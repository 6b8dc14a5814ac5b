# Histogram-based outlier score (offline), as in TSB-AD; it depends on the channels' units
_target_: baselines.rows.hbos.Hbos
bins: 30
alpha: 0.1  # added to each density
sigmas: 3.0  # alarm this many deviations above the mean score

# DBSTREAM: distance of a subsequence from the nearest micro-cluster that is not noise
_target_: baselines.patterns.dbstream.DbStream
radius: 0.5  # in units of the stream's scale
min_weight: 5.0  # Cm: a micro-cluster this heavy is strong
shared_density: true  # whether a weak micro-cluster connected to a strong one is normal
alpha: 0.1  # shared density over mean weight that connects two
decay: 0.001  # lambda: weights halve every 1 / decay points
cleanup_every: 1000
max_clusters: 256
period: ${dataset.period}
pattern_length: 20
window: null  # null is ten periods, and at least 200
min_variance: 0.01  # flatter subsequences are noise; in units of the window's mean variance
contamination: 0.0027  # share of the window's scores above the threshold

# DenStream: distance of a subsequence from the nearest potential micro-cluster
_target_: baselines.patterns.denstream.DenStream
epsilon: 0.9  # largest radius, in units of the stream's scale
decay: 0.01  # lambda: weights halve every 1 / decay points
min_weight: 2.0  # beta * mu: a heavier micro-cluster is potential
max_clusters: 256
period: ${dataset.period}
pattern_length: 20
window: null  # null is ten periods, and at least 200
min_variance: 0.01  # flatter subsequences are noise; in units of the window's mean variance
contamination: 0.0027  # share of the window's scores above the threshold

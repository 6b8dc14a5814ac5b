# ClusTree: distance of a subsequence from the nearest leaf micro-cluster
_target_: baselines.patterns.clustree.ClusTree
max_height: 5  # at most 3 ** max_height micro-clusters
decay: 0.02  # lambda: weights halve every 1 / decay points
period: ${dataset.period}
pattern_length: 20
window: null  # null is ten periods, and at least 200
min_variance: 0.01  # flatter subsequences are noise; in units of the window's mean variance
contamination: 0.0027  # share of the window's scores above the threshold

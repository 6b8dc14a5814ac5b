# Mini-batch k-means: distance of a subsequence from the nearest centre
_target_: baselines.learning.mbkmeans.MiniBatchKMeans
clusters: 10
batch_size: 200
batches: 3  # per fit
refit_every: 20  # 1 is the survey's
period: ${dataset.period}
pattern_length: 20
window: null  # null is ten periods, and at least 200
min_variance: 0.01  # flatter subsequences are noise; in units of the window's mean variance
contamination: 0.0027  # share of the window's scores above the threshold
seed: ${seed}

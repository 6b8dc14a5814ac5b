# Isolation forest on mean-adjusted subsequences
_target_: baselines.learning.iforest.IForest
trees: 50
max_samples: 256  # subsequences per tree
refit_every: null  # null is once per window; 1 is the survey's
period: ${dataset.period}
pattern_length: 20
window: null  # null is ten periods, and at least 200
min_variance: 0.01  # flatter subsequences are noise; in units of the window's mean variance
contamination: 0.05  # share of the window's scores above the threshold
seed: ${seed}

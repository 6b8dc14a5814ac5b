# One-class SVM on mean-adjusted subsequences
_target_: baselines.learning.ocsvm.OneClassSvm
nu: 0.5
gamma: 0.1  # for subsequences in units of the stream's scale
max_samples: 512  # subsequences per fit; null is all, as in the survey
refit_every: null  # null is once per window; 1 is the survey's
period: ${dataset.period}
pattern_length: 20
window: null  # null is ten periods, and at least 200
min_variance: 0.01  # flatter subsequences are noise; in units of the window's mean variance
contamination: 0.0027  # share of the window's scores above the threshold
seed: ${seed}

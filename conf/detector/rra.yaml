# Rare Rule Anomaly: discords whose length a grammar chooses
_target_: baselines.patterns.rra.Rra
paa_size: 4
alphabet_size: 5
normalise: false  # true compares z-normalised subsequences, and so ignores their size
refit_every: null  # points between rebuilds of the grammar; null is once per window
period: ${dataset.period}
pattern_length: 20
window: null  # null is ten periods, and at least 200
min_variance: 0.01  # flatter subsequences are noise; in units of the window's mean variance
contamination: 0.0027  # share of the window's scores above the threshold

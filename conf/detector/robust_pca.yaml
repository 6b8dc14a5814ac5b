# Sparse part of the seasons, by principal component pursuit
_target_: baselines.learning.robust_pca.RobustPca
sparsity: 1.0  # multiplies the usual weight of the sparse part
period: ${dataset.period}
window: null  # null is ten periods, and at least 200
refit_every: null  # null is a tenth of the window, and at least a period; 1 is the survey's
contamination: 0.0027  # share of the window's scores above the threshold

# Residual of the seasons' principal components
_target_: baselines.learning.pca.Pca
components: 2
period: ${dataset.period}
window: null  # null is ten periods, and at least 200
refit_every: null  # null is a tenth of the window, and at least a period; 1 is the survey's
contamination: 0.0027  # share of the window's scores above the threshold

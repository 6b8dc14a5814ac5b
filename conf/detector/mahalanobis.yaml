# Mahalanobis distance of a row of channels from the recent rows
_target_: baselines.rows.mahalanobis.Mahalanobis
window: 1000  # rows in a fit, and recent scores that set the threshold
refit_every: 250
rank: 64  # with more channels than this, the covariance has this rank plus equal noise
ridge: 0.001  # added to each channel's variance, as a share of it
training: 100  # rows in the first fit; verdicts start after twice as many
contamination: 0.0027  # share of the recent scores above the threshold

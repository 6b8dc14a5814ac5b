# Control: over four standard deviations from the mean of all earlier values
_target_: baselines.statistics.four_sigma.FourSigma
sigmas: 4.0
warmup: 30  # values before the first verdict

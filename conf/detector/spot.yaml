# SPOT: alarm levels from a Pareto fit to the peaks of both tails
_target_: baselines.statistics.spot.Spot
risk: 0.0001  # the probability that a normal value passes a level
quantile: 0.98  # values beyond it are peaks
calibration: 1000  # leading values that set that quantile
max_peaks: 256  # the newest peaks of each tail that a fit uses
depth: 0  # above 0 is DSPOT, which first takes off the mean of this many normal values

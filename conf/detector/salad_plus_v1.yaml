# SALAD+ as release 0.1.0 had it: tuned on NAB, and ignores spikes that recur
_target_: salad.detectors.plus_v1.detector.SaladPlusV1
threshold: 1.0  # raise it for fewer alerts
quiet: 64  # points without a further alarm, unless it is far stronger
rank: 6  # a view's yardstick is the mean of its 4th to 6th highest peaks
caution: 14.0  # how much longer the yardstick is while the history is short
without: []  # parts to switch off, for ablations

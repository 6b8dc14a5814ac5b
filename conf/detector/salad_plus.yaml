# SALAD+ (ours, not the paper's): finds its own seasons and windows; nothing to set
_target_: salad.detectors.plus.detector.SaladPlus
threshold: 1.0  # raise it for fewer alerts
quiet: 64  # points without a further alarm, unless it is far stronger
rank: 6  # a view's yardstick is the mean of its 4th to 6th highest peaks
caution: 14.0  # how much longer the yardstick is while the history is short
without: []  # parts to switch off, for ablations; see docs/salad-plus.md

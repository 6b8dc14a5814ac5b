# SALAD+ (ours, not the paper's): finds its own seasons and windows; nothing to set
_target_: salad.detectors.plus.detector.SaladPlus
threshold: 1.0  # the sensitivity setting: raise it for fewer alerts, lower it to miss less
quiet: null  # points after an alarm without another, unless it is far stronger; null is no such rule
rank: 6  # which of the past's highest peaks a view is compared with
caution: 14.0  # raise it for fewer alerts while the history is short
without: []  # parts to switch off, for ablations; see docs/salad-plus.md
weights: null  # a file from `salad fit-plus`; null is the bundled one

# SALAD+ (ours, not the paper's): finds its own seasons and windows; nothing to set
_target_: salad.detectors.plus.detector.SaladPlus
threshold: 1.2

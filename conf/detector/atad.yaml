# ATAD: random forests on 37 features; `salad label` trains them on a few of your labels
_target_: baselines.atad.detector.Atad
period: ${dataset.period}  # the paper's w_pr; the DFT of the stream's past may find another p
model: null  # a file from `salad label`; null is a bundled model that knows only generated series
threshold: 0.5  # alarm above this probability

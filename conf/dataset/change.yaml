# A generated seasonal series that changes for good at its midpoint: dataset.kind=...
_target_: salad.data.generated.examples.load_change
kind: level_shift  # or variance_change, seasonal_drift, seasonal_level_shift, jitter, none
period: 48
b: 96
tolerance: 6
seed: 0  # of the noise

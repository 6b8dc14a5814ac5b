# PyOD's local outlier factor (offline), and a template for its other detectors (extra: pyod)
_target_: baselines.adapters.pyod.PyodOffline
model:
  _target_: pyod.models.lof.LOF
  n_neighbors: 20
  contamination: 0.0027  # share of points that alarm
lags: 4  # consecutive values that make one sample

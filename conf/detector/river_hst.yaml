# River's half-space trees, and a template for its other detectors (extra: river; no checkpoints)
_target_: baselines.adapters.river.RiverDetector
model:
  _target_: river.anomaly.HalfSpaceTrees
  n_trees: 10
  height: 8
  window_size: 250
  seed: ${seed}
scaler:  # or null; these trees need features from 0 to 1
  _target_: river.preprocessing.MinMaxScaler
lags: 4  # consecutive values that make one sample
training: 250  # samples that the model learns from before its scores count
window: 2000  # recent scores that set the threshold
contamination: 0.0027  # share of those above the threshold

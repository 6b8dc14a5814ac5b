# PyOD's nearest neighbours on a stream, and a template for its others (extra: pyod; no checkpoints)
_target_: baselines.adapters.pyod.PyodDetector
model:
  _target_: pyod.models.knn.KNN
  n_neighbors: 5
lags: 4  # consecutive values that make one sample
training: 250  # samples in the first fit
train_rows: null  # or fit once, on so many rows; `prefix` is a benchmark's official training prefix
window: 2000  # the most samples in a fit, and the recent scores that set the threshold
refit_every: null  # null is once per window
contamination: 0.0027  # share of the recent scores above the threshold

# What every neural detector shares. Start yours with `defaults: [/neural/adapter@_here_, _self_]`
_target_: baselines.adapters.neural.detector.NeuralDetector
_recursive_: false  # the detector builds the parts below anew for each training
network: ???  # a torch.nn.Module or a LightningModule; see docs/neural.md
window: 50  # rows that the network sees at once
train_rows: 1000  # or `prefix`, for a benchmark's official training prefix
retrain_every: null  # rows after which it trains afresh on the latest train_rows
validation: 0.2  # the last share of those rows; it picks the best epoch and sets the threshold
contamination: 0.0027  # share of the validation scores above the threshold
batch_size: 128
seed: ${seed}
optimizer:
  _target_: torch.optim.Adam
  lr: 0.001
trainer:
  _target_: pytorch_lightning.Trainer
  accelerator: cpu  # or gpu
  devices: 1
  max_epochs: 30
  limit_train_batches: 40  # an epoch on a long series takes only so many, drawn at random
  gradient_clip_val: null
  num_sanity_val_steps: 0
  logger: false  # the run logs the losses to MLflow itself
  enable_checkpointing: false
  enable_model_summary: false
  enable_progress_bar: false  # the detector shows one of its own
callbacks:
  early_stopping:  # null trains for all the epochs
    _target_: pytorch_lightning.callbacks.EarlyStopping
    monitor: val/error
    patience: 3
    check_on_train_epoch_end: true

# An autoencoder reconstructs the last few rows (needs PyTorch)
defaults: [/neural/adapter@_here_, _self_]
network:
  _target_: baselines.neural.autoencoder.Autoencoder
  hidden: [64, 32]
  code: 8
window: 16

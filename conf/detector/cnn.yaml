# DeepAnT: a convolutional network forecasts the next row (needs PyTorch)
defaults: [/neural/adapter@_here_, _self_]
network:
  _target_: baselines.neural.cnn.DeepAnT
  filters: 32
  hidden: 40
  dropout: 0.25

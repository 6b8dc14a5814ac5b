# LSTM-AD: stacked LSTM layers forecast the next row (needs PyTorch)
defaults: [/neural/adapter@_here_, _self_]
network:
  _target_: baselines.neural.lstm_ad.StackedLstm
  hidden: 16
  layers: 2
window: 24

# USAD: two autoencoders that are trained against each other (needs PyTorch)
defaults: [/neural/adapter@_here_, _self_]
network:
  _target_: baselines.neural.usad.Usad
  hidden: [64, 32]
  code: 8
  alpha: 0.5  # the weight of the first autoencoder's error in the score
window: 12

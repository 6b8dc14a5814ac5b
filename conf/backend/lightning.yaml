# The LSTM as a LightningModule: the readable reference, and the place for another network
_target_: salad.lstm.lightning.LightningBackend
network:  # any torch.nn.Module from (batch, steps, 1) to the same shape; see docs/salad.md
  _target_: salad.lstm.network.SimpleLSTM
  hidden: 10

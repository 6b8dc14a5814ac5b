# Four neural baselines on whole systems, trained on each training part (needs PyTorch)
defaults: [systems, _self_]
title: Neural baselines on whole systems
detectors:
  - {name: cnn, label: cnn, train_rows: prefix}
  - {name: lstm_ad, label: lstm_ad, train_rows: prefix}
  - {name: autoencoder, label: autoencoder, train_rows: prefix}
  - {name: usad, label: usad, train_rows: prefix}
  - four_sigma

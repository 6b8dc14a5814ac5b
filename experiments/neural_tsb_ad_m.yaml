# Four neural baselines on TSB-AD-M, trained on each file's prefix (needs PyTorch)
defaults: [tsb_ad_m, _self_]
title: Neural baselines on TSB-AD-M
detectors:
  - {name: cnn, label: cnn, train_rows: prefix}
  - {name: lstm_ad, label: lstm_ad, train_rows: prefix}
  - {name: autoencoder, label: autoencoder, train_rows: prefix}
  - {name: usad, label: usad, train_rows: prefix}
  - four_sigma
notes:
  - >-
    Each network trains on a file's official prefix, as TSB-AD's CNN, LSTMAD, AutoEncoder and USAD
    do. The benchmark scores that prefix too. Here its rows get no score, and so rank lowest, while
    the published methods score them with the trained network.

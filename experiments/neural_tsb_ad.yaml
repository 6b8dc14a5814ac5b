# Four neural baselines on the short files of TSB-AD-U, trained on each prefix (needs PyTorch)
defaults: [tsb_ad, _self_]
title: Neural baselines on the short files of TSB-AD-U
series: ["*_NAB_*", "*_MSL_*", "*_SMAP_*"]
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

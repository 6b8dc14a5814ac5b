# The ATAD paper's Tables 4 to 10 and Figures 4 and 5, over five seeds
_target_: salad.papers.atad.study.AtadPaper
title: The ATAD paper, reproduced
targets: [AWS, Artificial, Twitter]
yahoo_path: null  # your licensed copy of Yahoo's S5; its A1 series then join as target and source
seeds: 5
labels: [windows, tails, points]  # the first for every table; the others only beside Table 4
plan:
  label_share: 0.01  # of the target's points, over all rounds
  rounds: 3  # T
  context: 10  # alpha
  domains: [3, 4, 5]  # K
  thresholds: [0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8]  # for every forest; the paper's start at 0.6
  supervised_shares: [0.01, 0.015, 0.02, 0.03, 0.05, 0.1]  # Table 6
  naive_starts: [0.001, 0.0025, 0.005, 0.01]  # Table 9: the share labelled before the rounds
  round_size: 60  # d, in Table 10 and Figure 5
  contexts: [3, 30, 300]  # Figure 5, besides 0 and `context`
forests:  # small, so that the study takes minutes
  domains: 4  # K, where it does not vary
  coral: true
  trees: 20
  leaf: 1
  source_points: 2000
  anomaly_share: 0.2
  label_weight: 10
  share_labels: true
# size: points and anomalous points. methods: precision, recall and F1. supervised and naive: F1 and
# labels. rounds: F1 of the base model and after each round.
paper:
  Yahoo:
    size: [92016, 1617]
    methods:
      iforest: [0.3832, 0.2183, 0.2781]
      ksigma: [0.6499, 0.3364, 0.4433]
      shesd: [0.2779, 0.6215, 0.3840]
      rf: [0.8668, 0.2075, 0.3348]
      atad: [0.8847, 0.4040, 0.5547]
    atad_labels: 920
    supervised: [0.5440, 4600]
    naive: [0.5691, 1380]
    features: {statistical: 0.2956, order-aware: 0.4200, all: 0.5781}
    important: [Original_data, RMSE, MAE, ME, Mean, MPE, Diff-p, Diff-wpr/2, Diff-2p, MAPE]
    rounds:
      U: [0.2090, 0.2437, 0.2839, 0.2695]
      UCD: [0.2090, 0.2383, 0.3032, 0.3814]
      random: [0.2090, 0.2275, 0.2256, 0.2196]
  AWS:
    size: [67740, 3097]
    methods:
      iforest: [0.1523, 0.0491, 0.0743]
      ksigma: [0.6899, 0.1992, 0.3091]
      shesd: [0.5382, 0.7100, 0.6123]
      rf: [0.9999, 0.6226, 0.7674]
      atad: [0.9195, 0.8142, 0.8637]
    atad_labels: 254
    supervised: [0.8403, 763]
    naive: [0.8589, 381]
    features: {statistical: 0.7387, order-aware: 0.8441, all: 0.8637}
    important: [Original_data, RMSE, MAE, ME, Mean, ACF1, Diff-2p, Curvature, Flatspots, Diff-p]
    rounds:
      U: [0.0443, 0.1932, 0.6838, 0.6799]
      UCD: [0.0443, 0.7550, 0.8092, 0.8879]
      random: [0.0443, 0.3227, 0.5164, 0.6604]
  Artificial:
    size: [16128, 624]
    methods:
      iforest: [0.3477, 0.9006, 0.5017]
      ksigma: [1.000, 0.1730, 0.2950]
      shesd: [0.7888, 0.4568, 0.5785]
      rf: [0.9182, 0.9301, 0.9241]
      atad: [0.9990, 0.9850, 0.9924]
    atad_labels: 161
    supervised: [0.9755, 1612]
    naive: [0.9815, 322]
    features: {statistical: 0.7441, order-aware: 0.7569, all: 0.9924}
    important: [Original_data, Mean, Diff-p, MPE, Flatspots, RMSE, MAE, Diff-2p, Diff-wpr, Lumpiness]
    rounds:
      U: [0.6239, 0.7272, 0.8737, 0.9006]
      UCD: [0.6239, 0.7340, 0.8780, 0.9715]
      random: [0.6239, 0.6446, 0.6275, 0.5000]
  Twitter:
    size: [142765, 217]
    methods:
      iforest: [0.4685, 0.3087, 0.3722]
      ksigma: [0.2608, 1.0000, 0.2608]
      shesd: [0.7481, 0.4654, 0.5739]
      rf: [0.7285, 0.4811, 0.5795]
      atad: [0.8769, 0.6951, 0.7755]
    atad_labels: 1427
    supervised: [0.7126, 17131]
    naive: [0.6164, 2855]
    features: {statistical: 0.6937, order-aware: 0.6622, all: 0.7755}
    # The paper lists the value twice.
    important: [Var, RMSE, MAE, ARCHtest.p, Mean, Flatspots, Original_data, Max_level_shift, MPE]
    rounds:
      U: [0.1647, 0.2916, 0.2959, 0.3298]
      UCD: [0.1999, 0.3070, 0.3703, 0.4232]
      random: [0.1647, 0.1798, 0.1944, 0.1689]

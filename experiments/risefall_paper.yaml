# The rise-fall paper's Tables III and IV on generated samples, and the filter on real alarms
_target_: salad.papers.risefall.study.RiseFallPaper
title: The rise-fall filter
seeds: 5
training: 6000
test: 13660  # as many as the paper has
epochs: 30
drifts:  # how far today moves away from the reference days, in units of its noise
  steady: 0
  drifting: 20
# Ordinary, rise-fall and anomalous samples. The paper does not print these counts, but they follow
# from its Tables III and IV, if each of its CNN's false alarms is a rise-fall.
mix:
  periodic, non-uptrend: [2399, 1080, 3644]
  non-periodic, non-uptrend: [2025, 609, 1294]
  periodic, uptrend: [509, 596, 329]
  non-periodic, uptrend: [314, 713, 148]
datasets:
  - {name: nab, series: "realTweets/*", group: tweets}
  - {name: nab, series: "realAWSCloudwatch/*", group: AWS}
detectors:
  - {name: stl_mu_sigma, label: stl_mu_sigma, filter: rise_fall}
  - {name: sdar, label: sdar, filter: rise_fall}
  - {name: seasonal_naive, label: seasonal_naive, filter: rise_fall}
notes:
  - >-
    The paper's data is private. Tables III and IV here are synthetic: generated samples with its
    categories and class balance, and separate seeds for training and test. They say nothing of
    its figures on real traffic. On `steady` samples today follows the reference days, and a
    one-line rule tells a fall from a rise-fall. On `drifting` ones it does not. The CNN learns to see a
    falling edge, so its precision alone is set by the share of rise-fall samples, which we took
    from the paper.
printed:  # precision, recall, accuracy, F1
  all:
    without: [0.6431, 0.9976, 0.7796, 0.7820]
    with: [0.8630, 0.8944, 0.9018, 0.8784]
  periodic, non-uptrend:
    without: [0.7709, 0.9973, 0.8470, 0.8696]
    with: [0.9010, 0.9027, 0.8995, 0.9018]
  non-periodic, non-uptrend:
    without: [0.6798, 0.9992, 0.8447, 0.8092]
    with: [0.8807, 0.8877, 0.9234, 0.8842]
  periodic, uptrend:
    without: [0.3559, 1.0, 0.5847, 0.5250]
    with: [0.6650, 0.8656, 0.8691, 0.7521]
  non-periodic, uptrend:
    without: [0.1720, 1.0, 0.3932, 0.2936]
    with: [0.5115, 0.7708, 0.8783, 0.6150]
  confusion:  # TN, FP, FN, TP
    without: [5246, 2998, 13, 5402]
    with: [7475, 769, 572, 4843]

# The runtime-efficacy survey: 25 techniques and the SALAD family, accuracy against latency
_target_: salad.papers.survey.study.Survey
title: The runtime-efficacy survey, reproduced
datasets:  # windows and pattern lengths from the paper's Table 2
  - {name: nab, series: "realAdExchange/*", labels: points, group: nab-ctr, detector_options: {window: 240, pattern_length: 20}}
  - {name: nab, series: "realTweets/*", labels: points, group: nab-twt, detector_options: {window: 2880, pattern_length: 20}}
  - {name: nab, series: "*_temperature_system_failure.csv", labels: points, group: nab-iot, detector_options: {window: 5000, pattern_length: 20}}
  - {name: change, kind: level_shift, label: level_shift, group: changes}
  - {name: change, kind: variance_change, label: variance_change, group: changes}
  - {name: change, kind: seasonal_drift, label: seasonal_drift, group: changes}
  - {name: change, kind: seasonal_level_shift, label: seasonal_level_shift, group: changes}
  - {name: change, kind: jitter, label: jitter, group: changes}
  - {name: ecg, beats: late, label: ecg, group: ecg, detector_options: {window: 2000, pattern_length: 40}}
  - {name: ecg, beats: cut, label: ecg cut, group: ecg, detector_options: {window: 2000, pattern_length: 40}}
detectors: [stl_mu_sigma, gesd, med_mad, tau, huber, tdigest, adjbox,
  stl, robust_stl, sarma, {name: sarma, label: sarma_q0, seasonal_q: 0},
  stl_arma_kf, stl_robust_kf, stl_sdar, sdar, robust_outliers, tbats,
  {name: hotsax, label: hotsax_z, normalise: true}, hotsax,
  {name: rra, label: rra_z, normalise: true}, rra,
  denstream, clustree, dbstream, iforest, mbkmeans, pca, robust_pca, ocsvm,
  salad, repad, rere]
families:
  statistics: [stl_mu_sigma, gesd, med_mad, tau, huber, tdigest, adjbox]
  time series: [stl, robust_stl, sarma, sarma_q0, stl_arma_kf, stl_robust_kf, stl_sdar, sdar, robust_outliers, tbats]
  pattern mining: [hotsax_z, hotsax, rra_z, rra, denstream, clustree, dbstream]
  machine learning: [iforest, mbkmeans, pca, robust_pca, ocsvm]
  SALAD family: [salad, repad, rere]
seeds: 1
change_seeds: 10
beta: 1.0
budget_seconds: 120
timed: true
notes:
  - >-
    Data and point labels are Numenta's. Table 2 lists four series each for nab-ctr and nab-twt, but
    the paper's recalls are multiples of 1/14 and 1/35, the label counts of all six and all ten, so
    we use them all. It gives nab-iot a period of 24; the machine's temperature comes every five
    minutes, so its period here is 288.
  - >-
    Not run: Yahoo's S5, which may not be redistributed; the private financial and operations data;
    and the power and health records, apart from one ECG.
    `salad` is the modified SALAD, and `rere` was built from an abstract.
  - >-
    The paper's Section 4.3.3 says that HOT SAX and RRA studentise, so `hotsax_z` and `rra_z`, which
    z-normalise each subsequence, stand against its figures. `hotsax` and `rra` are our defaults,
    which do not; that was chosen on these labels. HOT SAX's search is exact, so its SAX settings
    change its time and never its scores.
best:  # Table 7: under 1 ms, 1 to 10 ms, over 10 ms
  nab-ctr: [tdigest, dbstream, iforest]
  nab-twt: [med_mad, dbstream, hotsax_z]
  nab-iot: [med_mad, dbstream, hotsax_z]
paper:  # Table 6: precision, recall, F; where it finds nothing, its dash is 0 here
  nab-ctr:
    stl_mu_sigma: [0.053, 0.786, 0.1]
    med_mad: [0.013, 1.0, 0.025]
    tau: [0.015, 1.0, 0.029]
    huber: [0.016, 1.0, 0.031]
    adjbox: [0.011, 1.0, 0.023]
    gesd: [0.075, 0.857, 0.137]
    tdigest: [0.093, 0.786, 0.167]
    sarma: [0.044, 0.786, 0.083]
    tbats: [0.053, 0.857, 0.1]
    stl_arma_kf: [0.048, 0.786, 0.09]
    stl: [0.02, 0.929, 0.038]
    robust_stl: [0.014, 1.0, 0.027]
    stl_sdar: [0.079, 0.714, 0.142]
    stl_robust_kf: [0.07, 0.786, 0.128]
    robust_pca: [0.009, 1.0, 0.018]
    pca: [0.002, 0.071, 0.003]
    hotsax_z: [0.148, 0.857, 0.253]
    rra_z: [0.141, 1.0, 0.248]
    hotsax: null  # the paper has no figures for our defaults
    rra: null
    denstream: [0.181, 0.929, 0.302]
    clustree: [0.197, 0.929, 0.325]
    dbstream: [0.224, 0.929, 0.361]
    iforest: [0.3, 0.857, 0.444]
    mbkmeans: [0.169, 0.786, 0.278]
    ocsvm: [0.162, 0.786, 0.268]
  nab-twt:
    stl_mu_sigma: [0.011, 0.743, 0.022]
    med_mad: [0.002, 0.914, 0.004]
    tau: [0.002, 0.914, 0.004]
    huber: [0.002, 0.914, 0.005]
    adjbox: [0.002, 0.886, 0.003]
    gesd: [0.015, 0.714, 0.028]
    tdigest: [0.019, 0.743, 0.037]
    sarma: [0.022, 0.75, 0.042]
    tbats: [0.007, 0.8, 0.013]
    stl_arma_kf: [0.009, 0.8, 0.017]
    stl: [0.003, 0.943, 0.006]
    robust_stl: [0.002, 0.857, 0.004]
    stl_sdar: [0.015, 0.686, 0.03]
    stl_robust_kf: [0.015, 0.714, 0.028]
    robust_pca: [0.002, 0.935, 0.004]
    pca: [0.001, 0.226, 0.001]
    hotsax_z: [0.169, 0.571, 0.261]
    rra_z: [0.16, 0.6, 0.253]
    hotsax: null
    rra: null
    denstream: [0.038, 0.971, 0.074]
    clustree: [0.037, 0.971, 0.071]
    dbstream: [0.066, 0.914, 0.123]
    iforest: [0.025, 0.971, 0.049]
    mbkmeans: [0.034, 0.943, 0.066]
    ocsvm: [0.023, 0.714, 0.045]
  nab-iot:
    stl_mu_sigma: [0.001, 0.167, 0.002]
    med_mad: [0.0, 0.167, 0.001]
    tau: [0.0, 0.167, 0.001]
    huber: [0.0, 0.167, 0.001]
    adjbox: [0.001, 0.333, 0.001]
    gesd: [0.001, 0.167, 0.002]
    tdigest: [0.002, 0.333, 0.004]
    sarma: [0.0, 0.0, 0.0]
    tbats: [0.0, 0.0, 0.0]
    stl_arma_kf: [0.003, 0.167, 0.005]
    stl: [0.0, 0.167, 0.001]
    robust_stl: [0.001, 0.333, 0.002]
    stl_sdar: [0.0, 0.0, 0.0]
    stl_robust_kf: [0.001, 0.167, 0.003]
    robust_pca: [0.001, 1.0, 0.002]
    pca: [0.0, 0.0, 0.0]
    hotsax_z: [0.107, 0.5, 0.176]
    rra_z: [0.054, 0.5, 0.097]
    hotsax: null
    rra: null
    denstream: [0.01, 0.5, 0.02]
    clustree: [0.012, 0.5, 0.023]
    dbstream: [0.012, 0.333, 0.023]
    iforest: [0.009, 0.667, 0.018]
    mbkmeans: [0.009, 0.667, 0.018]
    ocsvm: [0.009, 0.667, 0.018]

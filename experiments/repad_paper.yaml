# The RePAD paper's Tables 2 and 3, Figures 2 to 8 and lead times, over ten seeds
_target_: salad.papers.repad.study.RepadPaper
title: The RePAD paper, reproduced
datasets: [cpu, mtsf]
detectors:
  - repad
  - {name: repad, label: no LSTM, backend: last_value}
  - adt
  - {name: adv, label: adv, period: 1440}  # the paper's setting
  - random
seeds: 10
timed: true
metrics: [alarms, false_alarms, events_found, alert_f1, event_f1, nab_standard]
notes:
  - >-
    The labelled points and their windows are Numenta's. `random` is a control, and so is
    `no LSTM`: RePAD with each value forecast by the one before.
lead_minutes:  # by number of the labelled point
  mtsf: {1: 450, 2: 1255}
paper:
  cpu:
    repad: {retrains: 38, retrain_ratio: 0.0094, latency_mean_us: 22000, latency_std_us: 33000, detects: {1: true, 2: true}}
    adt: {detects: {1: false, 2: false}}
    adv: {detects: {1: false, 2: false}}
  mtsf:
    repad: {retrains: 134, retrain_ratio: 0.0059, latency_mean_us: 283000, latency_std_us: 271000, detects: {1: true, 2: true, 4: true}}
    adt: {detects: {1: false, 2: true}}
    adv: {detects: {1: false, 2: true}}

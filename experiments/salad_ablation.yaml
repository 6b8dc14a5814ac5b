# What each of SALAD's open choices and b does, and whether the LSTM earns its cost
_target_: salad.papers.salad.ablation.Ablation
title: SALAD, one choice at a time
datasets: [nyc, mrt]
base: salad
control: no LSTM
detectors:
  - salad
  - {name: salad, label: no LSTM, backend: last_value}
  - {name: salad, label: no echo, average1: fading}
  - salad_printed
  - {name: salad, label: Eq. 1 from the start, average1: all}
  - {name: salad, label: Eq. 4 from the start, average2: all}
  - {name: salad, label: Eq. 4 over the last 3, average2: 3}
  - {name: salad, label: M1 scaled by each window, scaling1: window}
  - {name: salad, label: M2 scaled as in training, scaling2: training}
  - {name: salad, label: scaled to 0..1, centred: false}
  - {name: salad, label: anomalies left out of Eq. 5, count_anomalies: false}
  - {name: salad, label: floor 0.1, floor: 0.1}
  - {name: salad, label: learning rate 0.15, learning_rate: 0.15}
  - {name: salad, label: patience 3, patience: 3}
  - {name: salad, label: b = 21, b: 21}
  - {name: salad, label: b = 96, b: 96}
seeds: 5
timed: false  # true shows latencies, and keeps MLflow off the cores until the last cell is done
metrics: [paper_f1, chance_f1, blind_f1, shifted_f1, alert_f1, event_f1, events_found, alarms, retrains]
held_out:  # NAB's four groups of short series, with its windows; null leaves this out
  datasets:
    - {name: nab, series: "realAdExchange/*"}
    - {name: nab, series: "realTraffic/*"}
    - {name: nab, series: "realAWSCloudwatch/*"}
    - {name: nab, series: "artificialWithAnomaly/*"}
  detectors:
    - salad
    - {name: salad, label: no LSTM, backend: last_value}
    - {name: salad, label: no echo, average1: fading}
    - salad_printed
    - repad
    - rere
    - grammarviz
    - adv
    - random
  seeds: 1
notes:
  - >-
    Each row changes one option of `salad`, the modified SALAD, but `salad_printed`, the paper to
    the letter, changes three. `no LSTM` forecasts by repeating the last value, in both stages.
    `no echo` lets errors fade from Equation 1, so none raises an alarm by leaving its window. The
    paper's b is 288 on NYC and 42 on MRT. `rere` was built from an abstract.
  - >-
    The defaults were tuned on NYC and MRT and their model-labelled events, with other seeds,
    so the comparison favours them. MRT has one event, so long that a few random alarms find it.

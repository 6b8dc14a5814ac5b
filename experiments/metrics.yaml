# Attack every metric with cheats, beside honest detectors: experiment.public=[] needs no download
_target_: salad.studies.metrics.study.MetricsStudy
title: Which metric can be trusted for what?
datasets:  # or yours, as in [{name: csv, path: my_series/}]
  - {name: generated, kind: traffic, group: Generated}
  - {name: generated, kind: trend, group: Generated}
  - {name: generated, kind: walk, group: Generated}
  - {name: generated, kind: counts, group: Generated}
  - {name: generated, kind: beats, group: Generated}
  - {name: generated, kind: machine, group: Generated}
public:  # each is left out if it cannot be had
  - {name: ms_cloud, group: Microsoft's cloud}
  - {name: nab, series: "*", group: NAB}
detectors: [four_sigma, spectral_residual, spot, stl_mu_sigma, damp]  # none was fitted on these series
clocks: [2, 4, 16, 64, 256]  # rows from one alarm to the next
rates: [0.001, 0.01, 0.1]  # shares of rows that alarm at random
noise: 0.01  # the same, beside one alarm in each event
budget_seconds: 300
notes:
  - >-
    A cheat never looks at the values, so whatever it scores is no sign of skill. The detectors are
    there for scale, each with and without `alerts=episodes`. They are plain ones at their defaults:
    a stronger detector would leave the cheats further behind, but a cheat's own figure would stay.
    By the NAB score they gain much from a longer `alerts.calm`, which the `nab` study lets them choose.
  - >-
    A verdict speaks only of these cheats on these series. A metric that passes may still ask the
    wrong question for your use, so see what each one measures.

# What a detector finds on an operator's ordinary day: experiment.detectors=[a,b]
_target_: salad.studies.behaviours.study.Behaviours
title: What does each detector find on an ordinary day?
detectors: [salad_plus, salad_plus_v1, salad, four_sigma,
  damp, spectral_residual, spot, stl_mu_sigma]
seeds: 2  # how many, or a list; each draws every situation once
fewer_seeds: {salad: 1}  # a slow detector takes only this many of them
too_slow:  # detectors that leave out the real series, or the whole systems
  real: [salad]
  system: [salad, salad_plus_v1, damp, stl_mu_sigma]
also_on_systems:
  - {name: salad_plus, label: one per channel, without: [system]}
  - mahalanobis
kinds: null  # only these kinds of metric, such as [traffic, latency]; [system] is the whole systems
incidents: null  # only these, such as [outage, none]
histories: null  # only these, such as [clean, shift]
datasets: []  # your series to put outages into, as in [{name: csv, path: my_series/}]
public: [ms_cloud, aiops, {name: nab, series: "real*"}]  # each is left out if it cannot be had
budget_seconds: 120  # for one situation
notes:
  - >-
    `salad_plus` was developed on these generators, and on the public series here. The seeds of this
    study are fresh, but its figures are tuned ones in that sense. The other detectors are at their
    defaults, and one that takes a period is given the true one.

# SALAD+ (ours): its targets, an ablation, and scores on data left out of the tuning
_target_: salad.studies.plus.study.PlusStudy
title: SALAD+
series: "*"  # of NAB
candidates:  # the settings from which six categories pick one for the seventh
  threshold: [0.85, 0.9, 0.95, 1.0, 1.05, 1.1, 1.15]
  quiet: [32, 64, 96, 128]
  rank: [4, 6, 8]
  caution: [7, 14, 21]
noise_seeds: 5
datasets:
  - nyc
  - mrt
  - {name: generated, group: generated, kind: traffic, seed: 0}
  - {name: generated, group: generated, kind: traffic, seed: 1}
  - {name: generated, group: generated, kind: traffic, seed: 2}
  - {name: generated, group: generated, kind: trend, seed: 0}
  - {name: generated, group: generated, kind: trend, seed: 1}
  - {name: generated, group: generated, kind: trend, seed: 2}
  - {name: generated, group: generated, kind: walk, seed: 0}
  - {name: generated, group: generated, kind: walk, seed: 1}
  - {name: generated, group: generated, kind: walk, seed: 2}
  - {name: generated, group: generated, kind: counts, seed: 0}
  - {name: generated, group: generated, kind: counts, seed: 1}
  - {name: generated, group: generated, kind: counts, seed: 2}
  - {name: generated, group: generated, kind: beats, seed: 0}
  - {name: generated, group: generated, kind: beats, seed: 1}
  - {name: generated, group: generated, kind: beats, seed: 2}
  - {name: generated, group: generated, kind: machine, seed: 0}
  - {name: generated, group: generated, kind: machine, seed: 1}
  - {name: generated, group: generated, kind: machine, seed: 2}
detectors: [streaming]
budget_seconds: 120
notes:
  - >-
    SALAD+ is ours, not the SALAD paper's. Its views and constants were tuned on NAB, NYC, MRT,
    noise, and seeds 100 to 105 of the generated families. NAB's data and labels are Numenta's. The
    events of NYC and MRT are model-labelled, and MRT is from 2019, not the paper's 2016.

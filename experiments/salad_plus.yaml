# SALAD+ (ours): scores with whole sources left out of its fit, an ablation, and its threshold
_target_: salad.studies.plus.study.PlusStudy
title: SALAD+
series: "*"  # only public series whose names match
folds:  # sources that are left out together; any other source joins one of these
  - [Microsoft, Exathlon, MGAB, TODS]
  - [IOPS, MSL, SMAP]
  - [NAB, OPPORTUNITY]
  - [SMD, LTDB, SVDB]
  - [UCR]
ablations:  # each is fitted again without these parts
  levels: [value, level, step, shift]
  moves: [short_move, long_move]
  seasonal errors: [seasonal]
  forecast: [forecast]
  shapes: [shape]
  clues: [clues]
fit_seeds: 3  # each variant is fitted this many times
generated: 320  # generated series with anomalies in each fit; as many without, and 12 times as many situations
steps: 720  # of training for the ranking; alarms get six times as many
candidates:  # other settings of the detector to score
  threshold: [0.6, 0.8, 0.9, 1.1, 1.25, 1.5, 2.0, 3.0]
  quiet: []
  rank: []
  caution: []
noise_seeds: 40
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
detectors: [salad_plus, salad_plus_v1, four_sigma, salad, repad, stl_mu_sigma, sdar, damp, spectral_residual]
equal_terms: true
budget_seconds: 120
notes:
  - >-
    SALAD+ is ours, not the SALAD paper's. The weights of its two networks are fitted inside the
    folds. Nothing else is. The views, the baseline, the choice of candidates, the training's
    settings and the rules that can alarm without the network were
    set once, while looking at scores on all the open data. So the left-out figures are somewhat
    optimistic too. The situations come from the generator that the fit draws on, with fresh seeds.
    TSB-AD-U holds pieces of NAB, UCR and AIOps (IOPS), which count as the same sources.
  - >-
    The public data and labels are their authors', as the `tsb_ad`, `ucr`, `operations` and `nab`
    studies credit them. The events of NYC and MRT are model-labelled, and MRT is from 2019, not
    the paper's 2016. Both go with the source NAB.

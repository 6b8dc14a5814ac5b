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
  levels: [range, level, step, shift]
  moves: [jolt, jitter]
  seasonal errors: [bias]
  forecast: [forecast]
  shapes: [shape]
generated: 320  # generated series with anomalies in each fit, and as many without
steps: 720  # of training for the ranking; alerts get twice as many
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
    SALAD+ is ours, not the SALAD paper's. Every weight, and with them the level at which it alarms,
    is fitted inside the folds. The views, the rules and the training's settings were chosen once,
    while looking at such left-out scores on all the open data, so those are somewhat optimistic too.
    One rule, for short series, was set on Microsoft's left-out score, which was 0.44 without it.
    TSB-AD-U holds pieces of NAB, UCR and AIOps (IOPS), which count as the same sources.
  - >-
    The public data and labels are their authors', as the `tsb_ad`, `ucr`, `operations` and `nab`
    studies credit them. The events of NYC and MRT are model-labelled, and MRT is from 2019, not
    the paper's 2016. Both go with the source NAB.

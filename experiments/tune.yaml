# Search a detector's settings, and test them on series left out: experiment.detector=NAME
_target_: salad.studies.tune.study.Tune
title: Tuned settings against the defaults
detector: salad_plus  # or {name: gesd, stl: false}, with keys that stay fixed
space: null  # keys with their ranges, or a list of keys; null is every number and switch
metric: alert_f1  # any in metrics.json; its mean over the series is optimised
minimize: null  # null is true for false alarms, delays and times
datasets:  # or dataset=tsb_ad, nab, or a folder of yours
  - {name: generated, kind: traffic, seed: 0}
  - {name: generated, kind: traffic, seed: 1}
  - {name: generated, kind: trend, seed: 0}
  - {name: generated, kind: trend, seed: 1}
  - {name: generated, kind: walk, seed: 0}
  - {name: generated, kind: walk, seed: 1}
  - {name: generated, kind: counts, seed: 0}
  - {name: generated, kind: counts, seed: 1}
  - {name: generated, kind: beats, seed: 0}
  - {name: generated, kind: beats, seed: 1}
  - {name: generated, kind: machine, seed: 0}
  - {name: generated, kind: machine, seed: 1}
held_out: 0.33  # the share of the series that the search never sees, or a list of further datasets
by: null  # what is left out whole: series or source; null is source, given three or more
trials: 40
batch: 4  # trials proposed at once, and so the most that run in parallel
seed: 0  # of the split, the search and the detector
budget_seconds: null  # for one series

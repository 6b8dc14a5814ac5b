# Detectors on all 58 NAB series, beside the published scoreboard: experiment.detectors=[a,b]
_target_: salad.studies.nab.NabStudy
title: The Numenta Anomaly Benchmark
datasets:
  - {name: nab, series: "*"}
detectors: [all]
seeds: 1
budget_seconds: 300
notes:
  - >-
    Data and labels are Numenta's. `salad_plus` and `salad_plus_v1` are ours and were tuned on NAB; the
    `salad_plus` study gives the far lower score with NAB left out of the fit. Unlike NAB's own runs, no detector here is
    told a series' minimum and maximum. Seasonal detectors take one day as their period.
scoreboard:  # standard, low FP, low FN
  ARTime: [74.85, 65.15, 80.36]
  Numenta HTM: [70.10, 63.12, 74.32]
  CAD OSE: [69.90, 66.98, 73.18]
  Twitter ADVec: [47.06, 33.61, 53.50]
  Windowed Gaussian: [39.65, 20.87, 47.41]

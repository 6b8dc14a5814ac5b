# Detectors on all 58 NAB series, beside the published scoreboard: experiment.detectors=[a,b]
_target_: salad.studies.field.nab.NabStudy
title: The Numenta Anomaly Benchmark
datasets:
  - {name: nab, series: "*"}
detectors: [all]
seeds: 1
budget_seconds: 300
calms: [8, 16, 32, 64, 128, 256, 512]  # each detector picks alerts.calm from these and the default
notes:
  - >-
    Data and labels are Numenta's. Unlike NAB's own runs, no detector here is told a series' minimum
    and maximum. Seasonal detectors take one day as their period.
fitted:
  salad_plus: >-
    With NAB left out of its fit, `salad_plus` scores 57.4, as its own study shows. Its bundled
    weights were fitted on NAB, so its figure below is a tuned one.
  salad_plus_v1: "`salad_plus_v1` was designed on NAB, so it has only a tuned figure."
scoreboard:  # standard, low FP, low FN
  ARTime: [74.85, 65.15, 80.36]
  Numenta HTM: [70.10, 63.12, 74.32]
  CAD OSE: [69.90, 66.98, 73.18]
  Twitter ADVec: [47.06, 33.61, 53.50]
  Windowed Gaussian: [39.65, 20.87, 47.41]

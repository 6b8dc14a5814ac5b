seed: 0
dataset:
  _target_: salad.data.generated.examples.load_demo
  period: 48
  b: 96
  tolerance: 6
  seed: 0
detector:
  _target_: baselines.timeseries.sdar.Sdar
  order: 2
  rate: 0.0001
  sigmas: 3.0
filter: null
alerts: null

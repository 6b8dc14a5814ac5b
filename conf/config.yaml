defaults:
  - dataset: demo
  - detector: salad
  - backend: numba
  - filter: none
  - alerts: none
  - tracking: mlflow
  - launcher: local
  - _self_

seed: 0
output_dir: null  # null is Hydra's run folder, or outputs/studies/NAME for a study
figures: true
publish: null  # a folder that also gets a study's Markdown report, tables and figures

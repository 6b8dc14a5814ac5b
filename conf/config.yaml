defaults:
  - dataset: demo
  - detector: salad
  - backend: numba
  - filter: none
  - alerts: none
  - tracking: mlflow
  - launcher: local
  - _self_
  - experiment: null  # a study in experiments/

seed: 0
output_dir: null  # null is Hydra's run folder, or outputs/studies/NAME for a study
figures: true
objective: null  # the metric that a sweeper plug-in, such as hydra/sweeper=optuna, optimises
publish: null  # a folder that also gets a study's Markdown report, tables and figures

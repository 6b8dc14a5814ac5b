# Log every run to MLflow
_target_: salad.tracking.Tracker
uri: null  # null is MLFLOW_TRACKING_URI, or else mlflow.db in the current folder
experiment: null  # null is "salad" for runs and sweeps, and its own name for a study

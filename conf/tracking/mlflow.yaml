# Log every run to MLflow
_target_: salad.tracking.Tracker
uri: null  # null is MLFLOW_TRACKING_URI, or else mlflow.db in the current folder
experiment: null  # null is MLFLOW_EXPERIMENT_NAME, or else "salad", or a study's own name

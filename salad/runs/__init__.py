"""A run, or a sweep of runs: from a composed config to run folders, MLflow and the console."""

"""Runs, their files and figures, MLflow, and the command line."""

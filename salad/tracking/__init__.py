"""Log run folders to MLflow. The folder is the record; MLflow can be filled in later."""

from salad.tracking.store import QUIET_MLFLOW, tracking_uri
from salad.tracking.tracker import Tracker

__all__ = ["QUIET_MLFLOW", "Tracker", "tracking_uri"]

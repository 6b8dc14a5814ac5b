"""Streaming time-series anomaly detection.

>>> import salad
>>> detector = salad.load_detector("never")
>>> detector.update(10844.0).alarm
False
"""

from salad.api import check_detector, detect, load, load_dataset, load_detector, page, plot
from salad.core.detector import Detector, OfflineDetector, OfflineResult, Verdict, Verdicts
from salad.core.errors import ContractError, SaladError
from salad.core.joint import JointDetector, OfflineJointDetector
from salad.core.state import Stateful
from salad.evaluation.given import evaluate

__version__ = "0.3.0"
__all__ = [
    "ContractError",
    "Detector",
    "JointDetector",
    "OfflineDetector",
    "OfflineJointDetector",
    "OfflineResult",
    "SaladError",
    "Stateful",
    "Verdict",
    "Verdicts",
    "check_detector",
    "detect",
    "evaluate",
    "load",
    "load_dataset",
    "load_detector",
    "page",
    "plot",
]

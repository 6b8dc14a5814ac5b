"""Times per point that other work on the machine hardly changes."""

import math

import numpy as np

from salad.run_folder.result import Result
from salad.run_folder.tables import QUIET_CPU_SHARE
from salad.text import microseconds

METHOD = (
    "A mean time is processor time: the mean latency, times the share of the run in which the "
    "process had a core. On a busy machine that can still be twice the quiet time."
)


def processor_us(results: list[Result]) -> list[float]:
    return [r.metrics["latency_mean_us"] * r.metrics["cpu_share"] for r in results]


def median_us(results: list[Result]) -> float:
    return float(np.median(processor_us(results))) if results else math.nan


def deviation(results: list[Result]) -> str:
    """Each wait for a core would count as a slow point, so only quiet runs give one."""
    quiet = [
        r.metrics["latency_std_us"] for r in results if r.metrics["cpu_share"] >= QUIET_CPU_SHARE
    ]
    return microseconds(float(np.median(quiet))) if quiet else "machine too busy"

"""The electrocardiogram that GrammarViz and the runtime-efficacy survey use as an example."""

import numpy as np

from salad.data import catalogue
from salad.data.series import Series


def load_ecg(period: int, b: int, tolerance: int, folders: list[str] | None = None) -> Series:
    entry = catalogue.source("grammarviz")
    values = np.loadtxt(catalogue.fetch(entry, "data/ecg0606_1.csv", folders))
    return Series("ecg", values, period=period, b=b, tolerance=tolerance, credit=entry["credit"])

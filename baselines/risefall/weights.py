"""The logistic regression: Table I's weights, fitted ones, and the file that holds them."""

import json
from pathlib import Path

import numpy as np

from baselines.risefall.shape import FEATURES
from salad.core.container import StrPath, write_atomically
from salad.core.errors import SaladError, number
from salad.core.state import Bools, Floats, Ints

FORMAT, VERSION = "salad-rise-fall-weights", 1
NAMES = (*FEATURES, "constant")
TABLE_I = np.array([0.1251, 0.4754, 0.32, 0.0006, -0.3106, -0.3252, 0.0006, 0.1735, 1.5878])
_LARGEST_FILE = 1 << 16


def votes(features: Floats, weights: Floats) -> Ints:
    """How many curves (the last axis but one) score at least 0.5 in Equation 3."""
    return np.asarray((features @ weights[:-1] + weights[-1] >= 0).sum(axis=-1))


def fit(features: Floats, is_rise_fall: Bools, needed: int = 2) -> Floats:
    """Weights from the shape (alarms, curves, features), where an absent curve is all NaN.

    Each curve is one row of the regression. A vote of ``needed`` curves leans towards suppressing,
    so the constant is then moved to where that vote makes the fewest mistakes.
    """
    from sklearn.linear_model import LogisticRegression

    present = ~np.isnan(features).any(axis=2)
    rows, labels = features[present], np.repeat(is_rise_fall, present.sum(axis=1))
    # A fall out of a flat stretch is millions of fluctuations deep, and would decide the fit alone.
    reach = np.quantile(np.abs(rows), 0.99, axis=0)
    scale = np.where(reach > 0, reach, 1.0)
    model = LogisticRegression(C=100, max_iter=2000).fit((rows / scale).clip(-1, 1), labels)
    slopes = model.coef_[0] / scale
    deciding = np.sort(np.where(present, features @ slopes, -np.inf))[:, -needed]
    order = np.argsort(deciding)
    # Cut i lets the i lowest through: each rise-fall among them is a mistake, each other a gain.
    cut = int(np.r_[0, np.where(is_rise_fall[order], 1, -1).cumsum()].argmin())
    edges = np.r_[deciding.min() - 1, deciding[order], deciding.max() + 1]
    return np.append(slopes, -edges[cut : cut + 2].mean())


def save(path: StrPath, weights: Floats) -> None:
    named = dict(zip(NAMES, weights.tolist(), strict=True))
    text = json.dumps({"format": FORMAT, "version": VERSION, "weights": named}, indent=2)
    write_atomically(path, f"{text}\n".encode())


def load(path: StrPath) -> Floats:
    try:
        with Path(path).expanduser().open("rb") as file:
            stored = json.loads(file.read(_LARGEST_FILE))
    except OSError as error:
        raise SaladError(f"cannot read the filter's weights {path}: {error.strerror}") from None
    except (ValueError, RecursionError):
        stored = None
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise SaladError(f"{path} does not hold weights from `salad fit-filter`")
    if stored.get("version") != VERSION:
        raise SaladError(f"{path} has version {stored.get('version')!r}; upgrade SALAD to read it")
    named = stored["weights"] if isinstance(stored.get("weights"), dict) else {}
    return np.array([number(f"{key} in {path}", named.get(key), -1e100, 1e100) for key in NAMES])

"""From features to a score, a surprise and its reason. Nothing here has state."""

import math

import numpy as np

from salad.core.bundle import Bundle
from salad.core.jit import exact_kernel
from salad.core.state import Bools, Floats
from salad.detectors.plus import layout
from salad.detectors.plus.calibration import FEATURES
from salad.detectors.plus.layout import Singles
from salad.detectors.plus.network import evaluate

#: The columns that :func:`judge` fills.
SCORE, SURPRISE, EXPECTED, LOW, HIGH, KIND, LASTING = range(7)
KINDS = (
    "",
    "spike",
    "dip",
    "off routine",
    "too still",
    "erratic",
    "new shape",
    "high level",
    "low level",
    "step up",
    "step down",
    "shift up",
    "shift down",
    "above forecast",
    "below forecast",
)
_SPIKE, _DIP, _OFF_ROUTINE, _TOO_STILL, _ERRATIC = range(1, 6)
#: The views that can name an alarm. The kind for a low reading follows that for a high one.
_REASONS = np.array(
    [
        (FEATURES.index(f"peak:{view}"), layout.VIEWS.index(view), KINDS.index(kind))
        for view, kind in {
            "level_16": "high level",
            "level_64": "high level",
            "step": "step up",
            "shift": "shift up",
            "bias": "above forecast",
            "move_16": "erratic",
            "move_64": "erratic",
            "shape_8_inherited": "new shape",
            "shape_32_inherited": "new shape",
            "texture_96_inherited": "new shape",
        }.items()
    ]
)
_LEVEL, _ROUTINE, _GAP = map(FEATURES.index, ("sign:level_16", "context:routine", "context:gap"))
_HAS_SEASON = FEATURES.index("context:season")
_AFTER_A_GAP = 5.0  # by how much the logit is lowered while the views still hold a gap's filling
_Z, _SIGMA = FEATURES.index("z:level_1"), FEATURES.index("sigma:level_1")
_TIES, _YOUTH = FEATURES.index("trait:ties"), FEATURES.index("trait:youth")
_CLEAR = 1.6  # on less evidence than this, the network must be surer
_OFF_ROUTINE_RATIO = 1.22
_RANGE = 4.5  # the expected range, in mean errors of the forecast; it only explains alarms
_SOFTNESS = 4.0  # the score saturates, so a spike's fading tail does not outrank other spikes


@exact_kernel
def judge(model: Bundle, rows: Floats, readings: Singles, features: Singles, found: Floats) -> None:
    """Fill ``found``. Parts that are switched off change ``features``."""
    ranking, alerts, bounds = model.held
    for row in range(len(rows)):
        for i in range(bounds.shape[1]):
            features[row, i] = max(bounds[0, i], min(features[row, i], bounds[1, i]))
    ranks, logits = evaluate(ranking, features), evaluate(alerts, features)
    for row in range(len(rows)):
        rank = ranks[row] / _SOFTNESS
        rank = rank if rank < 20 else 20 + math.log(rank - 19)  # short of rounding to 1
        found[row, SCORE] = 1 / (1 + math.exp(min(-rank, 700.0)))
        doubt = max(features[row, _GAP] - 0.8, 0.0) * (1 if features[row, _HAS_SEASON] else 3)
        logit = logits[row] + _early_prior(features[row]) - _AFTER_A_GAP * doubt
        half = logit / 2  # a surprise of 1 is a logit of 0
        learnt = half if half > 50 else math.log2(1 + 2.0**half)
        evidence = rows[row, layout.EVIDENCE]
        learnt = (learnt if evidence > 1 else min(learnt, 1.0)) * min(evidence / _CLEAR, 1.0)
        outlier = rows[row, layout.OUTLIER]
        routine = features[row, _ROUTINE] / _OFF_ROUTINE_RATIO
        found[row, SURPRISE] = max(learnt, outlier, routine)

        expected, reach = rows[row, layout.EXPECTED], _RANGE * rows[row, layout.USUAL_ERROR]
        origin, unit = rows[row, layout.ORIGIN], rows[row, layout.UNIT]
        for column, distance in ((EXPECTED, 0.0), (LOW, -reach), (HIGH, reach)):
            found[row, column] = origin + unit * (expected + distance)
        error = rows[row, layout.VALUE] - expected
        if routine > max(learnt, outlier):
            kind = _OFF_ROUTINE
        elif abs(error) > reach:
            kind = _SPIKE if error > 0 else _DIP
        else:
            kind, strongest = _ERRATIC, -1.0
            for i in range(len(_REASONS)):
                view, named, size = _REASONS[i, 1], _REASONS[i, 2], features[row, _REASONS[i, 0]]
                if view < layout.SIGNED:
                    named += (
                        features[row, _LEVEL] if view < layout.STEP else readings[row, view]
                    ) < 0
                elif size < 0 and named == _ERRATIC:
                    named, size = _TOO_STILL, -size
                if size > strongest:
                    kind, strongest = named, size
        found[row, KIND], found[row, LASTING] = kind, rows[row, layout.LASTING]


@exact_kernel
def _early_prior(features: Singles) -> float:
    """Added to the logit for a value far outside the bulk: 6, and less after 400 points.

    On sources left out, the network passes over such values in short series with many incidents.
    """
    far = math.expm1(features[_Z]) > 6 and math.expm1(features[_SIGMA]) > 2
    if not far or features[_TIES] or features[_GAP] > 0.8:
        return 0.0
    return 6 * min(features[_YOUTH] / 0.4, 1.0) ** 2


@exact_kernel
def sustained(surprise: Floats, lasting: Floats, threshold: float, on: bool) -> tuple[Bools, bool]:
    """Alarms, each kept on over the ``lasting`` rows after it; and whether the last one still is.

    >>> sustained(np.array([2, 0, np.nan, 0, 0, 0]), np.array([0.0, 1, 0, 1, 0, 1]), 1.0, False)
    (array([ True,  True, False,  True, False, False]), False)
    """
    alarms = np.zeros(len(surprise), np.bool_)
    for row in range(len(alarms)):
        if not math.isnan(surprise[row]):
            alarms[row] = on = surprise[row] > threshold or (on and lasting[row] > 0)
    return alarms, on

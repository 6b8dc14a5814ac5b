"""The columns of the table ``features``, which the networks read.

Each view has one for each of the ``SCALES``. The rest are *carried* from point to point.
"""

from salad.detectors.plus.layout import VIEWS

SCALES = ("z", "tail", "peak", "record", "sigma")
#: Tuned: views whose z is also averaged and held, so that the networks know what has just happened.
FOLLOWED = (
    "level_1",
    "forecast_1",
    "offset",
    "shape_8_inherited",
    "shape_32_inherited",
    "shape_32_relative",
    "course_48_inherited",
    "texture_96_relative",
)
#: Tuned: the spans of those averages, in points.
MEAN_SPANS = (8, 64, 512)
#: Tuned: what each point leaves of a held z, by its rough half-life in points.
HOLDS = {16: 0.96, 128: 0.995}
_MEMORIES = (*(f"mean_{span}" for span in MEAN_SPANS), *(f"held_{life}" for life in HOLDS))
#: Tuned: views whose usual size, over the series' spread, tells what kind of series this is.
TELLING = (
    "move_1",
    "forecast_1",
    "seasonal_1",
    "shape_8_nearest",
    "shape_32_nearest",
    "shape_128_nearest",
)
TRAITS = (
    *TELLING,
    "forecast_tail",
    "forecast_peak",
    "level_peak",
    "skew",
    "age",
    "youth",
    "ties",
    "level_shoulder",
    "move_shoulder",
)
FEATURES = (
    *(f"{scale}:{view}" for scale in SCALES for view in VIEWS),
    *(f"{memory}:{view}" for memory in _MEMORIES for view in FOLLOWED),
    *(f"trait:{name}" for name in TRAITS),
    "sign:level_1",
    "sign:level_16",
    "context:routine",
    "context:gap",
    "context:first_day",
    "context:season",
)
#: How many features are a view on a scale. They come first.
VIEW_FEATURES = len(SCALES) * len(VIEWS)
CARRIED = FEATURES[VIEW_FEATURES:]

"""What the stages hand each other: two tables with a row for each point.

A *view* is one way of looking at the newest point, and its *reading* is a number. In a name such
as ``move_16``, the number is the span of an exponential average, or of a shape, in points.
"""

from typing import Any

from numpy.typing import NDArray

Singles = NDArray[Any]  #: an array in less than double precision

#: The columns of the table ``rows``. The first two are in the unit that :mod:`.scaling` chose.
VALUE, SEASONAL, ORIGIN, UNIT, ROUTINE = range(5)
COLUMNS = 5

WARMUP = 12  #: Tuned: the values that set the unit, and get no verdict.
PIECE = 256  #: Tuned: points that pass a stage together, few enough for the processor's cache.
WEEK = 7  #: Principled: days.

SPANS = (4, 16, 64, 256)
_AVERAGED = (1, *SPANS)

#: Each shape view: every how many points it is updated, the distance between the lags that it
#: compares, how many it compares, its span, and the span of the average that it subtracts first.
SHAPES = {
    "shape_8": (1, 1, 2048, 8, 8),
    "shape_32": (2, 1, 4096, 32, 32),
    "texture_96": (4, 2, 4096, 96, 16),
    "shape_128": (8, 4, 4096, 128, 128),
    "course_48": (4, 4, 4096, 48, 4000),
}
DISTANCES = ("nearest", "inherited", "typical", "relative")

#: The columns of the table ``readings``.
VIEWS = (
    *(f"level_{span}" for span in _AVERAGED),
    "step",
    "shift",
    "bias",
    *(f"move_{span}" for span in _AVERAGED),
    *(f"deviation_{span}" for span in _AVERAGED),
    *(f"seasonal_{span}" for span in _AVERAGED),
    "offset",
    "envelope",
    *(f"forecast_{span}" for span in _AVERAGED),
    "studentised",
    "cleaned",
    *(f"{shape}_{distance}" for shape in SHAPES for distance in DISTANCES),
)
LEVEL, STEP, SHIFT, BIAS = map(VIEWS.index, ("level_1", "step", "shift", "bias"))
MOVE, DEVIATION, OFF_SEASON = map(VIEWS.index, ("move_1", "deviation_1", "seasonal_1"))
OFFSET, ENVELOPE = map(VIEWS.index, ("offset", "envelope"))
FORECAST, STUDENTISED, CLEANED, SHAPE = map(
    VIEWS.index, ("forecast_1", "studentised", "cleaned", "shape_8_nearest")
)
SIGNED = BIAS + 1  #: the views before this one are unusual on either side

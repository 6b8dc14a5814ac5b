"""The functions that ``import salad`` offers. Each imports what it needs when it is called."""

from typing import TYPE_CHECKING, Any

from salad.core import checkpoint
from salad.core.container import StrPath
from salad.core.detector import Detector
from salad.core.errors import SaladError

if TYPE_CHECKING:
    import pandas as pd

    from salad.data.series import Series


def load_detector(name: str, **overrides: Any) -> Any:
    """Build the detector in ``conf/detector/<name>.yaml``, with overrides of its keys.

    ``seed``, ``backend`` and ``filter`` are taken too. A ``period`` or ``b`` that the detector
    needs and you do not give is estimated from the start of the stream.

    With ``channels``, a list of names, the detector judges rows: one value for each channel.
    """
    from salad import recipe

    channels = None
    if "channels" in overrides and not recipe.owns(name, "channels"):
        channels = overrides.pop("channels")
    return recipe.build(recipe.on_channels(recipe.compose(name, overrides), channels))


def load_dataset(name: str, **overrides: Any) -> "Series":
    """Load the series in ``conf/dataset/<name>.yaml``, with overrides of its keys."""
    from salad.config import read_option
    from salad.data.series import load_series

    return load_series(read_option("dataset", name, overrides))


def load(path: StrPath) -> Detector:
    """Rebuild the detector that :meth:`Detector.save` wrote, ready for its next point.

    The file gives a name and parameters. The classes always come from conf/, never from the file.
    """
    from salad import recipe

    stored, _ = checkpoint.read(path)
    if "name" not in stored:
        raise SaladError(
            f"{path} was not saved from salad.load_detector(): build the detector as before and "
            "call its restore(), or give the file to the stream that wrote it"
        )
    recipe.require_known_classes(stored, str(path))
    return recipe.build_streaming(stored).restore(path)


def detect(
    series: "pd.Series | pd.DataFrame",
    detector: str = "salad_plus",
    *,
    missing: Any = None,
    counter: bool = False,
    time_column: Any = None,
    value_column: Any = None,
    key_column: Any = None,
    resample: Any = None,
    aggregate: Any = None,
    absent: Any = None,
    silent_after: Any = None,
    channels: Any = None,
    **overrides: Any,
) -> "pd.DataFrame":
    """Run a detector over a pandas Series, or one over each series in a DataFrame, in row order.

    Returns ``value``, ``score``, ``alarm``, ``ready`` and the detector's traces on the same index;
    for a DataFrame, under the name of each column of numbers, as in ``result["cpu"]["alarm"]``.
    A DatetimeIndex supplies the timestamps, or else a DataFrame's column of times.

    ``missing`` lists values that stand for no reading, and ``counter`` judges the rate of a total.
    The columns are found as in a file, unless you name them; each key has its own detector.
    ``overrides`` are as for :func:`load_detector`.

    ``channels="all"``, or a list of columns, judges those together: one verdict for each row, with
    the columns ``value:NAME`` and ``score:NAME`` for each channel, and ``blame`` on an alarm.

    ``resample="1h"`` judges the ``aggregate`` of each hour's rows, ``aggregate="count"`` counts the
    rows of a log, and ``absent="zero"`` counts a step with no row as 0. With any of these, the
    result has a row for each step, and for each key.

    A series of a DataFrame that stops while the others go on gets a warning, and an entry in
    ``result.attrs["silences"]``. ``silent_after="2h"`` says how long it may pause.
    """
    from salad.api.frames import detect_frame

    columns = {"time_column": time_column, "value_column": value_column, "key_column": key_column}
    steps = {"resample": resample, "aggregate": aggregate, "absent": absent}
    steps["silent_after"] = silent_after
    reading = {"missing": missing, "counter": counter, "channels": channels, **columns, **steps}
    return detect_frame(series, detector, overrides, reading)

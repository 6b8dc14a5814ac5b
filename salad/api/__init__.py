"""The functions that ``import salad`` offers. Each imports what it needs when it is called."""

from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Any

from salad.core import checkpoint
from salad.core.container import StrPath
from salad.core.detector import Detector
from salad.core.errors import SaladError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from salad.api.drawing import Page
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


def plot(result: "pd.DataFrame", labels: Any = None, *, times: Any = None) -> "Figure":
    """Draw the answer of :func:`detect` with matplotlib: the values, the alarms and the scores.

    Each series gets its own panels. Channels get a heat map, and the curves of those most to blame.
    The figure is pyplot's, so ``plt.show()`` and ``savefig`` work as usual.

    Args:
        result: What :func:`detect` returned, or some of its rows or series.
        labels: 1 on anomalous rows, and else 0. These events are shaded.
        times: The timestamps, if they are not the result's index.
    """
    from salad.api import drawing

    return drawing.plot(result, labels, times)


def page(result: "pd.DataFrame | StrPath", labels: Any = None, *, times: Any = None) -> "Page":
    """The same as :func:`plot`, as a page to zoom into that lists each alert with its reason.

    Jupyter shows it inline, and ``.save("alerts.html")`` writes it to a file. ``result`` may also
    be the folder of a run or a study, whose report is then shown.
    """
    from salad.api import drawing

    return drawing.page(result, labels, times)


def check_detector(
    make: Callable[[], Any], *, skip: Collection[str] = (), rtol: float = 1e-6
) -> None:
    """Check a detector against the contract, on generated points.

    Args:
        make: A function that makes a new detector, such as a class or ``lambda: Mine(window=50)``.
            If it has a parameter ``channels``, that is given the channels' names in another order.
        skip: Rules to leave out, of "verdicts", "warm-up", "missing values", "same seed",
            "no future", "checkpoints", "bounded memory" and "channels".
        rtol: The share by which two scores that should be equal may differ. Alarms may not.

    Raises:
        ContractError: It names the first rule that is broken, and the point at which that shows.
    """
    from salad.api import checks

    checks.check(make, skip, rtol)

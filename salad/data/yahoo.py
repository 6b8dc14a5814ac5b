"""Yahoo's S5 benchmark, for users who hold a licensed copy. It may not be redistributed."""

from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np
import pandas as pd

from salad.core.errors import SaladError, choice, whole
from salad.core.period import window_for
from salad.data.collections.archive import natural
from salad.data.series import Series
from salad.evaluation.fscores import runs


def series_names(path: str | None, benchmark: str = "A*", pattern: str = "*") -> list[str]:
    """The series in the folder, as ``A1Benchmark/real_1.csv``, in natural order."""
    if path is None or not Path(path).expanduser().is_dir():
        raise SaladError(
            "Yahoo's S5 data needs a licence from Yahoo's Webscope programme. Give dataset.path= "
            f"the folder that holds A1Benchmark to A4Benchmark (it is {path!r})"
        )
    files = Path(path).expanduser().glob(f"{benchmark}Benchmark/*.csv")
    names = [f"{file.parent.name}/{file.name}" for file in files if not file.stem.endswith("_all")]
    if not (names := [name for name in names if fnmatchcase(name, pattern)]):
        raise SaladError(f"{path} holds no S5 series like {benchmark}Benchmark/{pattern}")
    return sorted(names, key=natural)


def load_yahoo(
    path: str | None,
    series: str | None,
    period: int = 24,
    b: int | None = None,
    tolerance: int = 3,
) -> Series:
    """One hourly series. A1 numbers its rows; the others have epoch seconds."""
    by_stem = {Path(name).stem: name for name in series_names(path)}
    stem = choice("dataset.series", series and Path(str(series)).stem, by_stem)
    file = Path(str(path)).expanduser() / by_stem[stem]
    try:
        table = pd.read_csv(file).rename(
            columns={"timestamps": "timestamp", "anomaly": "is_anomaly"}
        )
        stamps, values, labels = (
            table[c].astype(float) for c in ("timestamp", "value", "is_anomaly")
        )
    except (KeyError, ValueError) as error:
        raise SaladError(f"{file} does not have the layout of Yahoo's S5 files: {error}") from None
    numbered = np.array_equal(np.diff(stamps), np.ones(max(len(stamps) - 1, 0)))
    return Series(
        name=stem,
        values=values.to_numpy(),
        timestamps=None if numbered else pd.DatetimeIndex(pd.to_datetime(stamps, unit="s")),
        events=runs(labels.to_numpy() == 1),
        period=period,
        b=window_for(whole("dataset.period", period)) if b is None else b,
        tolerance=tolerance,
        credit="Data and labels by Yahoo (Webscope S5), under your own licence.",
    )

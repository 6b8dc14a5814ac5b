"""Put rows in stream order, and report repeats, backward steps and gaps."""

import numpy as np
import pandas as pd

from salad.core.errors import SaladError
from salad.core.state import Floats, Ints
from salad.data.files import names
from salad.data.files.grid import Column
from salad.data.files.options import Options, Report

_SHUFFLED = 0.2  # past this share of backward steps, the rows are in no order at all
_GAP = 1.5  # steps
_UNEVEN = 0.1  # of a step


def stream_order(moments: Floats, column: Column, options: Options, report: Report) -> Ints:
    """The rows, oldest first. ``moments`` are their times as numbers, NaN where there is none."""
    moments = pd.Series(moments).ffill().bfill().to_numpy()
    order, steps = np.arange(len(moments)), np.diff(moments)
    if (steps < 0).sum() > (steps > 0).sum():
        order, steps = order[::-1], np.diff(moments[::-1])
        if (steps < 0).mean() <= _SHUFFLED:
            report.notes.append("the newest row comes first, so the rows are read from the bottom")
    backward = steps < 0
    if not backward.any():
        return order
    found = (
        f"{names.counted(int(backward.sum()), 'backward timestamp')}, the first at "
        f"{column.cite(order[backward.argmax() + 1])}"
    )
    if options.order == "refuse":
        raise SaladError(f"{found}; set dataset.order=sort or keep to go on")
    if options.order == "sort" or (options.order is None and backward.mean() > _SHUFFLED):
        report.warnings.append(f"{found}; the rows were sorted by time (dataset.order)")
        return order[np.argsort(moments[order], kind="stable")]
    report.warnings.append(f"{found}; the rows keep their order; dataset.order=sort sorts them")
    return order


def require_one_series(moments: Floats, others: list[Column]) -> None:
    """Refuse a table in which another column tells several series apart."""
    times = pd.Series(moments)
    repeats = int((times.duplicated() & times.notna()).sum())
    if repeats < max(2, len(times) / 4):
        return
    for column in others:
        keys = column.cells.dictionary_encode()
        pairs = pd.DataFrame({"time": times, "key": keys.indices.to_numpy()})
        if len(keys.dictionary) <= len(times) / 3 and pairs.duplicated().sum() <= repeats / 10:
            shown = names.listed([names.quoted(key) for key in keys.dictionary.tolist()], 5)
            raise SaladError(
                f"times repeat because column {column.title} holds several series ({shown}); "
                f"choose one with dataset.key_column={column.index + 1} dataset.key=NAME, or "
                "merge them with dataset.repeats=sum or mean; a column of hours joins the date "
                "as dataset.time_column=[DATE,HOUR] with a dataset.time_format"
            )


def report_repeats(moments: Floats, column: Column, options: Options, report: Report) -> None:
    repeated = pd.Series(moments).duplicated().to_numpy() & ~np.isnan(moments)
    if not repeated.any():
        return
    found = (
        f"{names.counted(int(repeated.sum()), 'repeated timestamp')}, the first at "
        f"{column.cite(int(repeated.argmax()))}"
    )
    if options.repeats == "refuse":
        raise SaladError(f"{found}; set dataset.repeats=keep, first, last, mean or sum to go on")
    if options.resample:
        report.warnings.append(f"{found}; resampling merges them")
    elif options.repeats in (None, "keep"):
        report.warnings.append(f"{found}; every row is kept; dataset.repeats=mean merges them")
    else:
        report.warnings.append(f"{found}; each time keeps one row, the {options.repeats}")


def report_spacing(times: pd.DatetimeIndex, step: float, by_row: bool, report: Report) -> None:
    times = times.dropna().sort_values()
    steps = (times[1:] - times[:-1]).total_seconds().to_numpy() / step
    gaps = steps >= _GAP
    uneven = (np.abs(steps - 1) > _UNEVEN) & (steps > 0) & ~gaps
    fix = "dataset.resample=auto puts the rows on an even grid"
    if gaps.any():
        at = int(steps.argmax())
        phase = "seasons count rows" if by_row else "seasons keep their phase"
        report.warnings.append(
            f"{names.counted(int(gaps.sum()), 'gap')} with "
            f"{names.counted(int((steps[gaps].round() - 1).sum()), 'step')} missing, the longest "
            f"{duration(steps[at] * step)} after {times[at]}; {phase}; {fix}"
        )
    if uneven.any():
        report.warnings.append(
            f"uneven spacing: {names.counted(int(uneven.sum()), 'interval')} off the usual "
            f"{duration(step)}, the first after {times[int(uneven.argmax())]}; {fix}"
        )


def duration(seconds: float) -> str:
    """
    >>> duration(600), duration(3.5 * 86400), duration(0.02)
    ('10 min', '3.5 d', '0.02 s')
    """
    units = (("d", 86_400), ("h", 3600), ("min", 60))
    unit, size = next((each for each in units if seconds >= each[1]), ("s", 1))
    return f"{seconds / size:.4g} {unit}"

"""Put rows in stream order, and report repeats, backward steps and gaps."""

import numpy as np
import pandas as pd

from salad.core.errors import SaladError
from salad.core.state import Floats, Ints
from salad.read import keys
from salad.read.file.column import Column
from salad.read.file.options import Options
from salad.read.options import Report
from salad.read.steps import GAP
from salad.read.wording import counted, duration

_SHUFFLED = 0.2  # past this share of backward steps, the rows are in no order at all
_LIKE_A_LOG = 0.25  # past this share of repeated or uneven times, the rows may be events
_UNEVEN = 0.1  # of a step


def seconds(times: pd.DatetimeIndex) -> Floats:
    """Since 1970; NaN for a missing time."""
    return np.where(times.isna(), np.nan, times.as_unit("us").asi8 / 1e6)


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
        f"{counted(int(backward.sum()), 'backward timestamp')}, the first at "
        f"{column.cite(order[backward.argmax() + 1])}"
    )
    if options.order == "refuse":
        raise SaladError(f"{found}; set dataset.order=sort or keep to go on")
    if options.order == "sort" or (options.order is None and backward.mean() > _SHUFFLED):
        report.warnings.append(f"{found}; the rows were sorted by time (dataset.order)")
        return order[np.argsort(moments[order], kind="stable")]
    report.warnings.append(f"{found}; the rows keep their order; dataset.order=sort sorts them")
    return order


def require_one_series(
    moments: Floats, others: list[Column], options: Options, report: Report
) -> None:
    """Refuse a table in which another column tells several series apart."""
    for column in () if options.joins_series else others:
        if len(column.cells[:3000].unique()) > 1000 and moments[0] < moments[1] < moments[2]:
            continue  # a measure, and not worth a closer look
        coded = column.cells.dictionary_encode()
        if not keys.separates(coded.indices.to_numpy(), moments, column.kind() == "text"):
            continue
        found = coded.dictionary[:1000].to_pylist()
        if not options.merges_rows:
            raise keys.unnamed_key(column.title, column.index + 1, found, options)
        several = keys.several_series(column.title, found)
        report.notes.append(f"{several}, which are merged (dataset.key_column)")
        return


def report_repeats(moments: Floats, column: Column, options: Options, report: Report) -> None:
    if options.counts_rows or (np.diff(moments) > 0).all():
        return
    repeated = pd.Series(moments).duplicated().to_numpy() & ~np.isnan(moments)
    if not repeated.any():
        return
    found = (
        f"{counted(int(repeated.sum()), 'repeated timestamp')}, the first at "
        f"{column.cite(int(repeated.argmax()))}"
    )
    if options.repeats == "refuse":
        raise SaladError(f"{found}; set dataset.repeats=keep, first, last, mean or sum to go on")
    if options.resample:
        report.warnings.append(f"{found}; resampling merges them")
    elif options.repeats in (None, "keep"):
        log = f"; {options.how_to_count}" * bool(repeated.mean() > _LIKE_A_LOG)
        report.warnings.append(f"{found}; every row is kept; dataset.repeats=mean merges them{log}")
    else:
        report.warnings.append(f"{found}; each time keeps one row, the {options.repeats}")


def report_spacing(times: pd.DatetimeIndex, step: float, options: Options, report: Report) -> None:
    times = times.dropna().sort_values()
    steps = (times[1:] - times[:-1]).total_seconds().to_numpy() / step
    gaps = steps >= GAP
    uneven = (np.abs(steps - 1) > _UNEVEN) & (steps > 0) & ~gaps
    fix = "dataset.resample=auto puts the rows on an even grid"
    if gaps.any():
        at = int(steps.argmax())
        phase = "seasons count rows" if options.by_row else "seasons keep their phase"
        report.warnings.append(
            f"{counted(int(gaps.sum()), 'gap')} with "
            f"{counted(int((steps[gaps].round() - 1).sum()), 'step')} missing, the longest "
            f"{duration(steps[at] * step)} after {times[at]}; {phase}; {fix}; if a step with "
            "no row had nothing to count, set dataset.absent=zero"
        )
    if uneven.any():
        report.warnings.append(
            f"uneven spacing: {counted(int(uneven.sum()), 'interval')} off the usual "
            f"{duration(step)}, the first after {times[int(uneven.argmax())]}; {fix}"
            + f"; {options.how_to_count}"
            * bool(uneven.mean() > _LIKE_A_LOG)
        )

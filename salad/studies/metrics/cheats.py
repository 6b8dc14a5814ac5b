"""Ways to score without looking at the values."""

import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from salad.core.state import Bools, Floats
from salad.data.series import Series
from salad.evaluation.accuracy import accuracy
from salad.evaluation.fscores import span_mask
from salad.studies.deferred import Deferred, arrived

#: A cheat knows nothing of the series. The other two kinds are told the labels.
CHEAT, PEEK, LABELS = "cheat", "peeks at the labels", "the labels"
FILE = "cheats.parquet"
_TOP_SHARE = 0.01  # of the rows, on which the row number alarms


def attempts(
    series: Series, clocks: list[int], rates: list[float], noise: float
) -> Iterator[tuple[str, str, Floats, Bools]]:
    """Each one's name, kind, scores and alarms. One with only alarms scores them 1."""
    assert series.events is not None
    rows, rng = np.arange(len(series)), np.random.default_rng(zlib.crc32(series.name.encode()))

    def plain(name: str, kind: str, alarms: Bools) -> tuple[str, str, Floats, Bools]:
        return name, kind, alarms.astype(float), alarms

    yield plain("always", CHEAT, rows >= 0)
    yield plain("never", CHEAT, rows < 0)
    for spacing in clocks:
        yield plain(
            f"a clock, every {spacing:,} rows", CHEAT, rows % spacing == rng.integers(spacing)
        )
    for rate in rates:
        draws = rng.random(len(rows))
        yield f"random, {100 * rate:g}% of rows", CHEAT, draws, draws >= 1 - rate
    yield "the row number", CHEAT, rows.astype(float), rows >= (1 - _TOP_SHARE) * len(rows)
    peeked = rng.random(len(rows)) < noise
    peeked[rng.integers(series.events[:, 0], series.events[:, 1] + 1)] = True
    yield plain(f"one alarm in each event, and {100 * noise:g}% noise", PEEK, peeked)
    yield plain("every anomalous row", LABELS, span_mask(series.events, len(rows)))


def score_cheats(
    folder: Path, series: Series | Deferred, clocks: list[int], rates: list[float], noise: float
) -> dict[str, float]:
    """Write a row of metrics for each attempt."""
    own = arrived(series).scored_part()
    assert own.events is not None
    labels = (own.events, own.windows, own.tolerance, own.vus_buffer, own.period)
    rows = [
        {"name": name, "kind": kind} | accuracy(scores, alarms, np.ones(len(own), bool), *labels)
        for name, kind, scores, alarms in attempts(own, clocks, rates, noise)
    ]
    pd.DataFrame(rows).to_parquet(folder / FILE)
    return {"points": len(own), "events": len(own.events)}

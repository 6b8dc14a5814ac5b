"""Which channels an alarm or an alert is about, from a run's per-point table."""

from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from salad.core.channels import BLAME, MOST_BLAMED, VALUE, Channels
from salad.core.state import Floats, Ints


def channels_of(points: pd.DataFrame) -> Channels | None:
    """None for a run on single values."""
    names = [name.removeprefix(VALUE) for name in points if name.startswith(VALUE)]
    return Channels(names) if names and "value" not in points else None


def channel_values(points: pd.DataFrame, channels: Channels) -> Floats:
    return np.asarray(points[[VALUE + name for name in channels]].to_numpy(float))


def channel_scores(points: pd.DataFrame, channels: Channels) -> Floats | None:
    """Of the shape (rows, channels); None if the detector gave none."""
    names = list(channels.score_places)
    return np.asarray(points[names].to_numpy(float)) if set(names) <= set(points) else None


def blamed_in(points: pd.DataFrame, channels: Channels, rows: Ints) -> list[list[int]]:
    """For each of these rows, the places of the channels to blame, the worst first."""
    own = points.iloc[rows]
    scores = channel_scores(own, channels)
    texts = own[BLAME].fillna("").tolist() if BLAME in own else [""] * len(own)
    return [
        channels.blamed(None if scores is None else scores[at], str(text))
        for at, text in enumerate(texts)
    ]


def blamed_for(
    points: pd.DataFrame, channels: Channels, spans: Ints, peaks: Ints
) -> list[list[int]]:
    """For each alert, the channels of its peak, and then those that its other rows name most."""
    rows = np.concatenate([np.arange(first, last + 1) for first, last in spans] or [peaks])
    blamed = dict(zip(rows.tolist(), blamed_in(points, channels, rows), strict=True))
    found = []
    for (first, last), peak in zip(spans, peaks, strict=True):
        others = Counter(at for row in range(first, last + 1) for at in blamed[row])
        places = [*dict.fromkeys(blamed[peak] + [at for at, _ in others.most_common()])]
        found.append(places[: max(MOST_BLAMED, len(blamed[peak]))])
    return found


def read_alerts(file: Path) -> pd.DataFrame:
    """A stored alerts.csv. A channel's name stays text, also where it looks like a number or NA."""
    alerts = pd.read_csv(file)
    if BLAME in alerts:
        alerts[BLAME] = pd.read_csv(file, usecols=[BLAME], dtype=str, na_filter=False)[BLAME]
    return alerts


def blame_counts(alerts: pd.DataFrame, channels: Channels) -> Counter[int]:
    """In how many alerts each channel is blamed."""
    return Counter(at for text in alerts[BLAME] for at in channels.blamed(None, text))

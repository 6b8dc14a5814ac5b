"""All that a detector said of some series, in one figure."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure

from salad.data.series import Series
from salad.pages.channels import Channelled
from salad.pages.figures import style
from salad.pages.figures.channels import channel_heights, draw_channels
from salad.pages.figures.run import draw_alarms, draw_expectation, draw_scores
from salad.text import printable

_WIDTH, _VALUES, _SCORES, _TITLE = 11, 2.4, 1.1, 0.4  # inches


def draw_verdicts(figure: Figure, judged: Sequence[tuple[str, Series, pd.DataFrame]]) -> None:
    """For each title, series and per-point table: the values with their alarms, then the scores."""
    views = [
        Channelled(series, points) if series.channels else None for _, series, points in judged
    ]
    heights = [[*(channel_heights(view) if view else [_VALUES]), _SCORES] for view in views]
    ratios = [height for own in heights for height in own]
    figure.set_size_inches(_WIDTH, sum(ratios) + _TITLE * len(ratios))
    panels = iter(figure.subplots(len(ratios), sharex=True, height_ratios=ratios))
    for (title, series, points), view, own in zip(judged, views, heights, strict=True):
        *upper, scores = (next(panels) for _ in own)
        if view:
            draw_channels(upper, view, printable(title))
        else:
            draw_expectation(upper[0], series, points)
            draw_alarms(upper[0], series, points)
            upper[0].set(title=printable(title), ylabel="value")
            style.legend_above(upper[0])
        name, remark = draw_scores(scores, series, points, legend=False)
        scores.set(title=remark.strip(), ylabel=name)
        style.legend_above(scores)
    scores.set_xlabel("row" if series.timestamps is None else "")

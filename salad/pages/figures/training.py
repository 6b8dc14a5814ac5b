"""The losses of a run's trainings."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from salad.pages.figures import style


def training_figure(curves: pd.DataFrame) -> Figure:
    """From the table of training.csv. The trainings follow each other along the axis."""
    figure, (axes,) = style.new_figure(size=(11, 2.8))
    losses = curves.drop(columns=["training", "epoch"])
    for index, name in enumerate(losses):
        for number, own in losses[name].groupby(curves["training"]):
            label = name if number == 1 else None
            axes.plot(own.index + 1, own, ".-", color=f"C{index}", label=label)
    if losses.min(axis=None) > 0 and losses.max(axis=None) > 10 * losses.min(axis=None):
        style.log_scale(axes)
    count = curves["training"].max()
    axes.set(
        title="Training" if count == 1 else f"{count:,} trainings", xlabel="epoch", ylabel="loss"
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    style.legend_above(axes)
    return figure

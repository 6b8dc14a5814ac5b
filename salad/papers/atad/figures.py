"""The paper's Figures 4 and 5."""

import numpy as np
from matplotlib.figure import Figure

from salad.pages.figures import style
from salad.papers.atad.outcomes import Outcome

Needs = dict[str, list[tuple[float, bool]]]
METHODS = {"supervised": style.GREY, "naive active learning": style.ORANGE, "ATAD": style.BLUE}


def labels_needed(ours: Needs, paper: dict[str, list[int]]) -> Figure:
    """For each target, a count for each of ``METHODS``; ours say whether they matched ATAD."""
    figure, axes = style.new_figure(1, 2, sharey=True)
    printed: Needs = {target: [(count, True) for count in paper[target]] for target in ours}
    for panel, title, data in zip(axes, ("Ours", "The paper's"), (ours, printed), strict=True):
        for index, (method, colour) in enumerate(METHODS.items()):
            counts = [each[index] for each in data.values()]
            places = np.arange(len(data)) + 0.27 * (index - 1)
            bars = panel.bar(places, [n for n, _ in counts], 0.25, color=colour, label=method)
            panel.bar_label(
                bars, [f"{'' if met else '>'}{n:,.0f}" for n, met in counts], fontsize=8
            )
        panel.set_xticks(range(len(data)), list(data))
        panel.set_title(title)
        panel.margins(x=0.03, y=0.12)
    style.log_scale(axes[0])
    axes[0].set_ylim(bottom=10)
    axes[0].set_ylabel("labels")
    style.legend_above(axes[1])
    return figure


def context_curves(contexts: list[int], curves: dict[str, list[Outcome]]) -> Figure:
    figure, (axes,) = style.new_figure(size=(8, 3.6))
    places = np.arange(len(contexts))
    for target, steps in curves.items():
        (drawn,) = axes.plot(places, [step.f1 for step in steps], marker="o", label=target)
        low, high = ([pick(s.scores, default=np.nan) for s in steps] for pick in (min, max))
        axes.fill_between(places, low, high, color=drawn.get_color(), alpha=0.15, linewidth=0)
    axes.set_xticks(places, list(map(str, contexts)))
    axes.set(xlabel="context α, in rows", ylabel="F1 after the last round", ylim=(0, 1))
    style.legend_above(axes)
    return figure

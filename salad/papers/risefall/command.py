"""usage: salad fit-filter dataset=NAME [detector=NAME] [KEY=VALUE ...] [out=FILE]

Fit the rise-fall filter's weights to your labels.

  salad fit-filter dataset=csv dataset.path=my.csv detector=stl_mu_sigma

The detector runs over the labelled series. Of its alarms on a fall, those near a labelled event
are ones to keep and the others are ones to suppress. It takes at least five of each. The keys of
dataset, detector and filter are those of a run.

  out=FILE    where the weights go (default rise-fall.json)
"""

import shlex
from pathlib import Path

import numpy as np

from baselines.risefall import weights
from baselines.risefall.filter import RiseFall
from salad import recipe
from salad.cli.arguments import parse
from salad.config.command_line import compose_all
from salad.core.errors import SaladError
from salad.core.state import Bools, Floats
from salad.data.series import Series
from salad.evaluation.fscores import span_mask
from salad.paths import make_folder
from salad.runs.console import print_rows
from salad.runs.single import load_dataset, recipe_for
from salad.text import printable

_LEAST = 5  # alarms of each class
_OF_A_RUN = ("dataset", "detector", "backend", "filter", "seed")


def main(argv: list[str]) -> None:
    given = [a for a in argv if "=" in a and a.partition("=")[0].partition(".")[0] in _OF_A_RUN]
    own = [argument for argument in argv if argument not in given]
    stray, _ = parse(own, __doc__, out="", **dict.fromkeys(_OF_A_RUN))
    if stray or not any(argument.startswith("dataset=") for argument in given):
        raise SaladError("name the series, as in: salad fit-filter dataset=csv dataset.path=my.csv")
    out = Path(own[-1].removeprefix("out=") if own else "rise-fall.json").expanduser()
    if out.exists():
        weights.load(out)  # nothing but earlier weights is replaced
    named = any(argument.startswith("filter=") for argument in given)
    given += [] if named else ["filter=rise_fall"]
    (plan,) = compose_all(given, sweep=False)
    series = load_dataset(plan)
    series.require_single_values("fit-filter")
    detector = recipe.build_streaming(recipe_for(plan, series))
    if not isinstance(detector, RiseFall):
        raise SaladError("fit-filter fits filter=rise_fall, with a period that is not auto")

    features, is_false = falling_alarms(detector, series)
    counts = f"{(~is_false).sum():,} near an event and {is_false.sum():,} elsewhere"
    if min(is_false.sum(), (~is_false).sum()) < _LEAST:
        raise SaladError(
            f"{plan.choices['detector']} has too few alarms on a fall to fit to: {counts}, and it "
            f"takes {_LEAST} of each; label more events, or choose a detector that alarms more"
        )
    fitted = weights.fit(features, is_false, detector.votes)
    make_folder(out.parent)
    weights.save(out, fitted)
    print(printable(series.name))
    print_rows([("assumed", note) for note in series.notes])
    print_rows([("alarms", f"on a fall: {counts}")])
    for name, each in (("Table I", weights.TABLE_I), ("fitted", fitted)):
        gone = weights.votes(features, each) >= detector.votes
        near, elsewhere = (gone & ~is_false).sum(), (gone & is_false).sum()
        print_rows([(name, f"suppresses {near:,} near an event and {elsewhere:,} elsewhere")])
    use = ["salad", *(a for a in given if not a.startswith("filter.weights="))]
    print_rows(
        [
            ("note", "these are the alarms that it was fitted to; check it on other data"),
            ("use it", shlex.join([*use, f"filter.weights={out}"])),
        ]
    )


def falling_alarms(detector: RiseFall, series: Series) -> tuple[Floats, Bools]:
    """The features of each alarm that the filter would vote on, and whether it is a false one."""
    if series.events is None:
        raise SaladError(
            f"{series.name} has no labels: give a 0/1 column, or a file of spans in dataset.events"
        )
    near = span_mask(series.events, len(series), series.tolerance)
    features, rows = [], []
    for row, point in enumerate(zip(series.values, series.stream_times(), strict=True)):
        raised = detector.update(*point).traces.get("filter")
        if raised and (found := detector.curves()) and found[0].fell:
            features.append(detector.features(found))
            rows.append(row)
    return np.array(features), ~near[np.array(rows, int)]

"""The survey's Section 5.1: how techniques adapt to change, on generated series."""

import numpy as np
import pandas as pd

from salad.config import Config
from salad.launchers.job import Job
from salad.papers.survey.adaptation import GRADUAL, SEASONS, TRIALS, adapt
from salad.run_folder.result import Result
from salad.studies import verdicts
from salad.studies.cells import Cells, points_of
from salad.studies.entries import DatasetEntry, DetectorEntry
from salad.studies.figures import comparison_figure
from salad.studies.report import Report

# Per change: pairs (calm, noisy) for which the paper says that the first adapts better.
_CLAIMS = {
    "level_shift": [("sdar", "med_mad"), ("sarma", "med_mad"), ("dbstream", "med_mad")],
    "variance_change": [("stl_sdar", "stl_arma_kf"), ("stl_sdar", "sarma")],
    "seasonal_drift": [("sarma", "tbats"), ("stl", "tbats")],
    "seasonal_level_shift": [("sarma", "stl"), ("sarma", "tbats"), ("dbstream", "stl")],
    "jitter": [("hotsax_z", "stl_mu_sigma"), ("dbstream", "stl_mu_sigma")],
}
#: Where the paper leaves a choice open, a claim is tested with our other reading too.
_OTHER_READING = {"sarma": "sarma_q0", "hotsax_z": "hotsax"}
_CONTROL = DetectorEntry("never", "never", {})


def adaptation_jobs(
    entries: list[DatasetEntry], detectors: list[DetectorEntry], seeds: int
) -> list[Job]:
    """A cell for each change, and each technique that a claim about it names."""
    jobs, known = [], {detector.label: detector for detector in (_CONTROL, *detectors)}
    for entry in entries:
        pairs = [pair for pair in _pairs(entry.label) if set(pair) <= known.keys()]
        for name in dict.fromkeys(name for pair in pairs for name in pair):
            if (series := entry.series) is not None:
                recipe = known[name].recipe(series, 0, entry.detector_options)
                arguments = {"dataset": entry.config, "recipe": recipe, "seeds": seeds}
                jobs.append(Job(adapt, arguments, {"change": entry.label, "technique": name}))
    return jobs


def adapts_better(calm: pd.DataFrame, noisy: pd.DataFrame) -> Config:
    """Seed by seed: the first technique notices the change, and raises fewer alarms after it."""
    fewer = calm["after"] < noisy["after"]
    counts = (verdicts.spread(each["after"].tolist(), 0) for each in (calm, noisy))
    return {
        "alarms after": " and ".join(counts),
        "seeds with fewer": f"{fewer.mean():.0%}",
        "seeds that notice": f"{calm['noticed'].mean():.0%}",
        "verdict": verdicts.holds(verdicts.most((fewer & calm["noticed"]).tolist())),
    }


def _pairs(kind: str) -> list[tuple[str, str]]:
    """The paper's pairs, each followed by its other reading, and last the control."""
    claimed, pairs = _CLAIMS.get(kind, []), []
    for calm, noisy in claimed:
        pairs += [(calm, noisy), (_OTHER_READING.get(calm, calm), _OTHER_READING.get(noisy, noisy))]
    return [*dict.fromkeys(pairs), *((_CONTROL.label, noisy) for _, noisy in claimed[:1])]


def describe_changes(
    cells: Cells, entries: list[DatasetEntry], trials: list[Result], report: Report
) -> None:
    counts = {
        (entry.label, detector): parts
        for entry in entries
        for detector in cells.detectors
        if (parts := _alarm_counts(cells, entry, detector))
    }
    report.heading("Behaviour under change")
    found = {
        (trial.labels["change"], trial.labels["technique"]): pd.read_csv(trial.folder / TRIALS)
        for trial in trials
        if trial.ok
    }
    claims = [
        {"change": kind, "adapts better": f"control: {calm}" if calm == _CONTROL.label else calm}
        | {"than": noisy, **adapts_better(found[kind, calm], found[kind, noisy])}
        for kind in _CLAIMS
        for calm, noisy in _pairs(kind)
        if (kind, calm) in found and (kind, noisy) in found
    ]
    caption = (
        f"Section 5.1 on generated series, over seeds of their noise. In {verdicts.AGREEMENT:.0%} "
        f"of them, the first technique must raise fewer alarms in the {SEASONS} seasons after that "
        "of the change, and notice the change: raise more alarms in its season than on the same "
        f"noise without it. {' and '.join(f'`{kind}`' for kind in GRADUAL)} come gradually, so "
        "there it must notice a spike after those seasons. The paper gives no orders for SARMA: "
        "`sarma_q0` has no seasonal moving average, and so forgets old seasons at once."
    )
    for claim in claims:
        claim["the paper"] = f"{claim['adapts better']} adapts better than {claim['than']}"
    formerly = {"alarms after": "alarms after the change"}
    report.table(
        "change_claims", pd.DataFrame(claims), caption, hide=["the paper"], formerly=formerly
    )
    table = pd.DataFrame(
        {"detector": cells.marked(detector)}
        | {e.label: " / ".join(map(str, counts.get((e.label, detector), ()))) for e in entries}
        for detector in cells.detectors
    )
    caption = (
        f"Alarms in the {SEASONS} seasons before / the season of / the {SEASONS} after a change, "
        "with one seed."
    )
    report.table("changes", table, caption)
    for entry in entries:
        named = [name for pair in _pairs(entry.label) for name in pair]
        if shown := [name for name in dict.fromkeys(named) if (entry.label, name) in counts]:
            title = entry.label.replace("_", " ").capitalize()
            figure = comparison_figure(cells, entry.label, title, only=shown)
            report.figure(f"change_{entry.label}", figure, f"{title}, generated.")


def _alarm_counts(cells: Cells, entry: DatasetEntry, detector: str) -> tuple[int, ...]:
    run, series = cells.typical(entry.label, detector), entry.series
    if run is None or series is None or series.events is None:
        return ()
    alarms, (first, last) = points_of(run, "alarm")["alarm"].to_numpy(), series.events[0]
    reach = SEASONS * series.period
    parts = np.split(alarms, [first - reach, first, last + 1, last + 1 + reach])[1:4]
    return tuple(int(part.sum()) for part in parts)

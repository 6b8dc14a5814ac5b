"""A report's section on the channels that each detector blames, where the faulty ones are known."""

import pandas as pd

from salad.read.wording import counted
from salad.studies.cells import Cells
from salad.studies.field.base import FieldStudy
from salad.studies.report import Report
from salad.studies.winner import Contest, standings

_CONTROLS = {"z-scores": "hit_rate_z_scores", "random order": "hit_rate_chance"}
_RULE = (
    "The hit rate of an event with k faulty channels is the share of them among the k channels "
    "whose scores peak highest during it. Events are pooled by source, and then the sources are "
    "averaged. The controls order the channels by their plain z-scores, and at random. The alerts "
    "stage changes no channel's score. A cell that did not finish counts as 0."
)


def describe_blame(study: FieldStudy, cells: Cells, report: Report) -> str:
    """Gives the finding; none if no series has faulty channels, or no detector scores channels."""
    events = study.scores(cells, "hit_rate_events").max(axis=1).dropna()
    rates = study.scores(cells, "hit_rate").loc[events.index].dropna(axis=1, how="all")
    if rates.empty:
        return ""
    facts = study.facts().loc[events.index]
    counts = events.groupby(facts["source"]).sum()

    def pooled(figures: pd.DataFrame) -> pd.DataFrame:
        """A row for each source."""
        sums = figures.fillna(0).mul(events, axis=0).groupby(facts["source"]).sum()
        return sums.div(counts, axis=0)

    blind = {name: study.scores(cells, key).max(axis=1) for name, key in _CONTROLS.items()}
    by_source, controls = pooled(rates), pooled(pd.DataFrame(blind).loc[events.index]).mean()
    means = by_source.mean().sort_values(ascending=False, kind="stable")
    singly = standings(cells, "hit_rate", facts["group"].to_dict())
    stands = {d: singly[d]._replace(figure=means[d], control=controls.max()) for d in means.index}
    contest = Contest(means, stands, study.detectors, dict.fromkeys(study.fitted, ""))

    table = pd.DataFrame({"detector": means.index.map(cells.marked), "hit rate": means})
    sources = {
        f"{name} ({counted(int(n), 'event')})": by_source.loc[name] for name, n in counts.items()
    }
    table = table.assign(**controls.to_dict(), **sources, **contest.columns(means.index))
    report.metrics |= {f"{detector}_hit_rate": rate for detector, rate in means.items()}
    report.heading("Hit rate of the blamed channels")
    others = [detector for detector in cells.detectors if detector not in means]
    left_out = f" Left out, with no score for each channel: {', '.join(others)}." * bool(others)
    report.table("hit_rate", table, _RULE + left_out, headline=True)

    def claim(winner: str) -> str:
        return f"{cells.marked(winner)} has the highest hit rate: {means[winner]:.3f}"

    opening = f"By the hit rate on {counted(int(events.sum()), 'event')} with known faulty channels"
    return contest.conclusion(opening, claim).strip()

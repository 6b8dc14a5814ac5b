"""The survey's Tables 6 and 7 and Figures 4, 6 and 10."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import gmean

from salad.config import Config
from salad.core.errors import SaladError, number, whole
from salad.evaluation.fscores import Counts, span_mask
from salad.evaluation.survey import micro_average, pattern_counts
from salad.launchers.job import Job
from salad.papers import timing
from salad.papers.survey import agreement, behaviours, figures, heartbeat
from salad.run_folder.result import Result
from salad.studies import verdicts
from salad.studies.cells import Cells, points_of
from salad.studies.entries import DatasetEntry
from salad.studies.grid import GridStudy
from salad.studies.report import Report
from salad.text import microseconds

_BUDGETS_US = (10, 100, 1_000, np.inf)
_CHANCE_DRAWS = 10
_TOTALS = ["cells", "with a verdict", "reproduced", "near, control"]


class Survey(GridStudy):
    """``paper`` is Table 6, as ``{group: {detector: [P, R, F]}}``; ``best`` is Table 7.

    ``change_seeds`` is how often each claim about a change is tried, with new noise.
    """

    def __init__(
        self, families: Config, best: Config, beta: float, change_seeds: int = 10, **grid: Any
    ) -> None:
        super().__init__(**grid)
        self.family = {name: family for family, names in families.items() for name in names}
        self.best = best
        self.beta = number("beta", beta)
        self.change_seeds = whole("change_seeds", change_seeds)

    def jobs(self) -> list[Job]:
        changes = [entry for entry in self.datasets if entry.group == "changes"]
        trials = behaviours.adaptation_jobs(changes, self.detectors, self.change_seeds)
        return [*super().jobs(), *trials]

    def report(self, results: list[Result], report: Report) -> None:
        for note in self.notes:
            report.text(note)
        cells = Cells([result for result in results if "dataset" in result.labels])
        groups: dict[str, list[DatasetEntry]] = {}
        for entry in self.datasets:
            if entry.series is not None:
                groups.setdefault(entry.group or entry.label, []).append(entry)
        changes, ecg = groups.pop("changes", []), groups.pop("ecg", [])
        rows = [self._row(cells, g, e, d) for g, e in groups.items() for d in cells.detectors]
        if any(not row["status"] for row in rows):
            self._landscape(pd.DataFrame(rows), report)
        if changes:
            trials = [result for result in results if "change" in result.labels]
            behaviours.describe_changes(cells, changes, trials, report)
        heartbeat.describe_ecg(cells, ecg, report)

    def _row(self, cells: Cells, group: str, entries: list[DatasetEntry], detector: str) -> Config:
        printed = self.paper.get(group, {}).get(detector) or [None] * 3
        status = next((s for e in entries if (s := cells.status(e.label, detector))), "")
        row = {
            "group": group,
            "detector": cells.marked(detector),
            "family": self.family.get(detector, "other"),
            "status": status,
            **dict(zip(("paper's P", "paper's R", "paper's F"), printed, strict=True)),
        }
        if status:
            return row | {"verdict": status}
        by_seed = list(zip(*(cells.finished(e.label, detector) for e in entries), strict=True))
        length = by_seed[0][0].config["detector"].get("pattern_length", 1)
        counts, chance = zip(*(self._count(entries, runs, length) for runs in by_seed), strict=True)
        scores = [each.f(self.beta) for each in counts]
        time = gmean([timing.median_us(cells.finished(e.label, detector)) for e in entries])
        f, hits = float(np.median(scores)), float(np.median([each.tp for each in counts]))
        word = "no claim"
        if printed[2] is not None:
            paper_hits = round(printed[1] * (counts[0].tp + counts[0].fn))
            word = agreement.cell_verdict(printed[2], paper_hits, f, hits, np.median(chance))
        return row | {
            "rule": "pattern" if length > 1 else "point",
            "our P": np.median([each.precision for each in counts]),
            "our R": np.median([each.recall for each in counts]),
            "our F": f,
            "hits": round(hits),
            "F over seeds": verdicts.spread(scores),
            "chance F": np.median(chance),
            "time_us": time,
            "time": microseconds(time),
            "verdict": word,
        }

    def _count(
        self, entries: list[DatasetEntry], runs: tuple[Result, ...], length: int
    ) -> tuple[Counts, float]:
        """The pooled counts of one seed, and the F-score of its alarms shuffled."""
        rng, real, lucky = np.random.default_rng(0), [], []
        for entry, run in zip(entries, runs, strict=True):
            assert entry.series is not None
            if entry.series.events is None:
                raise SaladError(f"the survey's scoring needs labels, and {entry.label} has none")
            anomalies = np.flatnonzero(span_mask(entry.series.events, len(entry.series)))
            points = points_of(run, "alarm", "ready")
            alarms, ready = points["alarm"].to_numpy(copy=True), points["ready"].to_numpy()
            real.append(pattern_counts(alarms, anomalies, length))
            for _ in range(_CHANCE_DRAWS):
                alarms[ready] = rng.permutation(alarms[ready])
                lucky.append(pattern_counts(alarms, anomalies, length))
        return micro_average(real), micro_average(lucky).f(self.beta)

    def _landscape(self, table: pd.DataFrame, report: Report) -> None:
        done = table[table["status"] == ""]
        report.heading("Accuracy against time")
        report.figure(
            "figure_6",
            figures.landscape(done),
            "Figure 6. The lines are the Pareto fronts. Point and pattern techniques are scored by "
            "different rules, so each has its own panel.",
            lead=True,
        )
        caption = (
            "Table 7: the highest F-score within each limit on the mean time per point, beside the "
            "paper's choices for under 1 ms, 1 to 10 ms, and over 10 ms. A detector close to a "
            f"limit may fall on either side of it. {timing.METHOD}"
        )
        report.table("table_7", self._best(done), caption, headline=True)
        by_group = {str(group): part for group, part in done.groupby("group", sort=False)}
        rows = [
            {"group": group} | row
            for group, part in by_group.items()
            if group in self.best and (row := agreement.best_row(part, self.best[group][-1]))
        ]
        caption = (
            "Only the choice for over 10 ms does not depend on times. It holds if it has the "
            "highest F of the paper's techniques, and is clear of chance F."
        )
        report.table("table_7_claims", pd.DataFrame(rows), caption)
        slowest = done.groupby("detector")["time_us"].max()
        report.text(
            "The paper concludes that these techniques serve only streams of 1 ms or slower. Here "
            f"{(slowest < 1000).sum()} of the {table['detector'].nunique()} detectors average "
            "under 1 ms a point on every group that they finished, and "
            f"{(slowest < 10).sum()} under 10 µs."
        )
        caption = (
            "Figure 4: the geometric mean over each group's series of the mean time per point."
        )
        report.figure("figure_4", figures.runtimes(done), caption)
        report.heading("Table 6")
        report.text(f"Precision, recall and F are micro-averaged per group. {agreement.CELL_RULE}")
        rows = [{"group": group} | agreement.group_row(part) for group, part in by_group.items()]
        report.table("table_6", pd.DataFrame(rows), agreement.GROUP_RULE, headline=True)
        total = pd.DataFrame(rows).reindex(columns=_TOTALS).sum()
        report.conclusion(
            "We ran {:.0f} entries of the survey's Table 6, and {:.0f} of them rest on enough "
            "detections for a verdict. Our F-score is near the printed one in {:.0f} of those. As "
            "a control, the F-score of another technique would be near in {:.0f}.".format(*total)
        )
        shown = ["detector", "rule", "paper's P", "our P", "paper's R", "our R", "paper's F"]
        shown += ["F over seeds", "hits", "chance F", "time", "verdict"]
        for group, part in table.groupby("group", sort=False):
            tally = ", ".join(f"{n} {word}" for word, n in part["verdict"].value_counts().items())
            columns = part[shown].rename(columns={"F over seeds": "our F"})
            report.table(f"table_6_{group}", columns, f"{group}: {tally}.")

    def _best(self, done: pd.DataFrame) -> pd.DataFrame:
        rows = []
        for (group, rule), part in done.groupby(["group", "rule"], sort=False):
            row = {"group": group, "rule": rule}
            for budget in _BUDGETS_US:
                fit = part[(part["time_us"] < budget) & (part["our F"] > 0)]
                best = fit.loc[fit["our F"].idxmax()] if len(fit) else None
                column = f"under {microseconds(budget)}" if budget < np.inf else "any time"
                row[column] = "" if best is None else f"{best['detector']} {best['our F']:.3f}"
            rows.append(row | {"paper": ", ".join(self.best.get(group, []))})
        return pd.DataFrame(rows)

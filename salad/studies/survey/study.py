"""The survey's Tables 6 and 7 and Figures 4, 6 and 10."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import gmean

from salad.config import Config
from salad.core.errors import SaladError, number
from salad.evaluation.fscores import Counts, span_mask
from salad.evaluation.survey import micro_average, pattern_counts
from salad.runner.jobs.result import Result
from salad.runner.text import microseconds
from salad.studies import verdicts
from salad.studies.cells import Cells, marked_time, points_of
from salad.studies.entries import DatasetEntry
from salad.studies.grid import GridStudy
from salad.studies.report import Report
from salad.studies.survey import behaviours, figures

_BUDGETS_US = (10, 100, 1_000, np.inf)
_CHANCE_DRAWS = 10


class Survey(GridStudy):
    """``paper`` is Table 6, as ``{group: {detector: [P, R, F]}}``; ``best`` is Table 7."""

    def __init__(self, families: Config, best: Config, beta: float, **grid: Any) -> None:
        super().__init__(**grid)
        self.family = {name: family for family, names in families.items() for name in names}
        self.best = best
        self.beta = number("beta", beta)

    def describe(self, cells: Cells, report: Report) -> None:
        groups: dict[str, list[DatasetEntry]] = {}
        for entry in self.datasets:
            if entry.series is not None:
                groups.setdefault(entry.group or entry.label, []).append(entry)
        changes, ecg = groups.pop("changes", []), groups.pop("ecg", [])
        rows = [self._row(cells, g, e, d) for g, e in groups.items() for d in cells.detectors]
        if any(not row["status"] for row in rows):
            self._landscape(pd.DataFrame(rows), report)
        if changes:
            behaviours.describe_changes(cells, changes, report)
        if ecg:
            behaviours.describe_ecg(cells, ecg[0].label, report)

    def _row(self, cells: Cells, group: str, entries: list[DatasetEntry], detector: str) -> Config:
        printed = self.paper.get(group, {}).get(detector, [None] * 3)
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
        time = gmean([cells.median(entry.label, detector, "latency_mean_us") for entry in entries])
        return row | {
            "rule": "pattern" if length > 1 else "point",
            "our P": np.median([each.precision for each in counts]),
            "our R": np.median([each.recall for each in counts]),
            "our F": np.median(scores),
            "F over seeds": verdicts.spread(scores),
            "chance F": np.median(chance),
            "time_us": time,
            "time": marked_time(time, [run for runs in by_seed for run in runs]),
            "verdict": verdicts.within_factor(printed[2], float(np.median(scores))),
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
        )
        caption = (
            "Table 7: the highest F-score within each limit on the mean time per point, beside the "
            "paper's choices for under 1 ms, 1 to 10 ms, and over 10 ms."
        )
        report.table("table_7", self._best(done), caption, headline=True)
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
        report.text(
            "Precision, recall and F are micro-averaged per group. The F-scores are small, so "
            "one is reproduced if our median is within a factor of two of it. Chance F is what the "
            "same alarms score when shuffled."
        )
        shown = ["detector", "rule", "paper's P", "our P", "paper's R", "our R", "paper's F"]
        shown += ["F over seeds", "chance F", "time", "verdict"]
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

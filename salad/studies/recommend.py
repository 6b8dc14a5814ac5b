"""Rank the detectors that fit a latency budget, on the user's own series."""

import numpy as np
import pandas as pd

from salad.core.errors import choice, number, whole
from salad.data.generated.planting import KINDS, inject
from salad.evaluation.accuracy import TITLES, control_key
from salad.evaluation.standing import RULE
from salad.launchers.job import Job
from salad.studies.cells import Cells, marked_time
from salad.studies.entries import DatasetEntry, Entries
from salad.studies.figures import comparison_figure
from salad.studies.grid import GridStudy
from salad.studies.report import Report
from salad.studies.scoring import EQUAL_TERMS
from salad.studies.verdicts import spread
from salad.studies.winner import CONTROL_DETECTORS, Contest, named, standings
from salad.text import microseconds

_LATENCIES = {"mean": "latency_mean_us", "p99": "latency_p99_us", "max": "latency_max_us"}
_SCORES = {"treated": "score", "untreated": "untreated score"}  # the means that rank


class Recommend(GridStudy):
    takes_dataset = True

    def __init__(
        self,
        title: str,
        detectors: Entries,
        budget_us: float,
        latency: str,
        metric: str,
        trials: int,
    ) -> None:
        super().__init__(title, [], detectors, timed=True, equal_terms=True)
        self.budget_us = number("experiment.budget_us", budget_us)
        self.latency = choice("experiment.latency", latency, _LATENCIES)
        self.metric = choice("experiment.metric", metric, TITLES)
        self.main_metrics = f"treated_{self.metric}", "latency_mean_us"
        self.trials = whole("experiment.trials", trials)

    def _load(self, datasets: Entries) -> list[DatasetEntry]:
        return []  # the series comes from the command line

    @property
    def _labelled(self) -> bool:
        return self.series.events is not None and len(self.series.events) > 0

    def jobs(self) -> list[Job]:
        # Well past its budget, a detector is stopped: it cannot fit any more.
        self.budget = 5 + 3 * len(self.series) * self.budget_us / 1e6
        if self._labelled:
            self.seeds = list(range(self.trials))
            self.datasets = [DatasetEntry(self.series.name, {}, series=self.series)]
        else:
            copies = (inject(self.series, trial) for trial in range(self.trials))
            self.datasets = [
                DatasetEntry(f"trial {i + 1}", {}, series=s) for i, s in enumerate(copies)
            ]
        return super().jobs()

    def describe(self, cells: Cells, report: Report) -> None:
        basis = (
            "your labels"
            if self._labelled
            else f"injected anomalies ({', '.join(KINDS)}), as the series has no labels. Real "
            "anomalies in it count as false alarms, so take the order as a guide"
        )
        table = pd.DataFrame(self._row(cells, detector) for detector in cells.detectors)
        table = table.sort_values(["score", "time_us"], ascending=[False, True])
        table = table.set_index("label", drop=False)
        fits = table["fits"] & ~table["label"].isin(named(self.detectors, CONTROL_DETECTORS))
        ranked = table[fits].assign(rank=range(1, fits.sum() + 1))
        treated, raw = (self._contest(cells, ranked, kind) for kind in _SCORES)
        report.conclusion(
            f"{self._advice(ranked, treated, raw)} Ranked by treated `{self.metric}` on {basis}."
        )
        report.heading("Recommendation")
        shown = ["detector", *self._figures(), "time"]
        hidden = [] if self.metric == "event_f1" else ["event_f1", "untreated event_f1"]
        hidden.append(f"untreated {control_key(self.metric)}")
        if len(ranked):
            caption = (
                "The detectors that fit, by their mean over the trials; median and range shown. "
                f"{EQUAL_TERMS} Columns that do not say otherwise are treated. {RULE}"
            )
            ranking = ranked[["rank", *shown]].assign(**treated.columns(ranked.index))
            report.table("ranking", ranking, caption, headline=True, hide=hidden)
            best = list(ranked["label"][:8])
            trial = cells.datasets[0]
            figure = comparison_figure(cells, trial, "The first ones", only=best, treated=True)
            caption = "The treated alarms of the first detectors, in the first trial."
            report.figure("alarms", figure, caption, lead=True)
        caption = "The controls, and the detectors that do not fit or did not finish."
        report.table("others", table.loc[~fits, [*shown, "status"]], caption, hide=hidden)

    def _contest(self, cells: Cells, ranked: pd.DataFrame, kind: str) -> Contest:
        one_series = dict.fromkeys(cells.datasets, self.series.name)
        figures = ranked[_SCORES[kind]].sort_values(ascending=False, kind="stable")
        return Contest(
            figures, standings(cells, f"{kind}_{self.metric}", one_series), self.detectors
        )

    def _advice(self, ranked: pd.DataFrame, treated: Contest, raw: Contest) -> str:
        limit = f"a {self.latency} of {microseconds(self.budget_us)} a point"
        if ranked.empty:
            return f"No detector fits {limit}; raise experiment.budget_us."

        def claim(winner: str) -> str:
            name, score, untreated = ranked.loc[winner, ["detector", *_SCORES.values()]]
            helps = score > untreated and not winner.startswith("salad_plus")  # it has the stage
            return (
                f"take {name}{', with `alerts=episodes`' * bool(helps)}, which scores {score:.3f}"
            )

        advice = treated.conclusion(f"For {self.series.name}, within {limit}", claim)
        best = -np.inf if treated.winner is None else treated.figures[treated.winner]
        if raw.winner is not None and raw.figures[raw.winner] > best:
            name, score = ranked.loc[raw.winner, ["detector", _SCORES["untreated"]]]
            advice += f" Untreated, {name} scores higher: {score:.3f}, and clear of its controls."
        return advice

    def _figures(self) -> dict[str, str]:
        """The tables' columns, and the metric in each. A plain name has the treated figure."""
        controls = ["chance_f1", "blind_f1"] if self.metric == "paper_f1" else []
        columns: dict[str, str] = {}
        for name in (
            self.metric,
            control_key(self.metric),
            *controls,
            "event_f1",
            "vus_pr",
            "alarms",
        ):
            columns |= {name: f"treated_{name}", f"untreated {name}": f"untreated_{name}"}
        return columns

    def _row(self, cells: Cells, detector: str) -> dict[str, object]:
        runs = [run for dataset in cells.datasets for run in cells.finished(dataset, detector)]
        status = next((s for d in cells.datasets if (s := cells.status(d, detector))), "")
        time = np.median([run.metrics[_LATENCIES[self.latency]] for run in runs] or np.nan)
        fits = bool(not status and time <= self.budget_us)
        return {
            "label": detector,
            "detector": cells.marked(detector),
            **{
                column: np.mean([run.metrics[f"{kind}_{self.metric}"] for run in runs] or np.nan)
                for kind, column in _SCORES.items()
            },
            **{
                column: spread([run.metrics[key] for run in runs], 0 if "alarms" in key else 3)
                for column, key in self._figures().items()
            },
            "time_us": time,
            "time": marked_time(float(time), runs) if runs else "",
            "fits": fits,
            "status": status or ("control" if fits else "too slow"),
        }

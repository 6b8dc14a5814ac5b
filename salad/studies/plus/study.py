"""``experiment=salad_plus``: how well SALAD+ does on sources that its fit has not seen."""

from typing import Any

import pandas as pd

from salad import paths, recipe
from salad.config import Config
from salad.core.errors import number, whole
from salad.detectors.plus.parts import parts_named
from salad.launchers.job import Job
from salad.run_folder.result import Result
from salad.studies.cells import Cells
from salad.studies.figures import comparison_figure
from salad.studies.grid import GridStudy, seed_list
from salad.studies.plus import corpus, fitting, tables, trial
from salad.studies.plus.folds import FITTED, GROUPS_OUT, SOURCES_OUT, fit_variants
from salad.studies.report import Report

_NAME = "salad_plus"
_FIT_JOBS = 2  # each reads all the series once, so more would cost more than they save


class PlusStudy(GridStudy):
    """The arguments are the keys of experiments/salad_plus.yaml. The grid adds other detectors."""

    def __init__(
        self,
        series: str,
        candidates: Config,
        noise_seeds: int,
        folds: list[list[str]] | None = None,
        ablations: Config | None = None,
        generated: int = corpus.GENERATED_SERIES,
        steps: int = fitting.STEPS,
        fit_seeds: list[int] | int = 3,
        **grid: Any,
    ) -> None:
        super().__init__(**grid)
        self.data: Config = {"pattern": str(series), "generated": whole("generated", generated, 8)}
        self.noise_seeds, self.steps = whole("noise_seeds", noise_seeds), whole("steps", steps)
        self.folds, self.fit_seeds = folds or [[], [], []], seed_list(fit_seeds)
        self.ablations = {
            f"no {name}": list(parts_named(parts)) for name, parts in (ablations or {}).items()
        }
        given = dict(candidates)
        self.thresholds = sorted({1.0, *(number("a threshold", t) for t in given.pop("threshold"))})
        control, episodes = (
            paths.built_in("detector", tables.CONTROL),
            paths.built_in("alerts", "episodes"),
        )
        controls = {tables.CONTROL: {"alerts": episodes}, tables.UNTREATED: {}}
        self.others = {name: recipe.compose(control, keys) for name, keys in controls.items()} | {
            f"{key} {value}": recipe.compose(_NAME, {key: value})
            for key, values in given.items()
            for value in values
        }

    def jobs(self) -> list[Job]:
        self.items = corpus.select(**self.data)
        off = {SOURCES_OUT: [], GROUPS_OUT: [], **self.ablations}
        variants = [[name, seed, parts] for name, parts in off.items() for seed in self.fit_seeds]
        fit = {"data": self.data, "folds": self.folds, "steps": self.steps}
        noise = {"recipe_": recipe.compose(_NAME), "seeds": self.noise_seeds}
        names = {"series": [item.name for item in self.items]}  # more data is another fit
        return [
            *(
                Job(
                    fit_variants,
                    fit | {"variants": variants[n::_FIT_JOBS]},
                    {"part": f"fit {n + 1}"},
                    names,
                )
                for n in range(_FIT_JOBS)
            ),
            Job(trial.false_alerts, noise, {"part": "noise"}),
            *super().jobs(),
        ]

    def more(self, results: list[Result]) -> list[Job]:
        fits = results[:_FIT_JOBS]
        if not all(fit.ok for fit in fits) or any("set" in result.labels for result in results):
            return []
        shared = {"folds": self.folds, "thresholds": self.thresholds, "others": self.others}
        shared["fitted"] = [str((fit.folder / FITTED).resolve()) for fit in fits]
        return [
            Job(
                trial.score_variants,
                shared | {"data": self.data | {"sets": [name], "fresh": True}},
                {"part": "scores", "set": name},
            )
            for name in dict.fromkeys(item.set for item in self.items)
        ]

    def report(self, results: list[Result], report: Report) -> None:
        for note in self.notes:
            report.text(note)
        scored = [r for r in results if r.ok and "set" in r.labels]
        if scored:
            rows = pd.concat(pd.read_parquet(r.folder / "rows.parquet") for r in scored)
            if (tsb_ad := rows["set"] == "tsb_ad").any():
                rows = rows[~tsb_ad | rows["series"].isin(corpus.leaderboard())]
            default = rows[rows["threshold"] == 1]
            tables.add_standing(report, default, list(self.others))
            tables.add_sources(report, rows)
            tables.add_ablation(report, default, list(self.ablations))
            tables.add_sensitivity(report, rows)
        if results[_FIT_JOBS].ok:
            rates = results[_FIT_JOBS].metrics
            table = pd.DataFrame(
                {
                    "noise": name,
                    "alerts per 5,000 points": rates[key],
                    "verdict": "met" if rates[key] <= 1 else "missed",
                }
                for key, name in trial.noise_names().items()
            )
            caption = f"Means of {self.noise_seeds} fresh series each. The target is at most 1."
            report.heading("Stationary noise")
            report.table("noise", table, caption)
        self.describe(Cells([result for result in results if "dataset" in result.labels]), report)

    def describe(self, cells: Cells, report: Report) -> None:
        if cells.finished("nyc", _NAME):
            shown = [d for d in (_NAME, "salad", "repad", "stl_mu_sigma") if d in cells.detectors]
            figure = comparison_figure(cells, "nyc", "New York taxi passengers", only=shown)
            report.heading("New York's taxis")
            report.figure("nyc", figure, "Each row has one detector's own alarms, and their count.")
        entries = [entry for entry in self.datasets if entry.group == corpus.GENERATED]
        metrics = {
            f"{title}, {kind}": f"{kind}_{metric}"
            for metric, title in (
                ("alert_f1", "alert F"),
                ("vus_pr", "VUS-PR"),
                ("event_f1", "event F"),
            )
            for kind in ("treated", "untreated")
        }
        rows = pd.DataFrame(
            {"detector": cells.marked(name), "family": entry.config.get("kind")}
            | {title: cells.median(entry.label, name, key) for title, key in metrics.items()}
            for entry in entries
            for name in cells.detectors
        ).fillna(0)
        if rows.empty:
            return
        table = (
            rows.groupby("detector").mean(numeric_only=True).sort_values("alert F, treated")[::-1]
        )
        families = rows.pivot_table("event F, untreated", "detector", "family")
        hidden = [*families, "event F, treated", "event F, untreated"]
        report.heading("On generated families")
        caption = (
            f"Means over {len(entries)} series. Other seeds of these families are in SALAD+'s fit. "
            "The others are told each period, and were not tuned. An unfinished cell counts as 0."
        )
        formerly = {f"{title}, untreated": title for title in ("event F", "VUS-PR")}
        report.table(
            "generated", table.join(families).reset_index(), caption, hide=hidden, formerly=formerly
        )

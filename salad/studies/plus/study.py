"""``experiment=salad_plus``."""

from itertools import product
from typing import Any

import pandas as pd

from salad import recipe
from salad.config import Config
from salad.core.errors import number, whole
from salad.data import nab
from salad.data.series import Series
from salad.detectors.plus_v1.detector import PARTS
from salad.evaluation.nab import scaled
from salad.runner.jobs.job import Job
from salad.runner.jobs.result import Result
from salad.studies.cells import Cells
from salad.studies.figures import comparison_figure
from salad.studies.grid import GridStudy
from salad.studies.plus.trial import NOISE_POINTS, false_alerts, leave_one_out, trial
from salad.studies.report import Report

_NAME, _DEFAULT, _GENERATED = "salad_plus", "defaults", "generated"
_COLUMNS = {
    "nab": "NAB",
    "nab_vus_pr": "NAB VUS-PR",
    "nyc_paper_f1": "NYC paper F",
    "mrt_paper_f1": "MRT paper F",
    "generated_event_f1": "generated event F",
    "generated_vus_pr": "generated VUS-PR",
}


class PlusStudy(GridStudy):
    """The grid sets SALAD+ against other detectors. ``candidates`` are settings to pick from."""

    def __init__(self, series: str, candidates: Config, noise_seeds: int, **grid: Any) -> None:
        super().__init__(**grid)
        self.pattern, self.noise_seeds = str(series), whole("noise_seeds", noise_seeds)
        self.rules = {
            "thresholds": [number("a threshold", each) for each in candidates["threshold"]],
            "quiets": [whole("a quiet", each, 0) for each in candidates["quiet"]],
        }
        self.ablations: Config = {_DEFAULT: {}} | {f"no {p}": {"without": [p]} for p in PARTS}
        self.settings = {
            f"rank {rank}, caution {caution}": {"rank": rank, "caution": caution}
            for rank, caution in product(candidates["rank"], candidates["caution"])
        }

    def jobs(self) -> list[Job]:
        categories: dict[str, list[Series]] = {}
        for name in nab.series_names(self.pattern):
            categories.setdefault(name.partition("/")[0], []).append(nab.load_nab(name))
        others: dict[str, list[Series]] = {}
        for entry in self.datasets:
            if entry.series is not None:
                others.setdefault(entry.group or entry.label, []).append(entry.series)
        jobs = []
        for label, options in (self.ablations | self.settings).items():
            plan = recipe.compose(_NAME, options)
            data = {"categories": categories, "others": others if label in self.ablations else {}}
            config = {"detector": plan["detector"]}
            jobs.append(Job(trial, {"recipe": plan, **data, **self.rules}, {"part": label}, config))
        noise = {"recipe": recipe.compose(_NAME), "seeds": self.noise_seeds}
        return [*jobs, Job(false_alerts, noise, {"part": "noise"}), *super().jobs()]

    def report(self, results: list[Result], report: Report) -> None:
        for note in self.notes:
            report.text(note)
        parts = {r.labels["part"]: r for r in results if r.ok and "part" in r.labels}
        noise = parts.pop("noise", None)
        cells = Cells([result for result in results if "dataset" in result.labels])
        if _DEFAULT in parts:
            held_out = self._held_out(parts)
            self._headline(parts[_DEFAULT].metrics, held_out, noise, cells, report)
            report.heading("Leaving one category out")
            caption = (
                "Each category is scored with the setting that is best on the other categories: "
                "any threshold and quiet of the study's list, with any of its ranks and cautions "
                "or with one part off. The views and the lists themselves were chosen with all of "
                "NAB in sight, so this is still somewhat optimistic."
            )
            report.table("held_out", held_out, caption, hide=["gain"])
            report.heading("Ablation")
            rows = [
                {"variant": label} | {t: parts[label].metrics.get(k) for k, t in _COLUMNS.items()}
                for label in self.ablations
                if label in parts
            ]
            caption = "One part off at a time. Nothing is tuned again."
            report.table("ablation", pd.DataFrame(rows), caption)
        self.describe(cells, report)

    def _held_out(self, parts: dict[str, Result]) -> pd.DataFrame:
        read = {label: pd.read_parquet(r.folder / "gains.parquet") for label, r in parts.items()}
        table = pd.concat(read, names=["variant"])
        gains = table["gain"].unstack("category")
        gains.index = [f"{label}, threshold {t:g}, quiet {q}" for label, t, q in gains.index]
        chosen = leave_one_out(gains)
        chosen["windows"] = table["windows"].groupby("category").first().round().astype(int)
        chosen["NAB score"] = list(map(scaled, chosen["gain"], chosen["windows"]))
        return chosen.reset_index(names="category")

    def _headline(
        self, ours: Config, held: pd.DataFrame, noise: Result | None, cells: Cells, report: Report
    ) -> None:
        honest = scaled(held["gain"].sum(), held["windows"].sum())
        report.metrics |= {"nab_standard": ours["nab"], "nab_standard_held_out": honest}
        rows = [
            ("NAB standard score, tuned on NAB", ours["nab"], "above 75", ours["nab"] > 75),
            ("The same, leaving one category out", honest, "", None),
        ]
        for name, least in (("nyc", 0.9), ("mrt", 0.95)):
            if (f1 := ours.get(f"{name}_paper_f1")) is not None:
                chance = cells.median(name, _NAME, "chance_f1")
                what = f"{name.upper()}, paper F (chance {chance:.3f})"
                rows.append((what, f1, f"at least {least}", f1 >= least))
        for key, rate in (noise.metrics if noise else {}).items():
            season = f"a season of {key[7:]}" if key != "season_0" else "no season"
            rows.append(
                (f"Alerts per 5,000 points of noise, {season}", rate, "at most 1", rate <= 1)
            )
        table = pd.DataFrame(rows, columns=["measure", "SALAD+ (ours)", "target", "verdict"])
        table["verdict"] = table["verdict"].map({True: "met", False: "missed"})
        report.heading("Targets")
        caption = (
            "One configuration and its default threshold everywhere. The noise is "
            f"{self.noise_seeds} Gaussian series of {NOISE_POINTS:,} points for each season."
        )
        report.table("targets", table, caption, headline=True)
        if cells.finished("nyc", _NAME):
            shown = [d for d in (_NAME, "salad", "repad", "stl_mu_sigma") if d in cells.detectors]
            figure = comparison_figure(cells, "nyc", "New York taxi passengers", only=shown)
            report.figure("nyc", figure, "Each row has one detector's alarms, and their count.")

    def describe(self, cells: Cells, report: Report) -> None:
        entries = [entry for entry in self.datasets if entry.group == _GENERATED]
        rows = pd.DataFrame(
            {"detector": cells.marked(name), "family": entry.config["kind"]}
            | {metric: cells.median(entry.label, name, metric) for metric in ("event_f1", "vus_pr")}
            for entry in entries
            for name in cells.detectors
        ).fillna(0)
        if rows.empty:
            return
        table = rows.pivot_table("event_f1", "detector", "family", sort=False)
        means = rows.groupby("detector")[["event_f1", "vus_pr"]].mean()
        table = means.set_axis(["event F", "VUS-PR"], axis=1).join(table)
        report.heading("On other kinds of series")
        caption = (
            f"Means over {len(entries)} generated series, then the event F of each family. Other "
            "seeds of the same families took part in tuning SALAD+. The other detectors are told "
            "each period, and were not tuned. An unfinished cell counts as 0."
        )
        report.table("generated", table.sort_values("event F")[::-1].reset_index(), caption)

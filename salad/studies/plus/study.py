"""``experiment=salad_plus``: how well SALAD+ does on sources that its fit has not seen."""

from typing import Any

import pandas as pd

from salad import recipe
from salad.config import Config
from salad.core.errors import choice, number, whole
from salad.detectors.plus.parts import PARTS
from salad.folder.result import Result
from salad.jobs.job import Job
from salad.studies.cells import Cells
from salad.studies.figures import comparison_figure
from salad.studies.grid import GridStudy
from salad.studies.plus import corpus, fitting, pooling, trial
from salad.studies.plus.figures import standing_figure, threshold_figure
from salad.studies.plus.trial import GROUPS_OUT, SOURCES_OUT, TUNED
from salad.studies.report import Report

_NAME, _CONTROL, _UNTREATED = "salad_plus", "four_sigma", "four_sigma, untreated"
_TARGETS = {pooling.TSB_AD: 0.56, pooling.UCR: 0.65, pooling.OPERATIONS: 0.55}
_KEPT = {pooling.NAB: 70, pooling.NYC: 0.9, pooling.MRT: 0.95}  # targets for the tuned figure
_LEFT_OUT = [pooling.TSB_AD, pooling.UCR, pooling.MICROSOFT, pooling.AIOPS, pooling.OPERATIONS]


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
        **grid: Any,
    ) -> None:
        super().__init__(**grid)
        self.data: Config = {"pattern": str(series), "generated": whole("generated", generated, 8)}
        self.noise_seeds, self.steps = whole("noise_seeds", noise_seeds), whole("steps", steps)
        self.folds = folds or [[], [], []]
        self.ablations = {
            f"no {name}": [choice("part", part, PARTS) for part in parts]
            for name, parts in (ablations or {}).items()
        }
        given = dict(candidates)
        self.thresholds = sorted({1.0, *(number("a threshold", t) for t in given.pop("threshold"))})
        controls = {_CONTROL: {"alerts": "episodes"}, _UNTREATED: {}}
        self.others = {name: recipe.compose(_CONTROL, keys) for name, keys in controls.items()} | {
            f"{key} {value}": recipe.compose(_NAME, {key: value})
            for key, values in given.items()
            for value in values
        }

    def jobs(self) -> list[Job]:
        self.items = corpus.select(**self.data)
        fit = {"data": self.data, "folds": self.folds, "ablations": self.ablations}
        noise = {"recipe_": recipe.compose(_NAME), "seeds": self.noise_seeds}
        names = {"series": [item.name for item in self.items]}  # more data is another fit
        return [
            Job(trial.fit_variants, fit | {"steps": self.steps}, {"part": "fit"}, names),
            Job(trial.false_alerts, noise, {"part": "noise"}),
            *super().jobs(),
        ]

    def more(self, results: list[Result]) -> list[Job]:
        if not results[0].ok or any("set" in result.labels for result in results):
            return []
        shared = {"folds": self.folds, "thresholds": self.thresholds, "others": self.others}
        shared["fitted"] = str((results[0].folder / "fitted.json").resolve())
        return [
            Job(
                trial.score_variants,
                shared | {"data": self.data | {"sets": [name], "fresh": True}},
                {"part": "scores", "set": name},
            )
            for name in dict.fromkeys(item.set for item in self.items)
            if name != "families"
        ]

    def report(self, results: list[Result], report: Report) -> None:
        for note in self.notes:
            report.text(note)
        scored = [r for r in results if r.ok and "set" in r.labels]
        if scored:
            rows = pd.concat(pd.read_parquet(r.folder / "rows.parquet") for r in scored)
            if (tsb_ad := rows["set"] == "tsb_ad").any():
                rows = rows[~tsb_ad | rows["series"].isin(corpus.leaderboard())]
            self._standing(rows[rows["threshold"] == 1], report)
            self._sensitivity(rows, report)
        if results[1].ok:
            rates = results[1].metrics
            table = pd.DataFrame(
                {
                    "noise": name,
                    "alerts per 5,000 points": rates[key],
                    "verdict": _met(rates[key] <= 1),
                }
                for key, name in trial.noise_names().items()
            )
            caption = f"Means of {self.noise_seeds} fresh series each. The target is at most 1."
            report.heading("Stationary noise")
            report.table("noise", table, caption)
        self.describe(Cells([result for result in results if "dataset" in result.labels]), report)

    def _standing(self, rows: pd.DataFrame, report: Report) -> None:
        variants = dict(tuple(rows.groupby("variant", sort=False)))
        figures = pd.DataFrame({name: pooling.figures(own) for name, own in variants.items()})
        figures = figures.reindex(columns=dict.fromkeys([SOURCES_OUT, GROUPS_OUT, *figures]))
        order = [name for name in (*_LEFT_OUT, *_KEPT, pooling.MIXED) if name in figures.index]
        table = figures.loc[order, [SOURCES_OUT, GROUPS_OUT, TUNED, *self.others]]
        table.loc[table.index.isin([pooling.NYC, pooling.MRT]), GROUPS_OUT] = None
        spread = pooling.intervals(variants[SOURCES_OUT]) if SOURCES_OUT in variants else {}
        table.insert(1, "its interval", pd.Series(spread, dtype=object))
        table["target"] = pd.Series(_TARGETS | _KEPT)
        table["verdict"] = [_verdict(name, row) for name, row in table.iterrows()]
        report.heading("Standing")
        caption = (
            "Left out: each series is scored by weights that were fitted without its whole source, "
            "or without its group of overlapping series. Tuned: by the bundled weights, whose fit "
            "saw it. Unless a verdict says tuned, it is on sources left out; and the control, "
            f"`{_CONTROL}`, must do worse, both with the episodes and fading that SALAD+ has and "
            "without. TSB-AD-U counts its Eva files."
        )
        targets, formerly = table.reset_index(names="measure"), {TUNED: "SALAD+ (ours)"}
        report.table("targets", targets, caption, headline=True, formerly=formerly)
        shown = table[table.index.isin(_LEFT_OUT)]
        if len(shown):
            report.figure(
                "standing", standing_figure(shown, _CONTROL), "As in the first table.", lead=True
            )
        each = (
            f"{name} {row[SOURCES_OUT]:.3g} (tuned {row[TUNED]:.3g}, control {row[_CONTROL]:.3g})"
            for name, row in table[table.index.isin([*_TARGETS, pooling.NAB])].iterrows()
        )
        report.conclusion(f"With whole sources left out of its fit, SALAD+ has: {'; '.join(each)}.")
        if pooling.NAB in table.index:
            tuned, left_out = table.loc[pooling.NAB, [TUNED, SOURCES_OUT]]
            report.metrics |= {"nab_standard": tuned, "nab_standard_held_out": left_out}
        ranked = rows[
            (rows["set"] == "tsb_ad")
            & rows["variant"].isin([SOURCES_OUT, GROUPS_OUT, TUNED, _CONTROL])
        ]
        if len(ranked):
            by_source = ranked.pivot_table("vus_pr", "source", "variant").reset_index()
            report.table("held_out", by_source, "TSB-AD-U's VUS-PR, by source.")
        if self.ablations and (
            measures := [m for m in (*_LEFT_OUT[:4], pooling.NAB) if m in order]
        ):
            ablation = figures.loc[measures].reindex(columns=[SOURCES_OUT, *self.ablations]).T
            caption = (
                "The networks are fitted again without one family of views, with sources left out. "
                "The rules for outliers and for evidence keep their views."
            )
            report.heading("Ablation")
            table = ablation.rename({SOURCES_OUT: "all views"}).reset_index(names="variant")
            report.table("ablation", table, caption, formerly={pooling.NAB: "NAB"})

    def _sensitivity(self, rows: pd.DataFrame, report: Report) -> None:
        rows = rows[
            rows["variant"].isin([SOURCES_OUT, TUNED]) & ~rows["set"].isin(["tsb_ad", "ucr"])
        ]
        table = pd.DataFrame(
            {"variant": variant, "threshold": threshold, **pooling.figures(own)}
            for (variant, threshold), own in rows.groupby(["variant", "threshold"])
        )
        wanted = [
            "variant",
            "threshold",
            pooling.MICROSOFT,
            pooling.AIOPS,
            pooling.NAB,
            pooling.CLEAN,
        ]
        table = table[[name for name in wanted if name in table]]
        report.heading("What the threshold trades")
        caption = "Lower finds more events, and raises more false alerts. The default is 1."
        report.figure("threshold", threshold_figure(table), caption)
        report.table("threshold", table, "The figures of that plot.")

    def describe(self, cells: Cells, report: Report) -> None:
        if cells.finished("nyc", _NAME):
            shown = [d for d in (_NAME, "salad", "repad", "stl_mu_sigma") if d in cells.detectors]
            figure = comparison_figure(cells, "nyc", "New York taxi passengers", only=shown)
            report.heading("New York's taxis")
            report.figure("nyc", figure, "Each row has one detector's own alarms, and their count.")
        entries = [entry for entry in self.datasets if entry.group == corpus.GENERATED]
        metrics = {
            f"{title}, {kind}": f"{kind}_{metric}"
            for metric, title in (("event_f1", "event F"), ("vus_pr", "VUS-PR"))
            for kind in ("treated", "untreated")
        }
        rows = pd.DataFrame(
            {"detector": cells.marked(name)}
            | {title: cells.median(entry.label, name, key) for title, key in metrics.items()}
            for entry in entries
            for name in cells.detectors
        ).fillna(0)
        if rows.empty:
            return
        table = rows.groupby("detector").mean().sort_values("event F, treated")[::-1]
        report.heading("On generated families")
        caption = (
            f"Means over {len(entries)} series. Other seeds of these families are in SALAD+'s fit. "
            "The others are told each period, and were not tuned. An unfinished cell counts as 0."
        )
        formerly = {f"{title}, untreated": title for title in ("event F", "VUS-PR")}
        report.table("generated", table.reset_index(), caption, formerly=formerly)


def _met(condition: bool) -> str:
    return "met" if condition else "missed"


def _verdict(measure: str, row: pd.Series) -> str | None:
    """
    >>> _verdict(pooling.UCR, pd.Series({SOURCES_OUT: 0.7, _CONTROL: 0.8, "target": 0.65}))
    'missed'
    """
    control = max(row[_CONTROL], row.get(_UNTREATED, row[_CONTROL]))
    if measure in _KEPT:
        return f"{_met(row[TUNED] >= row['target'] > control)}, tuned"
    if measure not in _LEFT_OUT:
        return None
    return _met(row[SOURCES_OUT] > control and not row[SOURCES_OUT] < row["target"])

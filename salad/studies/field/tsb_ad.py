"""Detectors on TSB-AD-U, among the methods whose figures are published file by file."""

from typing import Any

import pandas as pd

from salad.config import Config
from salad.core.errors import SaladError, choice
from salad.data.collections import published
from salad.evaluation.bootstrap import mean_interval
from salad.studies.cells import Cells
from salad.studies.field.base import INTERVALS, FieldStudy, span
from salad.studies.field.figures import cost_figure
from salad.studies.report import Report
from salad.studies.scoring import EQUAL_TERMS
from salad.studies.winner import TUNED, named

_AGREES = 0.001  # in VUS-PR, between our run of a method and the published one
_OFFLINE = (
    "The published methods are offline: they see the whole series or train on its prefix, and many "
    "centre a window on the point. Ours are causal, unless marked offline."
)


class TsbAdStudy(FieldStudy):
    """Mean VUS-PR, with the benchmark's own buffer for each file.

    Args:
        split: eva, the leaderboard's list; tuning; or all.
        twins: For a detector that is one of the published methods, that method's name. The report
            compares the two file by file.
    """

    def __init__(self, split: str = "eva", twins: Config | None = None, **field: Any) -> None:
        super().__init__(**field)
        self.overrides["split"] = choice("experiment.split", split, (*published.SPLITS, "all"))
        self.twins = twins or {}

    def describe(self, cells: Cells, report: Report) -> None:
        facts = self.facts()
        facts = facts[(facts["anomalous"] > 0) & (facts["anomalous"] < facts["points"])]
        treated, raw = (
            self.scores(cells, f"{kind}_vus_pr").loc[facts.index]
            for kind in ("treated", "untreated")
        )
        ranking = self.ranking(cells, treated, raw)
        report.metrics |= {f"{d}_vus_pr": score for d, score in ranking["treated"].items()}
        stands = self.standings(cells, "vus_pr")
        winner, finding = self.conclude(ranking, "mean VUS-PR of those run here", stands)
        report.heading("Mean VUS-PR")
        caption = f"{EQUAL_TERMS} {INTERVALS} A cell that did not finish counts as 0."
        self.show_ranking(report, ranking, caption)

        report.heading("Among the published methods")
        theirs, marks = self._published(facts, report), {}
        if len(theirs):
            ours, own = (table.loc[theirs.index].fillna(0) for table in (treated, raw))
            self._leaderboard(cells, report, theirs, ours, own)
            if winner is not None:
                finding += " " + self._among(theirs, winner, ours[winner], own[winner])
        if len(theirs) == len(facts):
            means = theirs.mean()
            marks = {
                f"{means.idxmax()}, published": means.max(),
                "median published": means.median(),
            }
        report.conclusion(finding)
        caption = f"Accuracy against cost. {_OFFLINE}"
        report.figure(
            "accuracy_and_time", cost_figure(ranking, "mean VUS-PR", marks), caption, lead=True
        )
        self._by_source(cells, report, treated[ranking.index], raw, theirs)
        self.other_metrics(cells, report, ranking)
        self._compare_twins(report, raw, theirs)
        self.describe_series(cells, report, treated, "treated VUS-PR")

    def _published(self, facts: pd.DataFrame, report: Report) -> pd.DataFrame:
        """The published figures on those of our series that are the benchmark's own."""
        folders = self.configs[0].get("folders")
        try:
            (theirs, missing), expected = published.vus_pr(folders), published.file_facts(folders)
        except SaladError as error:
            report.text(f"The published figures are missing: {error}.")
            return pd.DataFrame()
        if missing:
            report.text(f"The published figures of {', '.join(missing)} are missing.")
        listed = facts.index.intersection(theirs.index, sort=False)
        ours, expected = facts.loc[listed, expected.columns], expected.loc[listed]
        differs = (ours != expected).any(axis=1)
        both = ours.join(expected.add_suffix(", published"))[differs].reset_index(names="series")
        caption = "These files are not as the benchmark describes them, so they are not compared."
        report.table("altered_files", both, caption)
        if differs.all():
            report.text("None of these series has published figures.")
        return theirs.loc[listed[~differs]]

    def _leaderboard(
        self,
        cells: Cells,
        report: Report,
        theirs: pd.DataFrame,
        treated: pd.DataFrame,
        raw: pd.DataFrame,
    ) -> None:
        groups = list(self.facts().loc[theirs.index, "group"])

        def row(name: str, scores: pd.Series, sight: str) -> Config:
            interval = span(*mean_interval(scores.to_numpy(), groups))
            return {
                "method": name,
                "sees": sight,
                "VUS-PR": scores.mean(),
                "95% interval": interval,
            }

        rows = [row(f"{method} (published)", theirs[method], "offline") for method in theirs]
        rows += [
            row(cells.marked(d), treated[d], "offline" if cells.is_offline(d) else "causal")
            | {"untreated": raw[d].mean()}
            | {
                "published ahead": f"{_ahead(theirs, treated[d])} treated, "
                f"{_ahead(theirs, raw[d])} untreated"
            }
            | ({TUNED: True} if d in named(self.detectors, self.fitted) else {})
            for d in treated
        ]
        table = pd.DataFrame(rows).sort_values("VUS-PR", ascending=False, kind="stable")
        table.insert(0, "rank", range(1, len(table) + 1))
        caption = (
            f"Every mean is over the same {len(theirs):,} files. {_OFFLINE} Ours are ranked by "
            "their treated figure. The published scores cannot be treated, so the untreated one is "
            "the like-for-like comparison. Time-RCD's figures leave out the training prefix."
        )
        report.table("leaderboard", table, caption)

    def _among(self, theirs: pd.DataFrame, name: str, treated: pd.Series, raw: pd.Series) -> str:
        """Where one of ours stands among the published methods."""
        groups, means = list(self.facts().loc[theirs.index, "group"]), theirs.mean()
        top = means.idxmax()
        gap = treated - theirs[top]
        interval = span(*mean_interval(gap.to_numpy(), groups))
        return (
            f"On the same {len(theirs):,} files, {_ahead(theirs, treated)} of {len(means)} "
            f"published methods are ahead of {name} ({_ahead(theirs, raw)} untreated). The best, "
            f"{top}, has {means[top]:.3f}: a difference of {gap.mean():+.3f}"
            + (f" (95% interval {interval})" if interval else "")
            + ". The published methods are offline; ours are causal unless marked."
        )

    def _by_source(
        self,
        cells: Cells,
        report: Report,
        treated: pd.DataFrame,
        raw: pd.DataFrame,
        theirs: pd.DataFrame,
    ) -> None:
        source = self.facts().loc[treated.index, "source"]
        report.heading("By source")
        for kind, scores in (("treated", treated), ("untreated", raw[treated.columns])):
            table = scores.fillna(0).groupby(source).mean().rename(columns=cells.marked).T
            if len(theirs) == len(scores):
                means = theirs.groupby(source).mean()
                top = theirs.mean().idxmax()
                table.loc[f"{top} (published, offline)"] = means[top]
                table.loc["median of the published (offline)"] = means.median(axis=1)
            table.columns = [f"{name} ({(source == name).sum()})" for name in table]
            caption = f"Mean VUS-PR, {kind}, with each source's number of series."
            report.table(f"by_source_{kind}", table.reset_index(names="detector"), caption)

    def _compare_twins(self, report: Report, raw: pd.DataFrame, theirs: pd.DataFrame) -> None:
        for detector, method in self.twins.items():
            if detector not in raw or method not in theirs:
                continue
            table = pd.DataFrame({"ours": raw[detector], "published": theirs[method]}).dropna()
            if table.empty:
                continue
            table["difference"] = table["ours"] - table["published"]
            table = table.sort_values("difference", key=abs, ascending=False)
            apart = table[table["difference"].abs() > _AGREES]
            report.heading(f"A check of the harness: {detector}")
            report.text(
                f"Untreated, `{detector}` is the published {method}, so both should give each file "
                f"the same VUS-PR. They agree to {_AGREES} on {len(table) - len(apart):,} of "
                f"{len(table):,} files. The "
                f"means are {table['ours'].mean():.4f} here and {table['published'].mean():.4f} "
                f"published. tables/{detector}_check.csv has every file."
            )
            report.data(f"{detector}_check", table.reset_index(names="series"))
            caption = (
                "The files on which they differ most. Stretches that repeat exactly get equal "
                "scores, and how rounding errors break those ties can move a file's figure."
            )
            report.table(f"{detector}_apart", apart[:10].reset_index(names="series"), caption)


def _ahead(theirs: pd.DataFrame, ours: pd.Series) -> int:
    return int((theirs.mean() > ours.mean()).sum())

"""Detectors on TSB-AD-U or -M, among the methods whose figures are published file by file."""

from typing import Any

import pandas as pd

from salad.config import Config
from salad.core.errors import SaladError, choice, flag
from salad.data.collections import published
from salad.evaluation.bootstrap import mean_interval
from salad.studies.cells import Cells
from salad.studies.field.base import INTERVALS, KINDS, FieldStudy, span
from salad.studies.field.figures import cost_figure
from salad.studies.report import Report
from salad.studies.scoring import EQUAL_TERMS
from salad.studies.winner import TUNED, named, users_own

_AGREES = 0.001  # in VUS-PR, between our run of a method and the published one
_AUC_PR = {
    "AUC-PR": "treated_auc_pr",
    "AUC-PR, untreated": "untreated_auc_pr",
    "AUC-PR, best control": "treated_control_auc_pr",
}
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
        auc_pr: Show AUC-PR beside VUS-PR.
        causal: Other people's mean AUC-PR of causal methods, by name, to show as context.
    """

    main_metrics = ("treated_vus_pr", "untreated_vus_pr")

    def __init__(
        self,
        split: str = "eva",
        twins: Config | None = None,
        auc_pr: bool = False,
        causal: Config | None = None,
        **field: Any,
    ) -> None:
        super().__init__(**field)
        self.overrides["split"] = choice("experiment.split", split, (*published.SPLITS, "all"))
        self.twins, self.causal = twins or {}, causal or {}
        self.auc_pr = flag("experiment.auc_pr", auc_pr)
        self._own_half = self._half(published.UNIVARIATE)

    def _half(self, otherwise: str) -> str:
        """Which half of TSB-AD the dataset is, if it names one."""
        name = self.configs[0].get("collection")
        return str(name) if name in published.HALVES else otherwise

    def describe(self, cells: Cells, report: Report) -> None:
        facts = self.ranked_facts()
        treated, raw = (self.scores(cells, f"{kind}_vus_pr").loc[facts.index] for kind in KINDS)
        ranking = self.ranking(cells, treated, raw)
        report.metrics |= {f"{d}_vus_pr": score for d, score in ranking["treated"].items()}
        stands = self.standings(cells, "vus_pr")
        winner, finding = self.conclude(ranking, "mean VUS-PR of those run here", stands)
        report.heading("Mean VUS-PR")
        caption = f"{EQUAL_TERMS} {INTERVALS} A cell that did not finish counts as 0."
        if self.auc_pr:
            self._add_auc_pr(cells, report, ranking, facts.index)
        self.show_ranking(report, ranking, caption)

        report.heading("Among the published methods")
        theirs, marks = self._published(facts, report), {}
        if len(theirs):
            ours, own = (table.loc[theirs.index].fillna(0) for table in (treated, raw))
            self._leaderboard(cells, report, theirs, ours, own)
            if ranked := [d for d in [*users_own(self.detectors), winner] if d and d in ours]:
                finding += "\n\n" + self._among(theirs, list(dict.fromkeys(ranked)), ours, own)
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
        self._causal_context(report, ranking, len(facts))
        self._by_source(cells, report, treated[ranking.index], raw, theirs)
        self.other_metrics(cells, report, ranking)
        self._compare_twins(report, raw, theirs)
        self.describe_series(cells, report, treated, "treated VUS-PR")

    def _add_auc_pr(
        self, cells: Cells, report: Report, ranking: pd.DataFrame, series: pd.Index
    ) -> None:
        for place, (name, key) in enumerate(_AUC_PR.items(), ranking.columns.get_loc("low")):
            ranking.insert(place, name, self.means(self.scores(cells, key).loc[series]))
        report.metrics |= {f"{d}_auc_pr": score for d, score in ranking["AUC-PR"].items()}

    def _causal_context(self, report: Report, ranking: pd.DataFrame, count: int) -> None:
        if not (self.causal and self.auc_pr):
            return
        rows = [(f"{name} (StrAD)", figure, "all of Eva") for name, figure in self.causal.items()]
        ours = zip(ranking["detector"], ranking["AUC-PR, untreated"], strict=True)
        rows += [(name, figure, f"the {count:,} here") for name, figure in ours]
        report.heading("Other causal figures, as context")
        caption = (
            "StrAD (magaliparrino/StrAD) runs 29 methods causally on the Eva list, with its own "
            "harness, and publishes AUC-PR. Ours are untreated. This is no ranking: a mean over "
            "other files can differ by more than the methods do."
        )
        report.table(
            "causal_context", pd.DataFrame(rows, columns=["method", "AUC-PR", "files"]), caption
        )

    def _published(self, facts: pd.DataFrame, report: Report) -> pd.DataFrame:
        """The published figures on those of our series that are the benchmark's own."""
        where = (self.configs[0].get("folders"), self._half(self._own_half))
        try:
            (theirs, missing), expected = published.vus_pr(*where), published.file_facts(*where)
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
            row(cells.marked(d), treated[d], cells.sees(d))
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
            "the like-for-like comparison."
        )
        if "Time-RCD" in theirs:
            caption += " Time-RCD's figures leave out the training prefix."
        report.table("leaderboard", table, caption)

    def _among(
        self, theirs: pd.DataFrame, names: list[str], treated: pd.DataFrame, raw: pd.DataFrame
    ) -> str:
        """Where some of the detectors that were run here stand among the published methods."""
        groups, means = list(self.facts().loc[theirs.index, "group"]), theirs.mean()
        top = means.idxmax()
        said = [
            f"On the same {len(theirs):,} files, the best published method is {top}, with "
            f"{means[top]:.3f}."
        ]
        for name in names:
            gap = treated[name] - theirs[top]
            interval = span(*mean_interval(gap.to_numpy(), groups))
            said.append(
                f"{_ahead(theirs, treated[name])} of {len(means)} published methods are ahead of "
                f"{name} ({_ahead(theirs, raw[name])} without the alerts stage). Its difference "
                f"from {top} is {gap.mean():+.3f}"
                + (f" (95% interval {interval})." if interval else ".")
            )
        return " ".join(
            [*said, "The published methods see the whole series or train on its start."]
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
            table = self.source_table(cells, scores)
            if len(theirs) == len(scores):
                means = theirs.groupby(source).mean()
                top = theirs.mean().idxmax()
                table.loc[f"{top} (published, offline)"] = means[top].to_numpy()
                table.loc["median of the published (offline)"] = means.median(axis=1).to_numpy()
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

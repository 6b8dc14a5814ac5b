"""Detectors on whole systems: their alerts, their scores, and the channels that they blame."""

from salad.evaluation.accuracy import control_key
from salad.studies.cells import Cells
from salad.studies.field.base import INTERVALS, KINDS
from salad.studies.field.figures import ranking_figure
from salad.studies.field.operations import OperationsStudy
from salad.studies.report import Report


class SystemsStudy(OperationsStudy):
    """Ranks by VUS-PR too, as a mean over sources."""

    main_metrics = ("treated_alert_f1", "treated_vus_pr", "hit_rate")

    def opening(self) -> str:
        return f"By alert F on {self.coverage()}"

    def further_findings(self, cells: Cells, report: Report) -> list[str]:
        return [self._describe_vus(cells, report), *super().further_findings(cells, report)]

    def _describe_vus(self, cells: Cells, report: Report) -> str:
        series = self.ranked_facts().index
        if series.empty:
            return ""
        scores = {kind: self.scores(cells, f"{kind}_vus_pr").loc[series] for kind in KINDS}
        ranking = self.ranking(cells, scores["treated"], scores["untreated"], by_source=True)
        stands = self.standings(cells, "vus_pr")  # the single series say whether a lead is luck
        for kind, own in stands.items():
            blind = self.scores(cells, f"{kind}_{control_key('vus_pr')}").loc[series]
            for detector, control in self.means(blind, by_source=True).items():
                figure = ranking.loc[detector, kind]
                own[detector] = own[detector]._replace(figure=figure, control=control)
        _, finding = self.conclude(ranking, "VUS-PR", stands, "By VUS-PR")
        report.metrics |= {f"{d}_vus_pr": score for d, score in ranking["treated"].items()}

        report.heading("VUS-PR")
        caption = f"Means over the sources. {INTERVALS} A cell that did not finish counts as 0."
        hidden = ["low", "high", "cpu_us", "CPU per point", "series"]
        report.table("vus_ranking", ranking, caption, headline=True, hide=hidden)
        figure = ranking_figure(ranking, "VUS-PR", {})
        report.figure("vus_ranking", figure, "VUS-PR, as a mean over sources.")
        for kind in KINDS:
            table = self.source_table(cells, scores[kind][ranking.index])
            caption = f"Mean VUS-PR, {kind}, with each source's number of series."
            report.table(f"vus_by_source_{kind}", table.reset_index(names="detector"), caption)
        return finding

"""Detectors on the UCR anomaly archive: one answer for each series."""

from typing import Any

import pandas as pd

from salad.config import Config
from salad.studies.cells import Cells
from salad.studies.field.base import INTERVALS, FieldStudy
from salad.studies.field.figures import ranking_figure
from salad.studies.field.measures import answer_metrics
from salad.studies.report import Report
from salad.studies.scoring import EQUAL_TERMS


class UcrStudy(FieldStudy):
    """``published`` holds other methods' top-1 accuracy on the whole archive."""

    main_metrics = ("treated_top1", "untreated_top1", "control_top1")

    def __init__(self, published: Config | None = None, **field: Any) -> None:
        super().__init__(**field)
        self.measure, self.published = answer_metrics, published or {}

    def describe(self, cells: Cells, report: Report) -> None:
        treated, raw = (self.scores(cells, f"{kind}_top1") for kind in ("treated", "untreated"))
        chance = self.scores(cells, "top1_chance").max(axis=1).mean()
        ranking = self.ranking(cells, treated, raw)
        report.metrics |= {f"{d}_top1": score for d, score in ranking["treated"].items()}
        _, finding = self.conclude(ranking, "top-1 accuracy", self.standings(cells, "top1"))
        report.conclusion(f"{finding} A random guess has {chance:.3f}.")
        figure = ranking_figure(ranking, "top-1 accuracy", {})
        report.figure("ranking", figure, "The share of series answered rightly.", lead=True)
        report.heading("Top-1 accuracy")
        caption = (
            "The answer is the row of the highest score after the training prefix. It is right "
            "within the anomaly's length, or 100 rows if that is more, of the anomaly. "
            f"{EQUAL_TERMS} {INTERVALS} A cell that did not finish counts as wrong."
        )
        self.show_ranking(report, ranking, caption)
        caption = (
            "Published figures, second-hand from Table 1 of arXiv 2311.12550. These methods are "
            f"offline and ran on all 250 series; the figures above are on {len(treated):,}."
        )
        theirs = pd.DataFrame(self.published.items(), columns=["method", "top-1 accuracy"])
        report.table("published", theirs, caption)
        self.describe_series(cells, report, treated[treated == 0], "treated top-1")

"""The report: the paper's tables and figures, with its numbers beside ours."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from baselines.atad.learner import Settings
from salad.config import Config
from salad.data.series import Series
from salad.papers.atad import figures
from salad.papers.atad.claims import FIXED_K, claims
from salad.papers.atad.domain import LABEL_SETS, anomaly_count, relabel
from salad.papers.atad.outcomes import Outcome, Outcomes, match
from salad.papers.atad.plan import Plan
from salad.studies.report import Report
from salad.studies.verdicts import BEATS_RULE, FACTOR, NO_BETTER, NO_RESULT, RULE, is_near, verdict

_METHODS = {
    "iforest": "iForest (offline)",
    "ksigma": "K-Sigma (offline)",
    "shesd": "S-H-ESD (offline)",
    "rf": "RF",
    "atad": "ATAD",
    "atad_unshared": "ATAD, each label in one sub-domain",
    "nearest_label": "control: copy the nearest label",
    "always": "control: always alarm",
}
_OTHER_LABELS = "no verdict, other labels"
Row = dict[str, Any]


@dataclass
class Sections:
    report: Report
    outcomes: Outcomes
    targets: dict[str, list[Series]]
    label_sets: list[str]
    plan: Plan
    settings: Settings
    paper: Config

    def write(self) -> None:
        self._summary()
        self._data()
        self._comparison()
        self._unseen()
        self._effort()
        self._features()
        self._queries()
        self.report.data("trials", self.outcomes.lines)

    def _table(self, name: str, rows: list[Row], caption: str, **options: Any) -> None:
        self.report.table(name, pd.DataFrame(rows, dtype=object), caption, **options)

    def _against(
        self, target: str, ours: Outcome, printed: float | None, label_set: str | None = None
    ) -> Row:
        """A method with labels must also pass the control that only copies them."""
        controls = ("always", "nearest_label") if ours.labels else ("always",)
        found = (self.outcomes.best(target, name, label_set) for name in controls)
        control = max((each.f1 for each in found if each.scores), default=None)
        word = verdict(printed, ours.scores, control)
        if printed is not None and word != NO_RESULT and not self._same_task(target, label_set):
            word = _OTHER_LABELS
        return {"F1": ours.text, "paper": printed, "verdict": word}

    def _same_task(self, target: str, label_set: str | None) -> bool:
        """Whether our labels mark about as large a share of the points as the paper's."""
        series = [relabel(each, label_set or self.label_sets[0]) for each in self.targets[target]]
        points, anomalies = self.paper[target]["size"]
        return is_near(anomalies / points, anomaly_count(series) / sum(map(len, series)))

    def _summary(self) -> None:
        best, rows = self.outcomes.best, []
        for target in self.targets:
            atad = best(target, "atad")
            fixed = best(target, "atad", setting=f"K={self.settings.domains} p>0.5")
            rows.append(
                {"target": target}
                | self._against(target, atad, self.paper[target]["methods"]["atad"][2])
                | {"at defaults": fixed.f1, "RF": best(target, "rf").f1}
                | {"nearest label": best(target, "nearest_label").f1}
                | {"never queried": best(target, "unseen_atad").f1}
                | {"always alarm": best(target, "always").f1}
            )
            self.report.metrics[f"atad_f1_{target}"] = atad.f1
        self.report.text(
            "F1 is counted point by point, without the points that were labelled for training, as "
            "the median and range over the seeds. As in the paper, each method is shown at the "
            "setting that scores best on the test points, which flatters them all. Every forest "
            "has the same thresholds to choose from. Our labels are not the paper's, so a figure "
            "gets a verdict only where they mark about the same share of the points (within a "
            f"factor of {FACTOR}). {RULE} The control is alarming always or, for a method that "
            "takes labels, copying the nearest label."
        )
        self._table(
            "summary",
            rows,
            f"ATAD with {self.plan.label_share:.0%} of the target labelled. 'At defaults' has no "
            "chosen setting. 'Nearest label' uses no features: it copies the closest of RF's "
            "random labels in time, and so measures what neighbours leak. 'Never queried' is ATAD "
            "on series in which no point was labelled.",
            headline=True,
        )
        tested = claims(self.outcomes, list(self.targets), self.plan)
        caption = (
            f"The paper's claims in words. {BEATS_RULE} ATAD has K={self.settings.domains} here, "
            "so that it has no more settings to choose from than RF."
        )
        said = {(row["claim"], row["target"]): row["verdict"] for row in tested}
        # The file also gives each claim's verdicts side by side, under the names of the targets.
        wide = [row | {name: said[row["claim"], name] for name in self.targets} for row in tested]
        self._table("claims", wide, caption, hide=list(self.targets))
        words = [row["verdict"] for row in tested]
        self.report.conclusion(
            f"Of {len(words)} tests of the paper's claims, {words.count('holds')} hold, "
            f"{words.count(NO_BETTER)} are passed as well by a control, and "
            f"{words.count('does not hold')} do not hold."
        )

    def _data(self) -> None:
        self.report.heading("Data and labels")
        rows = []
        for target, series in self.targets.items():
            for name in ["Yahoo's own"] if target == "Yahoo" else self.label_sets:
                first = name not in self.label_sets[1:]
                points, anomalies = self.paper[target]["size"]
                labels = self.label_sets[0] if first else name
                atad = self.outcomes.best(target, "features_all" if first else "atad", labels)
                rows.append(
                    {"target": target, "labels": name, "series": len(series)}
                    | {"points": sum(map(len, series)), "paper's points": points}
                    | {"anomalous": anomaly_count([relabel(each, labels) for each in series])}
                    | {"paper's anomalous": anomalies}
                    | {"RF F1": self.outcomes.best(target, "rf", labels).text}
                    | {"nearest label": self.outcomes.best(target, "nearest_label", labels).f1}
                    | self._against(target, atad, self.paper[target]["methods"]["atad"][2], labels)
                )
        meanings = "; ".join(f"`{name}` is {LABEL_SETS[name]}" for name in self.label_sets)
        self.report.text(
            "The paper's counts of anomalous points are not NAB's, and we do not have its labels. "
            f"Here {meanings}. Every other table uses `{self.label_sets[0]}`. NAB's data and "
            "labels are Numenta's. A window is centred on its labelled point, so its first half "
            "often looks normal to features that see only the past. A target's source is every "
            f"other group of series, cut to {self.settings.source_points:,} examples; a forest "
            f"has {self.settings.trees} trees. Those sizes, the weight and sharing of labels, and "
            "the features' normalisation were chosen on the three NAB targets, with seed 100."
        )
        if "Yahoo" not in self.targets:
            self.report.text(
                "Yahoo was not run. With a licensed copy, set `experiment.yahoo_path`."
            )
        self._table(
            "table-4",
            rows,
            f"Table 4, and ATAD's F1 by label set at K={self.settings.domains}.",
            formerly={"F1": "ATAD F1"},
        )

    def _comparison(self) -> None:
        self.report.heading("Against other methods")
        rows = []
        for target in self.targets:
            for method, name in _METHODS.items():
                ours = self.outcomes.best(target, method)
                printed = self.paper[target]["methods"].get(method.removesuffix("_unshared"))
                precision, recall, f1 = printed or (None, None, None)
                rows.append(
                    {"target": target, "method": name, "setting": ours.setting}
                    | {"labels": ours.labels, "precision": ours.precision, "recall": ours.recall}
                    | {"paper's precision": precision, "paper's recall": recall}
                    | self._against(target, ours, f1)
                )
        caption = (
            "Table 5. Our ATAD gives each label to every sub-domain's forest; the paper gives it "
            "to one, which is the row after. The paper's K-Sigma row for Twitter cannot be right: "
            "its precision and recall give an F1 of 0.414."
        )
        self._table("table-5", rows, caption)

    def _unseen(self) -> None:
        self.report.heading("Series that were never queried")
        names = {"unseen_atad": "ATAD", "unseen_transfer": "transfer alone", "unseen_rf": "RF"}
        names |= {method: _METHODS[method] for method in ("iforest", "ksigma", "shesd", "always")}
        rows = [
            {"method": name} | {t: self.outcomes.best(t, method).text for t in self.targets}
            for method, name in names.items()
        ]
        caption = (
            "F1 where no neighbour can leak a label. Half of a target's series are queried and the "
            "others tested, then the halves change places and the counts are pooled. The tested "
            "half is kept from CORAL too."
        )
        self._table("never-queried", rows, caption)

    def _effort(self) -> None:
        self.report.heading("Labelling effort")
        families = {
            "supervised": ("table-6", "Table 6: a random forest on random labels."),
            "naive": ("table-9", "Table 9: active learning from a stratified start, no transfer."),
        }
        needed: figures.Needs = {target: [] for target in self.targets}
        for family, (name, caption) in families.items():
            rows = []
            for target, counts in needed.items():
                atad, printed = self.outcomes.best(target, FIXED_K), self.paper[target]
                ladder = self.outcomes.ladder(target, family, self.plan.shares(family))
                step, labels, reached = match(ladder, atad.f1)
                counts.append((labels, reached))
                rows.append(
                    {"target": target, "F1": step.text, "labels": step.labels}
                    | {"reaches ATAD": reached, "ATAD F1": atad.text, "ATAD labels": atad.labels}
                    | {"ratio": labels / atad.labels}
                    | {"paper's F1": printed[family][0], "paper's labels": printed[family][1]}
                    | {"paper's ATAD labels": printed["atad_labels"]}
                    | {"paper's ratio": printed[family][1] / printed["atad_labels"]}
                )
            rule = (
                "The fewest labels tried that reach ATAD's F1 at its default K, or else the most "
                "tried. The ratio of labels is interpolated from the step before; at the first "
                "step it is an upper bound."
            )
            self._table(name, rows, f"{caption} {rule}")
        for target, counts in needed.items():
            counts.append((self.outcomes.best(target, "atad").labels, True))
        theirs = {
            target: [each["supervised"][1], each["naive"][1], each["atad_labels"]]
            for target, each in self.paper.items()
        }
        figure = figures.labels_needed(needed, theirs)
        caption = "Figure 4: the labels needed to match ATAD's F1."
        self.report.figure("figure-4", figure, caption, lead=True)

    def _features(self) -> None:
        self.report.heading("Features")
        rows = [
            {"target": target, "features": group}
            | self._against(target, self.outcomes.best(target, f"features_{group}"), printed)
            for target in self.targets
            for group, printed in self.paper[target]["features"].items()
        ]
        self._table("table-7", rows, f"Table 7, at K={self.settings.domains}.")
        rows = []
        for target in self.targets:
            ours, printed = self.outcomes.top_features(target), self.paper[target]["important"]
            shared = f"{len(set(ours) & set(printed))} of {len(printed)}"
            lists = {"ours": ", ".join(ours), "paper": ", ".join(printed)}
            rows.append({"target": target, **lists, "in both": shared})
        caption = "Table 8: by mean decrease in impurity. An error metric sums its three windows."
        self._table("table-8", rows, caption)

    def _queries(self) -> None:
        self.report.heading("Active learning")
        best, plan, rows = self.outcomes.best, self.plan, []
        ways = {"U": "context_0", "UCD": f"context_{plan.context}", "random": "random"}
        for target in self.targets:
            for name, way in ways.items():
                printed = self.paper[target]["rounds"][name]
                steps = [best(target, f"{way}_round_{n + 1}") for n in range(plan.rounds)]
                rows.append(
                    {"target": target, "method": name, "base": best(target, "base").f1}
                    | {f"round {n + 1}": step.f1 for n, step in enumerate(steps[:-1])}
                    | {"paper's earlier rounds": ", ".join(f"{f1:.3f}" for f1 in printed[:-1])}
                    | self._against(target, steps[-1], printed[-1])
                )
        caption = (
            f"Table 10: {plan.round_size} labels a round, no transfer. F1 is the last round's."
        )
        self._table("table-10", rows, caption)
        contexts = plan.all_contexts
        curves = {
            target: [best(target, f"context_{each}_round_{plan.rounds}") for each in contexts]
            for target in self.targets
        }
        caption = (
            "Figure 5: the same with other contexts; 0 is U. Bands span the seeds. The paper says "
            "that F1 first rises and then falls."
        )
        self.report.figure("figure-5", figures.context_curves(contexts, curves), caption)

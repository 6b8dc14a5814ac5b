"""``experiment=atad_paper``: each target in turn, with every other group of series as source."""

from typing import Any

from baselines.atad.learner import Settings
from salad.config import Config
from salad.core.errors import SaladError, choice, whole
from salad.data import nab, yahoo
from salad.data.series import Series
from salad.launchers.job import Job
from salad.papers.atad import unsupervised
from salad.papers.atad.domain import LABEL_SETS
from salad.papers.atad.outcomes import Outcomes
from salad.papers.atad.plan import Plan
from salad.papers.atad.sections import Sections
from salad.papers.atad.trials import PARTS, run_part
from salad.run_folder.result import Result
from salad.studies.report import Report
from salad.studies.study import Study

#: For each NAB target: its series, and those that may not be its source.
_NAB = {
    "AWS": ("realAWSCloudwatch/", "realAWSCloudwatch/"),
    "Artificial": ("artificialWithAnomaly/", "artificial"),  # the quiet twins share its generators
    "Twitter": ("realTweets/", "realTweets/"),
}


class AtadPaper(Study):
    def __init__(
        self,
        title: str,
        targets: list[str],
        yahoo_path: str | None,
        seeds: int | list[int],
        labels: list[str],
        plan: Config,
        forests: Config,
        paper: Config,
    ) -> None:
        super().__init__(title)
        self.targets = [choice("target", name, _NAB) for name in _listed("targets", targets, 0)]
        self.yahoo_path = None if yahoo_path is None else str(yahoo_path)
        self.labels = [choice("label set", name, LABEL_SETS) for name in _listed("labels", labels)]
        listed = (
            _listed("seeds", seeds) if isinstance(seeds, list) else range(whole("seeds", seeds))
        )
        self.seeds = [whole("a seed", seed, 0, 2**32 - 1) for seed in listed]
        try:
            self.plan, self.settings = Plan(**plan), Settings(**forests)
        except TypeError as error:
            raise SaladError(f"the study's plan or forests has a wrong key: {error}") from None
        if not self.targets and self.yahoo_path is None:
            raise SaladError("the study needs a target: give experiment.targets or yahoo_path")
        self.paper = paper
        self.sides: dict[str, tuple[list[Series], list[Series]]] = {}

    def jobs(self) -> list[Job]:
        self.sides = self._load()
        return [job for name in self.sides for job in self._jobs_for(name)]

    def report(self, results: list[Result], report: Report) -> None:
        targets = {name: target for name, (_, target) in self.sides.items()}
        outcomes = Outcomes(results, self.labels[0])
        Sections(
            report, outcomes, targets, self.labels, self.plan, self.settings, self.paper
        ).write()

    def _load(self) -> dict[str, tuple[list[Series], list[Series]]]:
        """Each target's source and its own series."""
        public = {name: nab.load_nab(name, "points") for name in nab.series_names()}
        path = self.yahoo_path
        names = [] if path is None else yahoo.series_names(path, benchmark="A1")
        licensed = [yahoo.load_yahoo(path, name) for name in names]
        sides = {"Yahoo": (list(public.values()), licensed)} if licensed else {}
        for target in self.targets:
            own, barred = _NAB[target]
            source = [series for name, series in public.items() if not name.startswith(barred)]
            chosen = [series for name, series in public.items() if name.startswith(own)]
            sides[target] = (source + licensed, chosen)
        return sides

    def _jobs_for(self, name: str) -> list[Job]:
        source, target = self.sides[name]
        main, *others = self.labels

        def job(function: Any, title: str, labels: str, **arguments: Any) -> Job:
            seed = {"seed": arguments["seed"]} if "seed" in arguments else {}
            names = {"target": name, "part": title, "label_set": labels, **seed}
            config = {"plan": vars(self.plan), "forests": vars(self.settings)}
            arguments |= {"target": target, "labels": labels}
            return Job(function, arguments, names, config if function is run_part else {})

        parts = [(part, main) for part in PARTS if part != "other_labels"]
        parts += [("other_labels", labels) for labels in others if name != "Yahoo"]
        shared = {"source": source, "plan": self.plan, "settings": self.settings}
        jobs = []
        for seed in self.seeds:
            jobs += [job(run_part, p, labels, part=p, seed=seed, **shared) for p, labels in parts]
            jobs.append(job(unsupervised.isolation_forest, "iforest", main, seed=seed))
        return [*jobs, job(unsupervised.on_raw_values, "raw values", main)]


def _listed(key: str, value: Any, least: int = 1) -> list[Any]:
    entries = [value] if isinstance(value, str) else value
    if not isinstance(entries, list) or len(entries) < least:
        raise SaladError(f"the study's {key} must be a list, not {value!r}")
    return entries

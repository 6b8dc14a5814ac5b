"""What a study is. Its YAML file names a subclass in ``_target_`` and gives the arguments."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from salad.config import Config
from salad.data.series import Series
from salad.launchers.job import Job
from salad.run_folder.result import Result
from salad.studies.report import Report


class Study(ABC):
    """Lists its jobs, and reports on their results. The engine does all that lies between."""

    #: Whether the report gives latencies. If so, MLflow waits until the last job is done.
    timed: bool = False
    #: The metrics of a cell that answer the study's question. MLflow's table shows them first.
    main_metrics: Sequence[str] = ()
    #: Whether the study runs on the command line's ``dataset=``, which then is in :attr:`series`.
    takes_dataset: ClassVar[bool] = False
    series: Series
    #: Whether ``dataset=`` may name a collection, whose config then is in :attr:`collection`.
    takes_collection: ClassVar[bool] = False
    collection: Config | None = None

    def __init__(self, title: str) -> None:
        self.title = str(title)

    @abstractmethod
    def jobs(self) -> list[Job]:
        """Every cell. Each one's labels must differ from the others'."""

    def more(self, results: list[Result]) -> list[Job]:
        """Further cells that depend on the results so far. It is asked until it gives none."""
        return []

    @abstractmethod
    def report(self, results: list[Result], report: Report) -> None:
        """Add text, tables and figures. ``results`` match the jobs, and some may not be ``ok``."""

"""The launcher that a sweeper plug-in gets. Hydra takes launchers only from ``hydra_plugins``.

The wheel installs nothing under that name, so a sweep puts this folder on the path to import it.
"""

from collections.abc import Sequence
from typing import Any

from hydra.core.utils import JobReturn
from hydra.plugins.launcher import Launcher


class SaladLauncher(Launcher):
    """Hands each batch of proposed runs to the task function, which performs them all."""

    def setup(self, *, hydra_context: Any, task_function: Any, config: Any) -> None:
        self.perform = task_function

    def launch(
        self, job_overrides: Sequence[Sequence[str]], initial_job_idx: int = 0
    ) -> Sequence[JobReturn]:
        return list(self.perform(job_overrides))

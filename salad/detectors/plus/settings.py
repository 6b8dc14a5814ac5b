"""What SALAD+ keeps of its options, whether it judges single values or rows."""

from typing import Any

from salad.alerts import HALF_LIFE, Episodes
from salad.core.errors import number
from salad.detectors.plus import network
from salad.detectors.plus_v1.episodes import Episodes as Quiet


class Settings:
    """The network is shared between detectors, so a copy of one loads it again from ``source``."""

    def _configure(
        self,
        threshold: float,
        quiet: int | None,
        caution: float,
        parts: tuple[str, ...],
        weights: str | None,
    ) -> None:
        self.threshold = number("threshold", threshold)
        self.caution = number("caution", caution, closed=True)
        self.quiet = None if quiet is None else Quiet(threshold, quiet)
        self.episodes = Episodes(half_life=0 if "fading" in parts else HALF_LIFE)
        self.source = None if weights is None else str(weights), parts
        self._load_model()

    def _load_model(self) -> None:
        self.model = network.load(*self.source)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"model": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._load_model()

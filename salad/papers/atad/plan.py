"""The study's protocol."""

from dataclasses import dataclass

from salad.core.errors import SaladError, number, whole


@dataclass(frozen=True)
class Plan:
    """The keys under ``plan`` in the study's file, which explains them."""

    label_share: float
    rounds: int
    context: int
    domains: list[int]
    thresholds: list[float]
    supervised_shares: list[float]
    naive_starts: list[float]
    round_size: int
    contexts: list[int]

    def __post_init__(self) -> None:
        whole("plan.rounds", self.rounds)
        whole("plan.round_size", self.round_size)
        whole("plan.context", self.context, 0)
        number("plan.label_share", self.label_share, 0, 0.5)
        for name in ("domains", "contexts", "thresholds", "supervised_shares", "naive_starts"):
            if not isinstance(values := getattr(self, name), list) or not values:
                raise SaladError(f"plan.{name} must be a list with at least one entry")
            for value in values:
                if name in ("domains", "contexts"):
                    whole(f"each of plan.{name}", value, int(name == "domains"))
                else:
                    number(f"each of plan.{name}", value, 0, 1)

    @property
    def all_contexts(self) -> list[int]:
        """Figure 5's, with those of U and UCD."""
        return sorted({0, self.context, *self.contexts})

    def shares(self, family: str) -> list[float]:
        return self.supervised_shares if family == "supervised" else self.naive_starts

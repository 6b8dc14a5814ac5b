"""The alerts stage, which any detector can take. docs/alerts.md explains it.

A detector's raw alarm is measured against the usual values (:mod:`.usual`), may be held back by an
operator's rules (:mod:`.rules`), and then joins an episode (:mod:`.episodes`). What the detector
itself said stays in the traces ``raw_score`` and ``raw_alarm``.
"""

from salad.alerts.episodes import CALM, ESCALATION, HALF_LIFE, Episodes, untreated
from salad.alerts.stage import Treated, with_episodes, with_rules

__all__ = [
    "CALM",
    "ESCALATION",
    "HALF_LIFE",
    "Episodes",
    "Treated",
    "untreated",
    "with_episodes",
    "with_rules",
]

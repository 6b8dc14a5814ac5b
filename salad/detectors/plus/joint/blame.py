"""Which channels an alarm is about, and a sentence that says what each did."""

from typing import Any

import numpy as np

from salad.alerts.reasons import quantity
from salad.core.channels import BLAME, MOST_BLAMED, Channels
from salad.core.state import Floats
from salad.detectors.plus.joint.pooling import Pooled
from salad.detectors.plus.joint.reader import Reader, Stretch
from salad.detectors.plus.joint.relations import EXPECTED
from salad.detectors.plus.joint.signs import MANY, RELATION
from salad.detectors.plus.reasons import explain
from salad.detectors.plus.watch import Finding

_SURPRISED = 0.5  #: Tuned: a channel with this much surprise of its own shares the blame.
_NEARLY = 0.85  #: Tuned: so does one that has this share of the highest score.
_TOLD = 3  #: Principled: more channels than this make a sentence too long to read.
_OFF_COURSE = 2.0  #: Principled: usual offsets that one channel in twenty passes by chance.


def explanation(
    channels: Channels, reader: Reader, stretch: Stretch, pooled: Pooled, row: int
) -> dict[str, Any]:
    """The traces of a row on which a sign alarms. Those with units are of the first channel."""
    scores, found = pooled.scores[row], stretch.found[:, row]
    order = [at for at in np.argsort(-scores, kind="stable").tolist() if stretch.read[at]]
    if pooled.sign[row] == RELATION:
        return _broken(channels, reader, stretch, order[0], row)
    if pooled.sign[row] == MANY:
        return _slight(channels, order, pooled.offsets[row])
    news, alarming = int(pooled.news[row]), found["alarm"] > 0
    surprised = (found["surprise"] > _SURPRISED) & (found["off_routine"] == 0)
    involved = alarming | surprised | (scores >= _NEARLY * scores[order[0]])
    places = sorted(
        (at for at in order if involved[at] and scores[at] > 0 or at in (order[0], news)),
        key=lambda at: (at != news, not alarming[at]),
    )
    named = places[:_TOLD]
    findings = [Finding(*found[at].item()) for at in named]
    told = [
        _what_it_did(finding, float(stretch.rows[row, at]), reader.bank.day(at))
        for at, finding in zip(named, findings, strict=True)
    ]
    parts = [f"in {_name(channels, at)}, {text}" for at, (_, text) in zip(named, told, strict=True)]
    if more := len(places) - len(named):
        parts.append(f"{more:,} more {'channels are' if more > 1 else 'channel is'} unusual too")
    lead = findings[0]
    return {
        BLAME: channels.blame(places[:MOST_BLAMED]),
        "kind": told[0][0],
        "reason": "; ".join(parts),
        "expected": lead.expected,
        "low": lead.low,
        "high": lead.high,
        "change": float(pooled.change[row]),
    }


def _what_it_did(found: Finding, value: float, day: int) -> tuple[str, str]:
    """A channel without a symptom of its own is told by its value."""
    routine = found.off_routine * found.alarm
    if found.leader >= 0 or routine:
        own = found._replace(change=routine or found.departure, off_routine=routine)
        return explain(own, value, day)
    return "unusual", f"the value {quantity(value)} is unusual for this channel"


def _broken(
    channels: Channels, reader: Reader, stretch: Stretch, at: int, row: int
) -> dict[str, Any]:
    partners, lag = reader.relations.partners_of(at)
    expected = float(stretch.related[at, row, EXPECTED])
    names = " and ".join(_name(channels, partner) for partner in partners)
    earlier = f", {lag} {'rows' if lag > 1 else 'row'} later" * (lag > 0)
    return {
        BLAME: channels.blame([at, *partners]),
        "kind": "broken relation",
        "reason": f"{_name(channels, at)} has stopped following {names}{earlier}: it is "
        f"{quantity(stretch.rows[row, at])}, where {quantity(expected)} would fit",
        "expected": expected,
    }


def _slight(channels: Channels, order: list[int], offsets: Floats) -> dict[str, Any]:
    off = [at for at in order if abs(offsets[at]) > _OFF_COURSE] or order[:1]
    named = off[:MOST_BLAMED]
    sides = (f"{_name(channels, at)} is {'high' if offsets[at] > 0 else 'low'}" for at in named)
    return {
        BLAME: channels.blame(named),
        "kind": "many channels",
        "reason": f"{len(off):,} of the {len(order):,} channels have left their courses at once: "
        + ", ".join(sides),
    }


def _name(channels: Channels, at: int) -> str:
    return "channel " * channels[at].isdecimal() + channels[at]

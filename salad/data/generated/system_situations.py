"""Situations of a whole system: many channels, and an incident that may show in none of them alone.

Sizes are in deviations of a channel's own noise.
"""

import zlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from salad.core.errors import choice, whole
from salad.core.state import Floats
from salad.data.generated.parts import START, Random, as_series, between, drifting, seeded
from salad.data.generated.situations import Situation
from salad.data.series import Series

WIDTHS = (4, 20, 100)
_ROWS, _ONSET = (1800, 3000), (0.75, 0.92)  # the ranges of the length, and of the incident's place
_STEPS = {"15min": 96, "30min": 48, "1h": 24}  # with the rows in a day
_MEMORIES = (0.0, 0.0, 0.5, 0.8)  # of a channel's noise
_PLAIN = (9.0, 16.0)  # the range of a fault that is plain in one channel
_SLIGHT, _TOGETHER = 2.0, 7.0  # the most that one channel moves, and the length of all their moves
_LAGS = (2, 13)


@dataclass
class _System:
    """A channel's value is its course plus its noise, times a unit."""

    rng: Random
    course: Floats
    noise: Floats
    onset: int
    unlearnt_rows: int = 0  #: in which an alert is neither right nor wrong

    def some(self, count: int) -> list[int]:
        return sorted(self.rng.choice(self.noise.shape[1], count, replace=False).tolist())

    def sign(self) -> float:
        return float(self.rng.choice([-1, 1]))


#: The incident's rows, and the places of its faulty channels.
_Fault = tuple[int, list[int]]


def _nothing(system: _System) -> _Fault:
    return 0, []


def _lone(system: _System) -> _Fault:
    """One channel leaves its course, for one row, for a few or for long."""
    rows, (at,) = int(system.rng.choice([1, 1, 3, 30])), system.some(1)
    system.noise[system.onset :][:rows, at] += system.sign() * between(system.rng, *_PLAIN)
    return rows, [at]


def _slight(system: _System) -> _Fault:
    """Most channels move a little, each to a side of its own."""
    rows, faulty = 40, system.some(max(3 * system.noise.shape[1] // 5, 4))
    for at in faulty:
        system.noise[system.onset :][:rows, at] += system.sign() * min(
            _SLIGHT, _TOGETHER / len(faulty) ** 0.5
        )
    return rows, faulty


def _cascade(system: _System) -> _Fault:
    """Half of the channels fail one after another, and recover together."""
    rows, faulty = 36, system.some(system.noise.shape[1] // 2)
    for order, at in enumerate(system.rng.permutation(faulty)):
        delay = 12 * order // len(faulty)
        system.noise[system.onset :][delay:rows, at] += system.sign() * between(system.rng, *_PLAIN)
    return rows, faulty


def _broken(system: _System, lag: int = 0) -> _Fault:
    """One channel follows another closely, but for a while it follows a series just like that."""
    rng, count, rows = system.rng, len(system.noise), 60
    leader, follower = system.some(2)
    memory = float(rng.choice(_MEMORIES))
    load, other = drifting(rng, count + lag, memory), drifting(rng, count, memory)
    system.course[:, follower] = np.roll(system.course[:, leader], lag)
    system.noise[:, leader], system.noise[:, follower] = load[lag:], load[:count]
    system.noise[system.onset :][:rows, follower] = other[:rows]
    system.noise[:, follower] += between(rng, 0.03, 0.12) * rng.standard_normal(count)
    return rows, [leader, follower]


def _lagged(system: _System) -> _Fault:
    return _broken(system, int(system.rng.integers(*_LAGS)))


def _commanded(system: _System) -> _Fault:
    """No incident: a command moves a channel at odd times, and a rare flag is set late."""
    count, (command, rare, moved) = len(system.noise), system.rng.permutation(system.some(3))
    system.noise[:, [command, rare]] = system.course[:, [command, rare]] = 0
    firsts = np.cumsum(system.rng.integers(80, 400, count // 80))
    system.unlearnt_rows = firsts[2]  # no one can know what a command does before it is given
    for first in firsts:
        system.noise[first : first + system.rng.integers(4, 30), command] = 1
    system.noise[system.onset :][:20, rare] = 1
    system.noise[:, moved] += between(system.rng, *_PLAIN) * system.noise[:, command]
    return 0, []


INCIDENTS: dict[str, Callable[[_System], _Fault]] = {
    "one_channel": _lone,
    "slight_in_many": _slight,
    "cascade": _cascade,
    "broken_relation": _broken,
    "lagged_relation": _lagged,
    "commands": _commanded,
    "none": _nothing,
}


def load_system_situation(incident: str, width: int, seed: int = 0) -> Series:
    """The series of :func:`system_situation`."""
    return system_situation(incident, width, seed).series


def system_situation(incident: str, width: int, seed: int = 0) -> Situation:
    """Half of the ``width`` channels share a daily swing and a load. Each has its own unit.

    >>> len(system_situation("broken_relation", 20).series.faulty_channels[0])
    2
    """
    choice("dataset.incident", incident, INCIDENTS)
    rng = seeded(seed, zlib.crc32(incident.encode()), whole("dataset.width", width, 4, 4000))
    count, step = int(rng.integers(*_ROWS)), str(rng.choice(list(_STEPS)))
    swing = np.sin(2 * np.pi * np.arange(count) / _STEPS[step])
    loaded, load = rng.random(width) < 0.5, drifting(rng, count, 0.9)
    course = np.outer(swing, loaded * rng.uniform(2, 12, width))
    own = np.column_stack([drifting(rng, count, rng.choice(_MEMORIES)) for _ in range(width)])
    share = loaded * rng.uniform(0, 0.7, width)
    noise = own * np.sqrt(1 - share**2) + np.outer(load, share)
    system = _System(rng, course, noise, int(count * rng.uniform(*_ONSET)))
    rows, faulty = INCIDENTS[incident](system)
    values = system.course + system.noise
    measured = ~np.isin(values, (0, 1)).all(axis=0)
    units, levels = 10 ** rng.uniform(-3, 6, width), rng.uniform(30, 300, width)
    values[:, measured] = (units * (levels + values))[:, measured]
    names = [f"metric_{at + 1}" for at in range(width)]
    events = np.array([[system.onset, system.onset + rows - 1]] if rows else [], int).reshape(-1, 2)
    series = as_series(
        f"{incident}-{width}-{seed}",
        values,
        pd.date_range(START, periods=count, freq=step),
        events,
        _STEPS[step],
        channels=names,
        faulty_channels=[[names[at] for at in faulty]] * len(events),
    )
    return Situation(series, 0, np.arange(count) < system.unlearnt_rows, events[:, 0].tolist())

"""``salad.check_detector`` passes sound classes, and names the rule that each faulty one breaks."""

import math
from collections import deque

import numpy as np
import pytest

import salad
from salad import Verdict
from salad.core.detector import WARMING_UP


class Sound(salad.Detector):
    """It declares no warm-up, and answers in NumPy's types."""

    def __init__(self, window=50):
        self.past = deque(maxlen=window)

    def _step(self, value):
        past = np.array(self.past) if len(self.past) < 100 else np.array([self.past[-1], 0])
        self.past.append(value)
        if len(past) < 2:
            return WARMING_UP
        score = abs(value - past.mean()) / (past.std() or 1)
        return Verdict(score, score > 3, True, {"expected": past.mean(), "odd": score > 2})


class Counted(salad.Detector):
    seen = 0

    def _step(self, value):
        self.seen += 1
        return self.judge(value)


def judging(judge):
    return type("Faulty", (Counted,), {"judge": judge})


class Poisoned(salad.Detector):
    mean = 0.0

    def update(self, value, timestamp=None):
        return self._step(value)

    def _step(self, value):
        self.mean = (self.mean + float(value)) / 2
        return Verdict(self.mean if math.isfinite(value) else math.nan, False)


class Peeking(Sound):
    def update_many(self, values, timestamps=None):
        found = super().update_many(values, timestamps)
        return found._replace(score=found.score / np.nanmax(found.score, initial=1))


class Forgetful(Sound):
    transient = ("past",)


class Opaque(Sound):
    def __init__(self):
        super().__init__()
        self.model = object()


class Leaking(Sound):
    """Its leak is small beside the rest of its state."""

    def __init__(self):
        self.table, self.past, self.seen = np.zeros(1_000_000), [], 0

    def _step(self, value):
        self.seen += 1
        self.past += [value] * (self.seen % 100 == 0)
        return Verdict(value, False)


class Jumps(salad.JointDetector):
    def __init__(self, channels=("a", "b"), weights=1, relative=True):
        super().__init__(channels)
        self.weights, self.relative, self.last = weights, relative, np.full(2, math.nan)

    def _step(self, row):
        self.last = np.where(np.isnan(self.last), row, self.last)
        scores = self.weights * np.abs(row - self.last) / (self.last if self.relative else 100)
        self.last = np.where(np.isnan(row), self.last, row)
        score = float(np.nanmax(scores))
        return Verdict(score, score > 0.5, True, self.channels.traces(np.abs(scores)))


def by_name(channels=("a", "b")):
    """It treats its channels unequally, but by their names and not by their places."""
    return Jumps(channels, np.array([{"a": 1, "b": 0.1}[name] for name in channels]))


class Silent(Jumps):
    def _step(self, row):
        return super()._step(row)._replace(traces={})


class Whole(salad.OfflineDetector):
    def __init__(self, centre=np.nanmedian):
        self.centre = centre

    def detect(self, values, step_seconds=None):
        scores = np.abs(values - self.centre(values))
        return salad.OfflineResult(scores, scores > 80)


@pytest.mark.parametrize("make", [Sound, lambda: Sound(window=8000), Jumps, by_name, Whole])
def test_a_sound_class_passes(make):
    salad.check_detector(make)


FAULTY = {
    "tuple": (judging(lambda _, x: (x, False)), "verdicts", "tuple"),
    "no score": (judging(lambda _, x: Verdict(None, False)), "verdicts", "is None"),
    "no flag": (judging(lambda _, x: Verdict(x, x - 100)), "verdicts", "alarm and ready"),
    "trace": (judging(lambda _, x: Verdict(x, False, True, {"value": x})), "verdicts", "called"),
    "crash": (judging(lambda s, x: Verdict(1 / (s.seen - 90), False)), "verdicts", "ZeroDivision"),
    "never ready": (judging(lambda *_: WARMING_UP), "warm-up", "never gets ready"),
    "early": (judging(lambda s, x: Verdict(x, s.seen == 3, s.seen > 9)), "warm-up", "point 4"),
    "relapse": (judging(lambda s, x: Verdict(x, False, s.seen != 99)), "warm-up", "no longer"),
    "poisoned": (Poisoned, "missing values", "no finite score"),
    "unseeded": (
        judging(lambda *_: Verdict(np.random.default_rng().random(), False)),
        "same seed",
        "score at point 2",
    ),
    "peeking": (Peeking, "no future", "instead of"),
    "forgetful": (Forgetful, "checkpoints", "instead of"),
    "opaque": (Opaque, "checkpoints", "cannot hold"),
    "hoarding": (lambda: Sound(window=None), "bounded memory", "still growing"),
    "leaking": (Leaking, "bounded memory", "still growing"),
    "order": (lambda: Jumps(weights=np.array([1, 0.1])), "channels", "another order"),
    "units": (lambda: Jumps(relative=False), "channels", "other units"),
    "no own scores": (Silent, "channels", "no trace score:a"),
    "offline": (lambda: Whole(np.mean), "missing values", "no finite score"),
}


@pytest.mark.parametrize(("make", "rule", "fault"), FAULTY.values(), ids=FAULTY)
def test_a_faulty_class_is_told_its_rule(make, rule, fault):
    with pytest.raises(salad.ContractError, match=f"breaks the rule '{rule}'.*{fault}") as caught:
        salad.check_detector(make)
    assert caught.value.rule == rule


def test_a_rule_can_be_skipped():
    salad.check_detector(Peeking, skip=["no future", "checkpoints"])


@pytest.mark.parametrize(
    ("make", "options", "cause"),
    [
        (Sound(), {}, "give a function"),
        (lambda one=Sound(): one, {}, "same detector each time"),  # noqa: B008
        (dict, {}, "must be a subclass"),
        (Sound, {"skip": "memory"}, "unknown rule 'memory'"),
    ],
)
def test_a_mistaken_call_is_explained(make, options, cause):
    with pytest.raises(salad.SaladError, match=cause):
        salad.check_detector(make, **options)

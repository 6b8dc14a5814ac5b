"""The loop: lines in, verdicts out, checkpoints between.

A verdict is always written before a checkpoint covers it. After a kill, a restart may therefore
repeat verdicts, with the same ``row``, but never leaves one out.
"""

import math
from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from salad.alerts.reasons import Past
from salad.alerts.rules import held_text
from salad.config import Config
from salad.core.channels import Channels
from salad.core.checkpoint import ALERT_RULES
from salad.core.detector import Detector
from salad.core.errors import SaladError
from salad.read.counter import Rate
from salad.read.errors import BadLine
from salad.read.stream.faults import Faults
from salad.read.stream.layout import Layout
from salad.read.stream.parser import Parser
from salad.read.stream.points import Point
from salad.read.wording import counted, quoted
from salad.recipe import build_streaming, on_channels
from salad.stream.hints import Hints
from salad.stream.lookout import Lookout, Wait
from salad.stream.messages import say
from salad.stream.output import Output, verdict_line
from salad.stream.resume import Resume, advance
from salad.stream.settings import MAX_KEYS, Settings
from salad.stream.signals import Stalled, Stop
from salad.stream.steps import Steps
from salad.stream.store import State, Store


class _Unreadable(SaladError):
    """The input cannot be read on. The verdicts so far stand, and are saved."""


class Session:
    def __init__(
        self, recipe: Config, settings: Settings, store: Store | None, output: Output, stop: Stop
    ) -> None:
        self.recipe, self.settings = recipe, settings
        self.store, self.output, self.stop = store, output, stop
        self.state = store.load() if store else State()
        self.faults, self.hints = Faults(say, settings.max_bad_lines), Hints(settings)
        self.parser = Parser(settings, self.faults, self.state, None not in self.state.detectors)
        self.resume = Resume(self.state, settings.resume)
        self.channels = Channels(self.state.channels) if self.state.channels else None
        self._late, self._begun = 0, False
        ruled = any(rule in (recipe.get("alerts") or ()) for rule in ALERT_RULES)
        self._held = Counter[str]() if ruled else None  # alarms, by the rule that held them back
        self._busy = False  # with new points, since it last waited
        self._first_row = self.state.rows
        self._saved = self._progress
        self.wait, self.lookout = Wait(), None
        if settings.watches_for_silence:
            self.lookout = Lookout(self.state.watch, settings, output)
        if settings.resample or settings.fills_zeros:
            self.state.steps = self.state.steps or Steps()
            self.state.steps.configure(settings)

    @property
    def _progress(self) -> tuple[int, int, int, str]:
        state = self.state
        return state.rows, state.points, state.watch.reports, state.unsent

    def run(self, batches: Iterable[list[str] | None]) -> None:
        """To the end of the input, a signal, or a reader that has gone."""
        ended, failure = False, None
        try:
            self.output.write(self.state.unsent.encode())
            ended = self._read(batches)
            if ended and not self.resume.replaying:
                self._end()
        except (BrokenPipeError, ConnectionResetError, Stalled):
            pass
        except OSError as error:
            failure = f"cannot write the verdicts: {error.strerror}"
        except _Unreadable as error:
            failure = str(error)
        self._save(last=True)
        if failure:
            raise SaladError(failure)
        if ended:
            self.resume.finish()
            self.parser.finish()
            self.hints.finish()
        self._summarise(ended)

    def _read(self, batches: Iterable[list[str] | None]) -> bool:
        """Whether the input came to its end. A batch of None is a pause."""
        for lines in batches:
            for line in lines or ():
                if self.stop.signal:
                    return False
                try:
                    points = self.parser.parse(line)
                except SaladError as error:
                    raise _Unreadable(str(error)) from None
                for point in points:
                    self._take(point)
            if lines is None:
                self._pause()
            elif self._busy:
                self._pass_time()
                self._rest()
            if self.stop.signal or self.output.is_closed():
                return False
            if self.store and self.store.is_due():
                self._save()
        return True

    def _rest(self) -> None:
        self._busy = False
        self.wait.begin()

    def _pause(self) -> None:
        if held := self.parser.points.release():
            for point in held:
                self._take(point)
            self._rest()
        if self.wait.pause():
            self._pass_time(self.wait.seconds)
            if self.lookout:
                self.lookout.listen(self.wait)

    def _pass_time(self, waited: float = 0.0) -> None:
        """Between two lines: the series that the others, or the wait, have left behind."""
        state = self.state
        if state.steps:
            self._judge_steps(state.steps.overdue(waited))
        if self.lookout and state.watch.may_be_overdue:
            self.lookout.look()

    def _end(self) -> None:
        self._pass_time()
        if self.lookout:
            self.lookout.look(last=True)
        if self.state.steps and self.store is None:
            self._judge_steps(self.state.steps.rest(self.faults))
        elif self.state.steps and self.settings.resample:
            say("note", "the last step stays open in the checkpoint, as more of it may come")

    def _take(self, point: Point) -> None:
        state, resume, series = self.state, self.resume, point.series
        if not self._begun:
            self._begin(self.parser.layout)
        if resume.active:
            covered = resume.covers(point)
            self.faults.quiet = resume.replaying  # the first run has reported its bad lines
            if covered:
                return
        waited = 0.0
        if not self._busy:
            self._busy, waited = True, self.wait.end()
        if point.line:
            self._pass_time()
        detector = state.detectors.get(series) or self._new_detector(point)
        if state.steps and detector:
            # Before the point counts as read, so that a restart in between finishes these steps.
            self._judge_steps(state.steps.before(point, waited))
        if self.store:
            advance(state, point.line)
        if detector is None:
            return
        if point.moment > state.latest.get(series, -math.inf):
            state.latest[series] = point.moment
        elif not (math.isnan(point.moment) or self.settings.resample):
            self._note_late(point)
        if self.lookout:
            self.lookout.see(point)
        if self.channels is None:
            self.hints.see(series, point.value)
        else:
            self.hints.see_row(series, self.channels, point.value)
        value = self._rates(point) if self.settings.counter else point.value
        if state.steps is None or state.steps.add(point, value, self.faults):
            self._judge(detector, point, value)

    def _judge_steps(self, steps: Iterable[Point]) -> None:
        for step in steps:
            self._judge(self.state.detectors[step.series], step, step.value)

    def _judge(self, detector: Detector, point: Point, value: Any) -> None:
        state, channels = self.state, self.channels
        if channels is not None and isinstance(value, float):  # a step with no row
            value = np.full(len(channels), value)
        verdict = state.pasts[point.series].explain(
            value, detector.update(value, point.time), channels
        )
        if self._held is not None:
            self._held[verdict.traces.get("held_by", "")] += 1
        state.rows += 1
        if verdict.alarm or not self.settings.alerts_only:
            self.output.write(verdict_line(state.rows - 1, point, value, verdict, channels))
        if self.store:
            every = self.settings.checkpoint_points
            if (every and not state.rows % every) or self.store.is_due():
                self._save()

    def _begin(self, layout: Layout | None) -> None:
        assert layout is not None
        self._begun, self.channels = True, layout.channels
        if self.settings.resume == "after" and not (layout.roles.time.used or layout.roles.across):
            raise SaladError("resume=after does not apply, as the input has no time_column")
        if not layout.keys and not layout.roles.several:
            self.settings.refuse("as the input has no key_column", "max_keys")

    def _new_detector(self, point: Point) -> Detector | None:
        limit = self.settings.max_keys or MAX_KEYS
        if len(self.state.detectors) < limit:
            recipe = on_channels(self.recipe, self.channels)
            detector = self.state.detectors[point.series] = build_streaming(recipe)
            self.state.pasts[point.series] = Past()
            return detector
        fault = f"the key {quoted(point.series)} is past max_keys={limit}"
        if self.settings.max_keys is None:
            raise _Unreadable(
                f"line {self.faults.line}: {fault}; set max_keys higher, or to {limit} to skip "
                "further keys"
            )
        self.faults.skip(BadLine(fault))
        return None

    def _rates(self, point: Point) -> Any:
        moment = point.moment if point.time else math.nan
        if self.channels is None:
            return self._rate(point.series, point.value, moment)
        totals = zip(self.channels, point.value.tolist(), strict=True)
        return np.array([self._rate((point.series, name), x, moment) for name, x in totals])

    def _rate(self, series: Hashable, total: float, moment: float) -> float:
        rate = self.state.rates.get(series) or self.state.rates.setdefault(series, Rate())
        had_unit = rate.seconds
        value = rate.of(total, moment)
        if rate.seconds != had_unit and series == next(iter(self.state.rates)):
            say("note", f"a counter, so values are its increase per {rate.per}")
        return value

    def _note_late(self, point: Point) -> None:
        self._late += 1
        if self._late == 1:
            hint = "; if the lines hold several series, set key_column" * (point.key is None)
            say(
                "warning",
                f"line {self.faults.line}: the timestamp {quoted(point.written)} repeats or goes "
                f"back; such points are judged in the order they come{hint}",
            )

    def _save(self, last: bool = False) -> None:
        state = self.state
        state.unsent = self.output.unsent.decode()
        if self.store is None or self._saved == self._progress:
            return
        if last:
            self.store.save(state)
        elif self.store.try_save(state):
            self._saved = self._progress

    def _summarise(self, ended: bool) -> None:
        counts = {
            "bad line": self.faults.causes.total(),
            "repeated or backward timestamp": self._late,
        }
        if found := [counted(count, noun) for noun, count in counts.items() if count]:
            judged = counted(self.state.rows - self._first_row, "point")
            say("warning", f"{judged} judged; {' and '.join(found)}")
        if self._held is not None:
            say("note", f"held back {held_text(self._held)}")
        detectors = self.state.detectors.values()
        if ended and detectors and not any(detector.ready for detector in detectors):
            first = next(iter(detectors))
            hint = f"; to need fewer, {first.warmup_hint}" if first.warmup_hint else ""
            say(
                "note", f"the input ended in the warm-up, which takes {first.warmup:,} values{hint}"
            )

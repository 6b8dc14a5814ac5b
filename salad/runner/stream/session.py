"""The loop: lines in, verdicts out, checkpoints between.

A verdict is always written before a checkpoint covers it. After a kill, a restart may therefore
repeat verdicts, with the same ``row``, but never leaves one out.
"""

import math
from collections.abc import Iterable

from salad.config import Config
from salad.core.detector import Detector
from salad.core.errors import SaladError
from salad.data.files.names import counted, quoted
from salad.recipe import build_streaming
from salad.runner.stream.fields import BadLine
from salad.runner.stream.messages import say
from salad.runner.stream.output import Output, verdict_line
from salad.runner.stream.parser import Parser, Point
from salad.runner.stream.resume import Resume, advance
from salad.runner.stream.settings import Settings
from salad.runner.stream.signals import Stalled, Stop
from salad.runner.stream.store import State, Store


class Session:
    def __init__(
        self, recipe: Config, settings: Settings, store: Store | None, output: Output, stop: Stop
    ) -> None:
        self.recipe, self.settings = recipe, settings
        self.store, self.output, self.stop = store, output, stop
        self.state = store.load() if store else State()
        self.parser = Parser(settings, self.state.header)
        self.parser.times.order = settings.date_order or self.state.date_order
        self.resume = Resume(self.state, settings.resume)
        self._bad = self._late = 0
        self._first_row = self.state.rows
        self._saved = self.state.rows, self.state.unsent

    def run(self, batches: Iterable[list[str]]) -> None:
        """To the end of the input, a signal, or a reader that has gone."""
        failure = None
        try:
            self.output.write(self.state.unsent.encode())
            ended = self._read(batches)
        except (BrokenPipeError, ConnectionResetError, Stalled):
            ended = False
        except OSError as error:
            ended, failure = False, f"cannot write the verdicts: {error.strerror}"
        self._save(last=True)
        if failure:
            raise SaladError(failure)
        if ended:
            self.resume.finish()
        self._summarise(ended)

    def _read(self, batches: Iterable[list[str]]) -> bool:
        """Whether the input came to its end."""
        for lines in batches:
            for line in lines:
                if self.stop.signal:
                    return False
                self._take(line)
            if self.stop.signal or self.output.is_closed():
                return False
            if self.store and self.store.is_due():
                self._save()
        return True

    def _take(self, line: str) -> None:
        state, resume = self.state, self.resume
        try:
            point = self.parser.parse(line)
            if point is None:
                return
            if resume.active and resume.covers(point, line):
                return
            if self.store:
                advance(state, line)
            detector = state.detectors.get(point.key) or self._new_detector(point.key)
        except BadLine as error:
            if not resume.replaying:  # the first run has reported it
                self._bad += 1
                say("warning", f"line {self.parser.number} skipped: {error}")
            return
        if point.moment > state.latest.get(point.key, -math.inf):
            state.latest[point.key] = point.moment
        elif not math.isnan(point.moment):
            self._note_late(point)
        verdict = detector.update(point.value, point.time)
        state.rows += 1
        if verdict.alarm or not self.settings.alerts_only:
            self.output.write(verdict_line(state.rows - 1, point, verdict))
        if self.store:
            every = self.settings.checkpoint_points
            if (every and not state.rows % every) or self.store.is_due():
                self._save()

    def _new_detector(self, key: str | None) -> Detector:
        if len(self.state.detectors) >= self.settings.max_keys:
            raise BadLine(f"the key {quoted(key)} is past max_keys={self.settings.max_keys}")
        detector = self.state.detectors[key] = build_streaming(self.recipe)
        return detector

    def _note_late(self, point: Point) -> None:
        self._late += 1
        if self._late == 1:
            hint = "; if the lines hold several series, set key_column" * (point.key is None)
            say(
                "warning",
                f"line {self.parser.number}: the timestamp {quoted(point.written)} repeats or goes "
                f"back; such points are judged in the order they come{hint}",
            )

    def _save(self, last: bool = False) -> None:
        state = self.state
        state.unsent = self.output.unsent.decode()
        if self.store is None or self._saved == (state.rows, state.unsent):
            return
        state.header, state.date_order = self.parser.header, self.parser.times.order
        if last:
            self.store.save(state)
        elif self.store.try_save(state):
            self._saved = state.rows, state.unsent

    def _summarise(self, ended: bool) -> None:
        if ended and not self.parser.started and (self._bad or len(self.parser.held) > 1):
            raise SaladError("no line of the input holds a point; see `salad stream --help`")
        counts = {"bad line": self._bad, "repeated or backward timestamp": self._late}
        if found := [counted(count, noun) for noun, count in counts.items() if count]:
            judged = counted(self.state.rows - self._first_row, "point")
            say("warning", f"{judged} judged; {' and '.join(found)}")
        detectors = self.state.detectors.values()
        if ended and detectors and not any(detector.ready for detector in detectors):
            first = next(iter(detectors))
            hint = f"; to need fewer, {first.warmup_hint}" if first.warmup_hint else ""
            say(
                "note", f"the input ended in the warm-up, which takes {first.warmup:,} values{hint}"
            )

"""Verdicts as lines of strict JSON, and messages."""

import json
import math
import os
import select
from typing import Any

from salad.core.channels import BLAME, SCORE, VALUE, Channels, own_traces
from salad.core.detector import Verdict
from salad.core.state import Floats
from salad.read.silence import Silence
from salad.read.stream.points import Point, parts_of
from salad.read.wording import duration

_encode = json.JSONEncoder(allow_nan=False).encode


def verdict_line(
    row: int, point: Point, value: Any, verdict: Verdict, channels: Channels | None = None
) -> bytes:
    """``value`` is what was judged. NaN and infinity become null. A trace hides no fixed field."""
    record = {"row": row, "timestamp": point.written}
    if point.key is not None:
        record["key"] = point.key
    if point.column is not None:
        record["column"] = point.column
    if channels is None:
        record["value"] = value if math.isfinite(value) else None
    record["score"] = verdict.score if math.isfinite(verdict.score) else None
    record["alarm"], record["ready"] = bool(verdict.alarm), bool(verdict.ready)
    scores = None if channels is None else channels.scores(verdict.traces)
    if channels is not None and (verdict.alarm or verdict.traces.get(BLAME)):
        blamed = channels.blamed(scores, verdict.traces.get(BLAME, ""))
        record[BLAME] = [channels[at] for at in blamed]
    for name, trace in own_traces(verdict.traces).items():
        record.setdefault(name, trace)
    if channels is not None:
        record |= _fields(VALUE, channels, value) | _fields(SCORE, channels, scores)
    try:
        text = _encode(record)
    except (TypeError, ValueError):
        text = _encode({name: _plain(item) for name, item in record.items()})
    return (text + "\n").encode()


def _fields(kind: str, channels: Channels, cells: Floats | None) -> dict[str, float | None]:
    numbers = [math.nan] * len(channels) if cells is None else cells.tolist()
    pairs = zip(channels, numbers, strict=True)
    return {kind + name: x if math.isfinite(x) else None for name, x in pairs}


def silence_line(silence: Silence) -> bytes:
    """An alarm with a verdict's fields. It is no point, and so has no row."""
    record = {"row": None, "timestamp": silence.since}
    parts = zip(("key", "column"), parts_of(silence.series), strict=True)
    record |= {field: name for field, name in parts if name is not None}
    record |= {"value": None, "score": None, "alarm": True, "ready": True, "kind": "silent"}
    record["silent_seconds"] = round(silence.seconds, 3)
    record["reason"] = f"no value has come for {duration(silence.seconds)}"
    return (_encode({name: _plain(item) for name, item in record.items()}) + "\n").encode()


def _plain(item: Any) -> Any:
    item = item.item() if hasattr(item, "item") else item  # NumPy's scalars
    if isinstance(item, float):
        return item if math.isfinite(item) else None
    return item if item is None or isinstance(item, str | int) or _is_names(item) else str(item)


def _is_names(item: Any) -> bool:
    return isinstance(item, list) and all(isinstance(name, str) for name in item)


class Output:
    """Writes each line with one call and no buffer, so a kill leaves whole lines behind."""

    def __init__(self, descriptor: int) -> None:
        self.descriptor = descriptor
        #: The line that is being written. If that fails, the checkpoint keeps it for the restart.
        self.unsent = b""
        self.writing = False

    def write(self, line: bytes) -> None:
        self.unsent, self.writing = line, True
        try:
            while line:
                try:
                    line = line[os.write(self.descriptor, line) :]
                except BlockingIOError:  # the parent process left the pipe non-blocking
                    select.select([], [self.descriptor], [])
            self.unsent = b""
        finally:
            self.writing = False

    def is_closed(self) -> bool:
        """Whether the reader has gone. With alerts only, the next write may be days away."""
        if not hasattr(select, "poll"):
            return False
        watch = select.poll()
        watch.register(self.descriptor, select.POLLOUT)
        return any(events & (select.POLLERR | select.POLLHUP) for _, events in watch.poll(0))

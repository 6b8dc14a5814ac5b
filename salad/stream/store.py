"""A stream's state, and the checkpoint file that holds it."""

import glob
import time
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

from salad.alerts import Treated
from salad.alerts.reasons import Past
from salad.config import Config
from salad.core import checkpoint
from salad.core.detector import Detector
from salad.core.errors import SaladError
from salad.core.state import decode
from salad.read.counter import Rate
from salad.read.options import Learnt
from salad.read.silence import Watch
from salad.recipe import build_streaming, on_channels
from salad.stream.messages import say
from salad.stream.settings import Settings
from salad.stream.steps import Steps

_SHARE = 0.1  # of its time, at most, a stream spends on timed saves
#: What older checkpoints mean by the settings that they lack.
_ADDED_SETTINGS = dict.fromkeys(["unit", "key", "resample", "aggregate", "absent", "channels"]) | {
    "counter": False
}


@dataclass
class State(Learnt):
    """The names are part of the stored format. A series is a key, or a key and a column."""

    detectors: dict[Hashable, Detector] = field(default_factory=dict)
    latest: dict[Hashable, float] = field(default_factory=dict)  #: each series' newest time
    rates: dict[Hashable, Rate] = field(default_factory=dict)  #: with ``counter=true``
    pasts: dict[Hashable, Past] = field(default_factory=dict)
    steps: Steps | None = None  #: with ``resample`` or ``absent=zero``
    watch: Watch = field(default_factory=Watch)
    rows: int = 0  #: verdicts so far, over all runs
    #: Points read from the current input, their lines' CRC-32, and that at each power of two.
    points: int = 0
    crc: int = 0
    marks: list[int] = field(default_factory=list)
    unsent: str = ""  #: a verdict that could not be written


class Store:
    def __init__(self, path: Path, recipe: Config, settings: Settings) -> None:
        self.path, self.recipe, self.settings = path, recipe, settings
        self.config = {"recipe": recipe, "stream": settings.meaning()}
        self._due = time.monotonic() + settings.checkpoint_seconds
        self._failing = False

    def load(self) -> State:
        if not self.path.exists():
            return State()
        config, tree = checkpoint.read(self.path)
        if "stream" not in config:
            raise SaladError(
                f"{self.path} is one detector's checkpoint, not a stream's; open it with "
                "salad.load(), or name a new checkpoint file"
            )
        try:
            config["stream"] = _ADDED_SETTINGS | config["stream"]
            for part, current in self.config.items():
                checkpoint.require_same_config(self.path, config[part], current)
            fields = dict(tree["dict"])
            stored = fields.pop("detectors")["dict"]  # where version 1 has them
            parts = (part["tuple"] for part in checkpoint.read_parts(self.path))
            state = State(**{name: decode(node) for name, node in fields.items()})
            recipe = on_channels(self.recipe, state.channels)
            for series, node in chain(stored, parts):
                state.detectors[decode(series)] = decode(node, build_streaming(recipe))
            _count_rows(state)
        except SaladError:
            raise
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise SaladError(f"the checkpoint {self.path} is damaged: {error!r}") from None
        return state

    def is_due(self) -> bool:
        return time.monotonic() >= self._due

    def save(self, state: State) -> None:
        start = time.monotonic()
        try:
            head = vars(state) | {"detectors": {}}
            checkpoint.save(self.path, self.config, head, state.detectors.items())
        finally:
            end = time.monotonic()
            self._due = end + max(self.settings.checkpoint_seconds, (end - start) / _SHARE)

    def try_save(self, state: State) -> bool:
        """A full disk must not stop the detection: say so once, and try again next time."""
        try:
            self.save(state)
        except SaladError as error:
            if not self._failing:
                say("warning", f"{error}; the last good checkpoint stays, and the stream goes on")
            self._failing = True
            return False
        if self._failing:
            say("note", f"{self.path} is being saved again")
        self._failing = False
        return True


def _count_rows(state: State) -> None:
    """Muted rows count from a series' start, also where a rule is newer than the checkpoint."""
    for series, detector in state.detectors.items():
        if series not in state.pasts:  # earlier releases counted only all series' rows together
            state.pasts[series] = Past(state.rows if len(state.detectors) == 1 else 0)
        if isinstance(detector, Treated):
            detector.episodes.rows = state.pasts[series].rows


@contextmanager
def open_store(recipe: Config, settings: Settings) -> Iterator[Store | None]:
    """Hold the checkpoint for this process alone. The system frees the lock after a kill."""
    if settings.checkpoint is None:
        yield None
        return
    from filelock import FileLock, Timeout

    path = Path(settings.checkpoint).expanduser().resolve()
    if path.exists() and not path.is_file():
        raise SaladError(f"the checkpoint {path} must be a file")
    if not path.parent.is_dir():
        raise SaladError(f"cannot write the checkpoint {path}: its folder does not exist")
    lock = FileLock(path.with_name(f".{path.name}.lock"))
    try:
        lock.acquire(timeout=0.5)
    except Timeout:
        raise SaladError(f"another stream is using the checkpoint {path}") from None
    except OSError as error:
        raise SaladError(f"cannot write the checkpoint {path}: {error.strerror}") from None
    try:
        for partial in path.parent.glob(f".{glob.escape(path.name)}.*.partial"):
            if partial.name[len(path.name) + 2 : -len(".partial")].isdecimal():
                partial.unlink(missing_ok=True)  # left by a kill in the middle of a save
        yield Store(path, recipe, settings)
    finally:
        lock.release()

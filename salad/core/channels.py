"""Rows of named channels: how they are read, and how each channel's score travels in a verdict."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from salad.core.errors import SaladError, choice
from salad.core.state import Floats

MOST_CHANNELS = 4_000
#: A channel's own columns are named with these, as in ``score:cpu``.
SCORE, VALUE = "score:", "value:"
#: The text trace that names the channels to blame, the worst first.
BLAME = "blame"
MOST_BLAMED = 5
_BLAMED_SHARE = 0.5  # of the highest score, which a channel must reach to share the blame
_BETWEEN = ", "


class Channels(tuple[str, ...]):
    """The names of a row's cells, in order.

    >>> channels = Channels(["cpu", "memory"])
    >>> channels.read_row({"memory": 812}).tolist()
    [nan, 812.0]
    """

    places: dict[str, int]
    score_places: dict[str, int]

    def __new__(cls, names: Iterable[str]) -> "Channels":
        if isinstance(names, cls):
            return names
        if isinstance(names, str | Mapping | set) or not isinstance(names, Iterable):
            raise SaladError(f"channels must be a list of names, as in [cpu,memory], not {names!r}")
        self = super().__new__(cls, map(str, names))
        if not 1 <= len(self) <= MOST_CHANNELS:
            raise SaladError(f"there must be 1 to {MOST_CHANNELS:,} channels, not {len(self):,}")
        self.places = {name: at for at, name in enumerate(self)}
        if len(self.places) < len(self):
            raise SaladError(f"two channels are called {Counter(self).most_common(1)[0][0]!r}")
        if "" in self.places:
            raise SaladError("each channel needs a name")
        self.score_places = {SCORE + name: at for at, name in enumerate(self)}
        return self

    def place(self, name: object) -> int:
        """Where a channel is in the row."""
        at = self.places.get(str(name))
        return self.places[choice("channel", name, self)] if at is None else at

    def read_row(self, row: Any) -> Floats:
        """A sequence, or a mapping by name, as a new array with NaN for each missing cell."""
        if row is None:
            return np.full(len(self), np.nan)
        cells = np.atleast_1d(_numbers(self._in_order(row, np.nan)))
        if cells.shape != (len(self),):
            found = len(cells) if cells.ndim == 1 else f"the shape {cells.shape}"
            raise SaladError(f"a row needs {self._one_each()}, not {found}")
        return cells

    def read_rows(self, rows: Any) -> Floats:
        """An array, a table with named columns, or rows one after another, as a new array."""
        if hasattr(rows, "keys") and getattr(rows, "ndim", 2) == 2:
            length = max((np.size(rows[name]) for name in list(rows.keys())[:1]), default=0)
            columns = self._in_order(rows, np.full(length, np.nan))
            table = _numbers(rows) if columns is rows else _numbers(columns).T.copy()
        elif hasattr(rows, "shape") or not isinstance(rows, Iterable):
            table = _numbers(rows)
        else:
            table = np.array([self.read_row(row) for row in rows])
        if table.ndim == 1 and (len(self) == 1 or not len(table)):
            table = table.reshape(-1, len(self))
        if table.ndim != 2 or table.shape[1] != len(self):
            raise SaladError(
                f"each row needs {self._one_each()}; these have the shape {table.shape}"
            )
        return table

    def _in_order(self, named: Any, blank: Any) -> Any:
        """The items of a mapping in the channels' order. Any other thing stays as it is."""
        if not hasattr(named, "keys"):
            return named
        names = list(named.keys())
        if hasattr(named, "shape") and names == [*range(len(names))] and "0" not in self.places:
            return named  # pandas numbers what has no names
        items = [blank] * len(self)
        for name in names:
            items[self.place(name)] = named[name]
        return items

    def _one_each(self) -> str:
        return f"one value for each of the {len(self):,} channels ({shortened(self)})"

    def traces(self, scores: Floats, blame: Iterable[int] = (), **others: Any) -> "RowTraces":
        """The traces of one row: each channel's score, the places of those to blame, and others."""
        if np.shape(scores) != (len(self),):
            raise SaladError(
                f"the channels' scores need {self._one_each()}, not {np.shape(scores)}"
            )
        if text := self.blame(blame):
            others[BLAME] = text
        return RowTraces(self, np.array(scores, float), others)

    def columns(self, scores: Floats) -> dict[str, np.ndarray]:
        """The traces of many rows, from scores of the shape (rows, channels). They are views."""
        return dict(zip(self.score_places, scores.T, strict=True))

    def scores(self, traces: Mapping[str, Any]) -> Floats | None:
        """The reverse of :meth:`traces` and :meth:`columns`; None if there are no such scores."""
        if isinstance(traces, RowTraces):
            return traces.scores
        with suppress(KeyError):
            return np.array([traces[name] for name in self.score_places], float).T
        return None

    def blame(self, places: Iterable[int]) -> str:
        """The text of the trace ``blame``."""
        return _BETWEEN.join([self[at] for at in places])

    def blamed(self, scores: Floats | None, blame: str = "") -> list[int]:
        """The places of the channels to blame, the worst first.

        They are those that the detector names in ``blame``, or else those with the highest scores.

        >>> Channels(["a", "b", "c"]).blamed(np.array([5.0, 1.0, 8.0]))
        [2, 0]
        """
        if blame:
            places, name = list[int](), ""
            for piece in blame.split(_BETWEEN):  # a name may hold a comma
                name += _BETWEEN * bool(name) + piece
                if name in self.places:
                    places, name = [*places, self.places[name]], ""
            return places
        if scores is None or np.isnan(scores).all():
            return []
        worst = np.argsort(-scores, kind="stable")[:MOST_BLAMED].tolist()
        least = _BLAMED_SHARE * scores[worst[0]]
        return worst[:1] + [at for at in worst[1:] if scores[at] >= least > 0]


class RowTraces(Mapping[str, Any]):
    """A row's traces. The channels' scores stay one array, and are read as ``score:NAME``."""

    __slots__ = ("channels", "others", "scores")

    def __init__(self, channels: Channels, scores: Floats, others: Mapping[str, Any]) -> None:
        self.channels, self.scores, self.others = channels, scores, others

    def __getitem__(self, name: str) -> Any:
        at = self.channels.score_places.get(name)
        return self.others[name] if at is None else float(self.scores[at])

    def __iter__(self) -> Iterator[str]:
        yield from self.others
        yield from self.channels.score_places

    def __len__(self) -> int:
        return len(self.others) + len(self.channels)

    def __repr__(self) -> str:
        return repr(dict(self))


def own_traces(traces: Mapping[str, Any]) -> Mapping[str, Any]:
    """A verdict's traces without an array of the channels' scores."""
    return traces.others if isinstance(traces, RowTraces) else traces


def with_own_traces(traces: Mapping[str, Any], own: Mapping[str, Any]) -> Mapping[str, Any]:
    """Put ``own`` in the place of what :func:`own_traces` gives."""
    return RowTraces(traces.channels, traces.scores, own) if isinstance(traces, RowTraces) else own


def require_same_channels(path: object, stored: Sequence[str], current: Sequence[str]) -> None:
    """Refuse a checkpoint of other channels. A detector of single numbers has none."""
    if list(stored) == list(current):
        return
    lost, new = set(stored) - set(current), set(current) - set(stored)
    if not stored or not current:
        change = (
            f"the channels {shortened(stored)}" if stored else "single values, with no channels"
        )
    elif lost or new:
        sides = (("it also has", lost), ("it lacks", new))
        said = (f"{verb} {shortened(sorted(names))}" for verb, names in sides if names)
        change = f"other channels: {', and '.join(said)}"
    else:
        change = f"these channels in another order: {shortened(stored)}"
    raise SaladError(
        f"the checkpoint {path} is of {change}; go back to those, or name a new checkpoint file"
    )


def shortened(names: Sequence[str], most: int = 6) -> str:
    """The first few names, and how many more there are."""
    rest = len(names) - most
    return _BETWEEN.join(names[:most]) + f" and {rest:,} more" * (rest > 0)


def _numbers(cells: Any) -> Floats:
    try:
        if getattr(getattr(cells, "dtype", None), "kind", "f") in "Mmc":
            raise TypeError(f"they are {cells.dtype}")
        numbers = np.array(cells, float, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise SaladError(f"a row's values must be numbers: {error}") from None
    numbers[np.isinf(numbers)] = np.nan
    return numbers

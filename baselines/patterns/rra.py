"""Rare Rule Anomaly (Senin et al., 2015) on a stream: a grammar chooses the pattern's length."""

from collections import deque
from typing import Any

import numpy as np

from baselines.patterns.base import PatternDetector
from baselines.patterns.neighbours import nearest_match, running_sums
from baselines.patterns.sax import Sax
from baselines.patterns.sequitur import Grammar
from baselines.patterns.window import Schedule
from salad.core.errors import flag


class Rra(PatternDetector):
    """Scores the last phrase by the distance to its nearest non-self match, over its length.

    Each SAX word that differs from the one before is a token of a Sequitur grammar. The phrase is
    the rule that ends at the newest token, or else the run of tokens that no rule covers. It is one
    to two pattern lengths long. Sequitur cannot forget, so the grammar is built again from the
    window's tokens every ``refit_every`` points.

    Parameters not listed here are those of :class:`PatternDetector`.

    Args:
        paa_size, alphabet_size: Letters in a SAX word, and in its alphabet.
        normalise: Whether to compare z-normalised subsequences, and so ignore their size.
        refit_every: None is once a window.
    """

    def __init__(
        self,
        paa_size: int = 4,
        alphabet_size: int = 5,
        normalise: bool = False,
        refit_every: int | None = None,
        **shared: Any,
    ) -> None:
        super().__init__(**shared)
        self.scores_have_unit = not flag("normalise", normalise)
        self.sax = Sax(self.length, paa_size, alphabet_size)
        self.schedule = Schedule(refit_every, default=self.window)
        self.grammar = Grammar()
        self.tokens: deque[int] = deque()
        self.starts: deque[int] = deque()  #: the row at which each token's subsequence begins

    def _learn(self) -> None:
        seen = self.seen
        word = self.sax.words(seen.values.last(self.length), seen.floor).item()
        if not self.tokens or word != self.tokens[-1]:
            self.tokens.append(word)
            self.starts.append(seen.count - 1)
            self.grammar.append(word)
        oldest = seen.values.count - self.window
        if len(self.starts) > 1 and self.starts[1] <= oldest:
            self.tokens.popleft()
            self.starts.popleft()
        if oldest > 0 and self.schedule.due(seen.count):
            self.grammar = Grammar(self.tokens)
            self.retrains += self.ready

    def _score(self) -> float:
        values = self.seen.values.last()
        phrase = self.grammar.tail(min(self.length + 1, len(self.starts)))
        length = self.seen.values.count - self.starts[-phrase]
        length = min(length, 2 * self.length, len(values) // 2)
        start, table = len(values) - length, running_sums(values)
        rules = self.seen.floor, 0.0, not self.scores_have_unit
        return nearest_match(table, start, length, _NONE, *rules) / length


_NONE = np.zeros(0, np.int64)

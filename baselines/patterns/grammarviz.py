"""GrammarViz (Senin et al., 2018), offline: what a grammar cannot compress is anomalous."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from baselines.gaps import bridged
from baselines.patterns.discords import Candidate, Discord, find_discords
from baselines.patterns.sax import Sax
from baselines.patterns.sequitur import Grammar
from salad.core.detector import OfflineDetector, OfflineResult
from salad.core.errors import SaladError, choice, flag, number, whole
from salad.core.state import Bools, Floats, Ints
from salad.evaluation.fscores import runs, span_mask


class GrammarViz(OfflineDetector):
    """Turns each sliding window into a SAX word, and the words into a Sequitur grammar.

    ``method`` chooses what alarms:

    - ``rra``: the top discords among the rules' occurrences and the words that no rule covers;
    - ``density``: the rows that the fewest occurrences cover;
    - ``hotsax``: the top discords among all windows, without the grammar.

    Args:
        period: Steps in a season.
        window: Values in a subsequence. None is one more than the period.
        paa_size, alphabet_size: Letters in a SAX word, and in its alphabet.
        discords: How many ``rra`` and ``hotsax`` report.
        numerosity_reduction: Whether a run of equal words counts once.
        min_deviation: Flatter subsequences are not normalised. In units of the series' deviation.
    """

    def __init__(
        self,
        period: int,
        window: int | None = None,
        paa_size: int = 4,
        alphabet_size: int = 4,
        method: str = "rra",
        discords: int = 5,
        numerosity_reduction: bool = True,
        min_deviation: float = 0.01,
    ) -> None:
        whole("period", period)
        default = max(period + 1, whole("paa_size", paa_size))
        self.window = default if window is None else whole("window", window, 2)
        self.sax = Sax(self.window, paa_size, alphabet_size)
        self.method = choice("method", method, ("rra", "density", "hotsax"))
        self.count = whole("discords", discords)
        self.numerosity_reduction = flag("numerosity_reduction", numerosity_reduction)
        self.min_deviation = number("min_deviation", min_deviation, 0, 1, closed=True)

    def detect(self, values: Floats, step_seconds: float | None = None) -> OfflineResult:
        series, barred = self._prepare(values)
        words = self.sax.words(series, self.min_deviation**2)
        phrases = self._phrases(words)
        density = _coverage([phrase for phrase in phrases if phrase.group > 0], len(series))
        if self.method == "density":
            scores, alarms = self._sparsest(density, barred)
        else:
            scores = np.zeros(len(series))
            for start, length, distance in self._search(series, barred, words, phrases):
                scores[start : start + length] = distance / (length if self.method == "rra" else 1)
            alarms = scores > 0
        present = np.isfinite(values)
        scores[~present] = np.nan
        return OfflineResult(scores, alarms & present, {"rule_density": density})

    def discords(self, values: Floats) -> list[Discord]:
        """The top discords, best first: HOT SAX's if that is the method, otherwise RRA's."""
        series, barred = self._prepare(values)
        words = self.sax.words(series, self.min_deviation**2)
        return self._search(series, barred, words, self._phrases(words))

    def _prepare(self, values: Floats) -> tuple[Floats, Bools]:
        """The series, studentised and with gaps bridged; and the gaps too long to be trusted."""
        values = np.asarray(values, float)
        rows = np.flatnonzero(np.isfinite(values))
        if len(rows) < 3 * self.window:
            raise SaladError(
                f"the series is too short for grammarviz: it has {len(rows)} values, and the "
                f"minimum is {3 * self.window}; to need fewer, lower window"
            )
        scaled = values / (np.abs(values[rows]).max() or 1.0)
        known = scaled[rows]
        series = bridged(scaled - known.mean())
        series = series / known.std() if known.std() > 1e-12 else np.zeros(len(values))
        gaps = runs(~np.isfinite(values))
        return series, span_mask(gaps[gaps[:, 1] - gaps[:, 0] >= self.window / 4], len(values))

    def _phrases(self, words: Ints) -> list[Candidate]:
        """The rows of each rule's occurrences, then of each word that no rule covers."""
        starts = np.arange(len(words))
        if self.numerosity_reduction:
            starts = starts[np.r_[True, words[1:] != words[:-1]]]
        uses = Grammar(words[starts].tolist()).occurrences()
        spans = [Candidate(first, size, rule) for rule, first, size in uses]
        alone = np.flatnonzero(_coverage(spans, len(starts)) == 0).tolist()
        spans += [Candidate(word, 1, -word) for word in alone]
        edges = [*starts.tolist(), len(words)]
        return [
            Candidate(edges[first], edges[first + size] - edges[first] + self.window - 1, group)
            for first, size, group in spans
        ]

    def _search(
        self, series: Floats, barred: Bools, words: Ints, candidates: list[Candidate]
    ) -> list[Discord]:
        if self.method == "hotsax":
            candidates = [Candidate(i, self.window, word) for i, word in enumerate(words.tolist())]
        return find_discords(series, candidates, self.count, self.min_deviation**2, barred)

    def _sparsest(self, density: Ints, barred: Bools) -> tuple[Floats, Bools]:
        """Fewer windows cover the rows near an end or a long gap, so those are not judged."""
        judged = ~maximum_filter1d(barred, 2 * self.window - 1, mode="constant", cval=1)
        if not judged.any() or not np.ptp(density[judged]):
            return np.zeros(len(density)), np.zeros(len(density), bool)
        scores = np.where(judged, 1 - density / density[judged].max(), 0.0)
        return scores, judged & (density == density[judged].min())


def _coverage(spans: list[Candidate], size: int) -> Ints:
    """How many of the spans cover each position."""
    steps = np.zeros(size + 1, np.int64)
    for start, length, _ in spans:
        steps[start] += 1
        steps[start + length] -= 1
    return steps[:-1].cumsum()

"""Does a detector blame the right channels? The hit rate, beside its controls.

The hit rate of an event with k faulty channels is the share of them among the k channels whose
scores peak highest during the event.
"""

from collections.abc import Sequence

import numpy as np

from salad.core.state import Floats, Ints
from salad.evaluation.controls import luck

_DRAWS = 2000  # to learn what luck reaches

#: For each event, the places of its faulty channels.
Faulty = Sequence[Sequence[int]]


def blame_figures(
    scores: Floats | None, values: Floats, events: Ints, faulty: Faulty
) -> dict[str, float]:
    """Means over the events whose faulty channels are known. Arrays are (rows, channels).

    The controls order the channels at random, and by their plain z-scores. A detector that gives
    its channels no ``scores`` has no hit rate.
    """
    known = [at for at, places in enumerate(faulty) if len(places)]
    if not known:
        return {}
    events, faulty = events[known], [faulty[at] for at in known]
    sizes, width = np.array([len(set(places)) for places in faulty]), values.shape[1]
    plain_rates = hit_rates(z_scores(values), events, faulty)
    chance, plain = float(sizes.mean() / width), float(plain_rates.mean())
    rng, shape = np.random.default_rng(0), (_DRAWS, len(sizes))
    at_random = rng.hypergeometric(sizes, width - sizes, sizes, shape) / sizes
    redrawn = rng.choice(plain_rates, shape)  # z-scores have no luck but in which events there are
    own = {} if scores is None else {"hit_rate": float(hit_rates(scores, events, faulty).mean())}
    return own | {
        "hit_rate_events": len(known),
        "hit_rate_chance": chance,
        "hit_rate_z_scores": plain,
        "control_hit_rate": max(chance, plain),
        "luck_hit_rate": max(luck(rates.mean(axis=1)) for rates in (at_random, redrawn)),
    }


def hit_rates(scores: Floats, events: Ints, faulty: Faulty) -> Floats:
    """Of each event. NaN ranks lowest, and tied channels share the places that are left.

    So the order of the channels never counts.

    >>> hit_rates(np.array([[9.0, 1.0, 1.0]]), np.array([[0, 0]]), [[0, 2]]).tolist()
    [0.75]
    """
    rates = np.empty(len(events))
    for at, ((first, last), places) in enumerate(zip(events, faulty, strict=True)):
        during = scores[first : last + 1]
        peaks = np.where(np.isnan(during), -np.inf, during).max(axis=0)
        wanted = np.isin(np.arange(len(peaks)), places)
        count = wanted.sum()
        least = np.sort(peaks)[-count]
        above, tied = peaks > least, peaks == least
        rates[at] = (wanted[above].sum() + (count - above.sum()) * wanted[tied].mean()) / count
    return rates


def z_scores(values: Floats) -> Floats:
    """How many standard deviations each cell is from the mean of its channel's earlier cells.

    A channel that leaves its only value so far is infinitely far.
    """
    scores = np.full(values.shape, np.nan)
    for channel, own in zip(values.T, scores.T, strict=True):
        rows = np.flatnonzero(~np.isnan(channel))
        cells = channel[rows] - channel[rows[:1]]  # so that a large offset costs no digits
        cells /= np.abs(cells).max(initial=0) or 1
        earlier = np.arange(1, len(cells))
        mean = cells.cumsum()[:-1] / earlier
        deviation = np.sqrt(np.maximum((cells**2).cumsum()[:-1] / earlier - mean**2, 0))
        distance = np.abs(cells[1:] - mean)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            own[rows[1:]] = np.where(distance > 0, distance / deviation, 0)
    return scores

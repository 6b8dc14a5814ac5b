"""The subsequences of a whole series that lie farthest from their nearest non-self match."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from baselines.patterns.neighbours import nearest_match, running_sums
from salad.core.state import Bools, Floats

_SAME = 1e-5  # a match this close is a copy, so the subsequence is no discord


class Candidate(NamedTuple):
    start: int
    length: int
    group: int  #: its SAX word or grammar rule


class Discord(NamedTuple):
    start: int
    length: int
    distance: float  #: z-normalised and Euclidean


def find_discords(
    values: Floats, candidates: Iterable[Candidate], count: int, floor: float, barred: Bools
) -> list[Discord]:
    """The top ``count`` candidates by distance over length, which overlap no other or barred row.

    This is the outer loop of HOT SAX and of RRA. Candidates from small groups come first, as they
    are likely to be far from everything, and each is compared with its own group first. A candidate
    is dropped at the first match that is closer than the best discord's.
    """
    candidates = list(candidates)
    members = defaultdict(list)
    for candidate in candidates:
        members[candidate.group].append(candidate.start)
    groups = {group: np.array(starts) for group, starts in members.items()}
    candidates.sort(key=lambda candidate: len(groups[candidate.group]))
    table, barred = running_sums(values), barred.copy()
    bounds = [np.inf] * len(candidates)  # no candidate's nearest match is farther than this
    found: list[Discord] = []
    while len(found) < count:
        best, record = None, 0.0
        before = np.r_[0, barred.cumsum()].tolist()
        for i, (start, length, group) in enumerate(candidates):
            enough = max(record * length * (1 + 1e-9), _SAME)
            if bounds[i] > enough and before[start] == before[start + length]:
                bounds[i] = nearest_match(table, start, length, groups[group], floor, enough, True)
                if enough < bounds[i] < np.inf:
                    best, record = Discord(start, length, bounds[i]), bounds[i] / length
        if best is None:
            break
        found.append(best)
        barred[best.start : best.start + best.length] = True
    return found

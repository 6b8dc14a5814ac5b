"""Section 3.1.2: split the source into sub-domains, and align each with its part of the target."""

from dataclasses import dataclass

import numpy as np

from baselines.atad.model import nearest
from salad.core.state import Bools, Floats, Ints

_CLUSTERED = 10_000  # k-means sees this many source points


@dataclass
class SubDomain:
    """The source examples of one forest, and the target points that it judges."""

    examples: np.ndarray
    anomalous: Bools
    members: Ints


def coral(source: np.ndarray, target: np.ndarray, ridge: float = 1.0) -> Floats:
    """The A of Equation 2: whiten with the source's covariance, recolour with the target's.

    ``ridge`` is added to the diagonal of both, as in Sun et al.; at 0 the match is exact.
    """

    def power(rows: np.ndarray, exponent: float) -> Floats:
        values, vectors = np.linalg.eigh(np.cov(rows, rowvar=False))
        return np.asarray((vectors * (values + ridge) ** exponent) @ vectors.T)

    return power(source, -0.5) @ power(target, 0.5)


def find_centres(source: np.ndarray, count: int, rng: np.random.Generator) -> Floats:
    """K-means. A centre that no source point is nearest to is dropped."""
    from sklearn.cluster import KMeans

    sample = source[rng.permutation(len(source))[:_CLUSTERED]].astype(float)
    means = KMeans(min(count, len(sample)), n_init=1, random_state=rng.integers(2**31))
    centres = means.fit(sample).cluster_centers_
    return np.asarray(centres[np.unique(nearest(centres, sample.astype(np.float32)))])


def subsample(anomalous: Bools, size: int, anomaly_share: float, rng: np.random.Generator) -> Ints:
    """At most ``size`` rows, with that share of anomalies if there are enough."""
    rare, common = np.flatnonzero(anomalous), np.flatnonzero(~anomalous)
    rare = rng.permutation(rare)[: round(anomaly_share * min(size, len(anomalous)))]
    return np.sort(np.r_[rare, rng.permutation(common)[: size - len(rare)]])


def sub_domains(
    source: np.ndarray,
    anomalous: Bools,
    kept: Ints,
    target: np.ndarray,
    centres: Floats,
    align: bool = True,
) -> list[SubDomain]:
    """One per centre. Every source point counts for CORAL; the ``kept`` ones become examples.

    A sub-domain with too few points on either side for a covariance stays as it is.
    """
    source_home, target_home = nearest(centres, source), nearest(centres, target)
    found = []
    for k in range(len(centres)):
        own, members = source[source_home == k], np.flatnonzero(target_home == k)
        chosen = kept[source_home[kept] == k]
        if not len(chosen):
            chosen = np.flatnonzero(source_home == k)[: len(kept)]
        examples = source[chosen]
        if align and min(len(own), len(members)) > 2 * source.shape[1]:
            theirs = target[members]
            centred = examples - own.mean(axis=0, dtype=float)
            examples = centred @ coral(own, theirs) + theirs.mean(axis=0, dtype=float)
        found.append(SubDomain(examples.astype(np.float32), anomalous[chosen], members))
    return found

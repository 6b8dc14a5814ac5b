"""The window that the TSB-AD benchmark gives a series: VUS's largest buffer, and a subsequence."""

import numpy as np

from salad.core.state import Floats

_SAMPLE, _FIRST_LAG, _LAST_LAG = 20_000, 3, 400
_ACCEPTED, _FALLBACK = range(6, 304), 125


def tsb_ad_window(values: Floats) -> int:
    """The lag of the highest strict peak in the autocorrelation, if from 6 to 303; else 125.

    It looks at lags 3 to 400 of the first 20,000 values. A missing value counts as the mean.

    >>> [tsb_ad_window(np.sin(np.arange(4000) * 2 * np.pi / period)) for period in (48, 350)]
    [48, 125]
    """
    sample = np.asarray(values, float)[:_SAMPLE]
    present = np.isfinite(sample)
    if not present.any() or not np.ptp(sample[present]):
        return _FALLBACK
    centred = np.where(present, sample - sample[present].mean(), 0.0)
    centred /= np.abs(centred).max()
    lags = np.arange(_FIRST_LAG, min(_LAST_LAG + 1, len(sample)))
    sums = np.array([centred[lag:] @ centred[:-lag] for lag in lags])
    peaks = 1 + np.flatnonzero((sums[1:-1] > sums[:-2]) & (sums[1:-1] > sums[2:]))
    lag = int(lags[peaks[sums[peaks].argmax()]]) if len(peaks) else 0
    return lag if lag in _ACCEPTED else _FALLBACK

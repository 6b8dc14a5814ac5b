"""A made-up log of events in several shapes, and counts with steps left out."""

import numpy as np
import pandas as pd

_RNG = np.random.default_rng(0)
_SECONDS = np.sort(_RNG.integers(0, 6 * 86_400, 900))
LOG = pd.DataFrame(
    {
        "time": pd.Timestamp("2025-01-06") + pd.to_timedelta(_SECONDS, "s"),
        "host": _RNG.choice(["a", "b"], 900),
        "level": _RNG.choice(["ERROR", "WARN"], 900),
        "message": _RNG.choice(["timeout", "disk full, giving up", "lost 3 packets"], 900),
    }
)
_PLAIN = LOG.drop(columns="host")
SHAPES = {
    "a message": _PLAIN.to_csv(index=False),
    "no header": _PLAIN.to_csv(index=False, header=False),
    "no quotes": _PLAIN.to_csv(index=False).replace('"', ""),
    "times alone": LOG[["time"]].to_csv(index=False),
    "epochs": _PLAIN.assign(time=_SECONDS + 1_736_121_600).to_csv(index=False, sep="\t"),
    "json lines": _PLAIN.to_json(orient="records", lines=True, date_format="iso"),
    "plain text": "".join(f"{t} {level} {text}\n" for t, level, text in _PLAIN.to_numpy()),
}


def counts_of(log, step):
    return log.resample(step, on="time").size()


def with_absent_steps(step, zone):
    """Counts of which most are 0, over a change of the clocks; and the same without those."""
    times = pd.date_range("2025-03-27", periods=150, freq=step, tz=zone, unit="us", name="time")
    counts = np.random.default_rng(1).poisson(0.6, 150).astype(float)
    counts[[0, 1, 2, 3, -1]] = 2
    whole = pd.Series(counts, times, name="value")
    return whole, whole[whole > 0]

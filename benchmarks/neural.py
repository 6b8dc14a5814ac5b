"""The neural baselines on NYC, once trained: `update_many` beside `update`."""

import salad
from benchmarks.harness import Row, best_time, speedup

_NAMES, _TRAINED, _SINGLY = ("cnn", "lstm_ad", "autoencoder", "usad"), 1000, 1000


def measure() -> list[Row]:
    return [_compared(name) for name in _NAMES]


def _compared(name: str) -> Row:
    values = salad.load_dataset("nyc").values
    detector = salad.load_detector(name, train_rows=_TRAINED)
    detector.update_many(values[:_TRAINED])
    batch = best_time(lambda: detector.update_many(values)) / len(values)
    single = best_time(lambda: list(map(detector.update, values[:_SINGLY]))) / _SINGLY
    return speedup(f"`{name}` in a batch, per point", batch, "`update`", single, 20)

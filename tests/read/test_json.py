"""Several named series in one JSON document stay apart, however the document lays them out."""

import json

import pandas as pd
import pytest

from salad import SaladError
from salad.read.file.loader import load_every
from tests.read.conftest import streamed

TIMES = pd.date_range("2025-01-06", periods=6, freq="min", tz="UTC")
ISO, EPOCHS = [t.isoformat() for t in TIMES], [int(t.timestamp()) for t in TIMES]
SERIES = {"heat": [5.0, 7, 6, 9, 8, 5], "speed": [50.0, 70, 60, 90, 80, 50], "load": [1.5] * 6}


def each(form):
    return [form(name, values) for name, values in SERIES.items()]


def by_name(form):
    return {name: form(values) for name, values in SERIES.items()}


def pairs(values):
    return list(zip(EPOCHS, values, strict=True))


def records(values):
    return [{"time": t, "value": v} for t, v in zip(ISO, values, strict=True)]


LAYOUTS = {
    "arrays": {"variables": each(lambda n, v: {"variable": n, "timestamps": ISO, "values": v})},
    "pairs": {"series": each(lambda n, v: {"name": n, "unit": "x", "data": pairs(v)})},
    "records": each(lambda n, v: {"sensor": n, "readings": records(v)}),
    "labelled": each(lambda n, v: {"label": n, "data": pairs(v)}),
    "any field": each(lambda n, v: {"unit": "x", "what": n, "points": pairs(v)}),
    "an id": each(lambda n, v: {"id": n, "times": EPOCHS, "values": v}),
    "a field further in": each(lambda n, v: {"meta": {"title": n}, "points": pairs(v)}),
    "one is empty": [*each(lambda n, v: {"name": n, "data": pairs(v)}), {"name": "x", "data": []}],
    "by time": each(lambda n, v: {"metric": n, "tags": {}, "dps": dict(pairs(v))}),
    "influx": each(lambda n, v: {"name": n, "columns": ["time", "mean"], "values": pairs(v)}),
    "names to arrays": {"data": by_name(lambda v: {"time": ISO, "value": v})},
    "names to pairs": by_name(pairs),
    "names to records": {"status": "ok", **by_name(records)},
    "names to times": by_name(lambda v: dict(zip(ISO, v, strict=True))),
    "shared times": {"timestamps": EPOCHS, "series": each(lambda n, v: {"name": n, "values": v})},
    "shared times and names": {"time": ISO, "series": SERIES},
    "a chart": {"labels": ISO, "datasets": each(lambda n, v: {"label": n, "data": v})},
}
TEXTS = {name: json.dumps(layout) for name, layout in LAYOUTS.items()}
TEXTS["a line each"] = "\n".join(map(json.dumps, LAYOUTS["arrays"]["variables"]))


@pytest.mark.parametrize("layout", TEXTS)
def test_named_series_are_keyed_by_name(read, tmp_path, layout):
    with pytest.raises(SaladError, match="holds several series.*dataset.key=all"):
        read(TEXTS[layout])
    every = load_every(tmp_path / "data.csv", key="all")
    assert {name: series.values.tolist() for name, series in every.items()} == SERIES
    assert all(list(series.timestamps) == list(TIMES) for series in every.values())
    points, _ = streamed(TEXTS[layout])
    assert {name: [p.value for p in points if p.key == name] for name in SERIES} == SERIES


@pytest.mark.parametrize(
    ("document", "keys"),
    [
        ([{"host": host, "metrics": by_name(pairs)} for host in "ab"], ["a/heat", "a/speed"]),
        (each(lambda n, v: {"time": ISO, "value": v}), ["1", "2"]),
        (
            each(lambda n, v: {"metric": "m", "tags": {"of": n}, "dps": dict(pairs(v))}),
            ['m{of="heat"}', 'm{of="speed"}'],
        ),
    ],
    ids=["nested", "no names", "tags"],
)
def test_keys_of_other_series(document, keys):
    assert [*dict.fromkeys(point.key for point in streamed(json.dumps(document))[0])][:2] == keys


ROWS = records(SERIES["heat"])


@pytest.mark.parametrize(
    "document",
    [
        [{"page": 1, "items": ROWS[:3]}, {"page": 2, "items": ROWS[3:]}],
        {"2025-01-06": ROWS[:3], "2025-01-07": ROWS[3:]},
        {"name": "heat", "data": ROWS, "links": [{"rel": "next"}]},
        [row | {"name": "heat", "tags": []} for row in ROWS],
        [{"name": "heat", "level": row["value"], "tags": []} for row in ROWS],
    ],
    ids=["pages", "days", "one name", "records", "records with no time"],
)
def test_one_series_in_parts_stays_one(read, document):
    assert read(json.dumps(document)).values.tolist() == SERIES["heat"]

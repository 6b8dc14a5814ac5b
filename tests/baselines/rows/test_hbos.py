import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from baselines.rows.hbos import Hbos
from salad.evaluation.vus import vus
from salad.evaluation.window import tsb_ad_window


def slow(rows):
    """TSB-AD's recipe, in NumPy."""
    with np.errstate(invalid="ignore"):
        z = np.nan_to_num((rows - rows.mean(1, keepdims=True)) / rows.std(1, ddof=1, keepdims=True))
    terms = []
    for column in z.T:
        column = column if np.ptp(column) > 1e-12 else 0 * column
        density, edges = np.histogram(column, 30, density=True)
        terms.append(-np.log2(density + 0.1)[(np.digitize(column, edges, right=True) - 1).clip(0)])
    return np.sum(terms, axis=0)


@settings(max_examples=40, deadline=None)
@given(arrays(float, (25, 4), elements=st.integers(-3, 3)))
def test_tied_and_constant_rows_score_as_in_numpy(rows):
    np.testing.assert_allclose(Hbos(list("abcd")).detect(rows).scores, slow(rows), atol=1e-9)


def test_missing_cells_and_empty_channels_add_no_surprise():
    rows = np.random.default_rng(0).normal(size=(500, 4))
    rows[7, 1] = rows[9] = np.nan
    found = Hbos(list("abcd")).detect(rows)
    assert np.isnan(found.scores).nonzero()[0].tolist() == [9] and not found.alarms[[7, 9]].any()
    assert np.isnan(found.traces["score:b"][7]) and np.nanmin(found.traces["score:b"]) == 0
    wider = Hbos(list("abcde")).detect(np.column_stack([rows, np.full(500, np.nan)]))
    np.testing.assert_array_equal(wider.scores, found.scores)
    assert not len(Hbos(list("ab")).detect(np.zeros((0, 2))).scores)


@pytest.mark.parametrize("number", ["002", "012", "166"])
def test_it_gives_the_published_figure(shared, number):
    folder = shared / "data" / "tsb-ad"
    published = pd.read_csv(folder / "multi_mergedTable_VUS-PR.csv", index_col=0)["HBOS"]
    (name,) = published.index[published.index.str.startswith(number)]
    with zipfile.ZipFile(folder / "TSB-AD-M.zip") as archive:
        table = pd.read_csv(archive.open(f"TSB-AD-M/{name}"))
    events = np.flatnonzero(np.diff(table.pop("Label"), prepend=0, append=0)).reshape(-1, 2) - [
        0,
        1,
    ]
    rows = table.to_numpy(float)
    scores = Hbos(list(table)).detect(rows).scores
    assert vus(scores, events, tsb_ad_window(rows[:, 0]))[1] == pytest.approx(published[name], 1e-6)

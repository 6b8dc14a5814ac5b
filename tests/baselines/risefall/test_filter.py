"""TDFD, the key points, the regression, and the filter around a detector."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from sklearn.metrics import f1_score

import salad
from baselines.risefall import filter as reasons
from baselines.risefall import tdfd, weights
from baselines.risefall.shape import curves, key_points
from salad.config import read_yaml
from salad.evaluation import nab
from salad.papers.risefall import samples, study, trials
from salad.studies.verdicts import NO_BETTER
from tests.promise.kept import assert_tables_kept
from tests.support import ROOT, feed, seasonal

seeds = st.integers(0, 2**32 - 1)
DAY = 288
MIX = read_yaml(ROOT / "experiments/risefall_paper.yaml")["mix"]


class Marked(salad.Detector):
    """Alarms on the given rows."""

    def __init__(self, rows):
        self.rows, self.row = rows, -1

    def _step(self, value):
        self.row += 1
        return salad.Verdict(0.5, self.row in self.rows)


def plain_tdfd(y):
    width = min(range(2, 9), key=lambda w: sliding_window_view(y, w).std(axis=1).mean())
    smooth = sliding_window_view(y, width).mean(axis=1)
    spread = sliding_window_view(smooth, width).std(axis=1).mean()
    slopes = np.diff(smooth)[np.r_[0, : len(smooth) - 1]]
    pieces = [[0]]
    for row in range(1, len(smooth)):
        if np.ptp(slopes[[*pieces[-1], row]]) < spread:
            pieces[-1].append(row)
        else:
            pieces.append([row])
    t, core, least = np.arange(len(smooth)) + (width - 1) / 2, [], np.inf
    for piece in sorted(pieces, key=lambda p: (-len(p), np.abs(slopes[p]).mean())):
        rows = core + piece
        fit = np.polyfit(t[rows], smooth[rows], min(2, len(rows) - 1))
        error = np.abs(smooth - np.polyval(fit, t)).clip(max=2 * np.median(abs(np.diff(y)))).sum()
        if error < least * (1 - 1e-6):
            core, least, best = rows, error, fit
    return np.polyval(best, np.arange(len(y)))


def traffic(days=16, seed=0):
    return seasonal(days * DAY, DAY, seed=seed)


def add_event(values, end, height, depth):
    """A peak of 16 points that ends at row ``end``, which is ``depth`` below the trend."""
    values[end - 15 : end + 1] += np.interp(range(16), [0, 6, 11, 15], [0, height, height, -depth])


@given(seeds)
def test_tdfd_equals_a_plain_twin(seed):
    y = np.random.default_rng(seed).standard_normal(60).cumsum()
    np.testing.assert_allclose(tdfd.baseline(y), plain_tdfd(y), atol=1e-6)


def test_the_baseline_passes_under_a_peak_in_each_part():
    t = np.arange(120.0)
    trend = 100 + np.where(t < 60, 0.01 * t**2, 60 - 0.4 * t)
    y = trend + 0.2 * np.random.default_rng(0).standard_normal(120)
    add_event(y, 45, 30, 0)
    add_event(y, 100, 30, 0)
    assert np.abs(tdfd.baseline(y, 2) - trend).max() < 1.5


@given(st.lists(st.integers(-9, 9), min_size=1, max_size=60), st.floats(1e-9, 5))
def test_key_points_are_in_order_on_any_curve(curve, fluctuation):
    start, growing, maximum, falling, _ = key_points(np.array(curve, float), fluctuation)
    assert 0 <= start <= growing <= maximum <= falling < len(curve)


def test_key_points_are_those_of_the_latest_of_two_peaks():
    curve = np.interp(range(60), [5, 10, 15, 35, 40, 50, 57], [0, 30, 0, 0, 10, 10, 0])
    assert key_points(curve, 0.1) == (15, 35, 40, 57, True)


def test_the_features_are_table_one():
    today = seasonal(60, DAY)
    add_event(today, 57, 30, 5)
    (curve,) = curves(today, [])
    c, (s, g, m, f) = curve.values, curve.points
    calm = c[s : g + 1]
    pairs = [(c[f], 0), (c[f], c[g]), (c[f], calm.mean()), (c[g : f + 1].mean(), calm.mean())]
    pairs += [(c[g : m + 1].mean(), calm.mean()), (c[-1], c[g]), (c[-1], calm.min())]
    pairs += [(c[m], calm.mean())]
    sigma = np.abs(np.diff(c)).mean() / 2
    np.testing.assert_allclose(curve.features, [(a - b) / sigma for a, b in pairs])


@pytest.mark.parametrize("unit", [1, 1e-9, 1e12])
def test_it_suppresses_a_rise_that_fell_back_and_nothing_else(unit):
    values = traffic()
    events = {200: (30, 0), 900: (30, -3), 4300: (30, -3), 4400: (30, 25), 4500: (0, 25)}
    for end, shape in events.items():
        add_event(values, end, *shape)
    values[4600] += 40
    detector = reasons.RiseFall(Marked([*events, 4600]), period=DAY)
    verdicts = [detector.update(value * unit) for value in values]
    said = {row: v.traces["filter"] for row, v in enumerate(verdicts) if v.traces["filter"]}
    assert list(said.values()) == [
        reasons.TOO_EARLY,
        *[reasons.SUPPRESSED] * 2,
        *[reasons.TOO_DEEP] * 2,
        reasons.NO_FALL,
    ]
    assert [row for row, v in enumerate(verdicts) if v.traces["suppressed"]] == [900, 4300]
    assert [row for row, v in enumerate(verdicts) if v.alarm] == [200, 4400, 4500, 4600]
    assert {v.score for v in verdicts} == {0.5}


def test_reference_days_stay_in_place_over_a_gap():
    times = pd.date_range("2024-01-01", periods=9 * DAY, freq="5min")
    kept = np.r_[: 3 * DAY, 5 * DAY + 17 : 9 * DAY]
    detector = reasons.RiseFall(Marked([]), period=DAY, days=[7])
    feed(detector, kept.astype(float), times[kept])
    _, week_ago = detector.curves()
    np.testing.assert_allclose(week_ago.values, 7 * DAY)


@pytest.mark.parametrize("name", ["stl_mu_sigma", "salad_plus"])
def test_a_filtered_detector_keeps_its_verdicts_and_survives_a_checkpoint(name, tmp_path):
    values = traffic(5)
    values[[700, 701]] = np.nan
    for end in (1000, 1300):
        add_event(values, end, 30, 0)
    own = {"period": DAY} if name == "stl_mu_sigma" else {}
    plain = feed(salad.load_detector(name, **own), values)
    detector = salad.load_detector(name, filter="rise_fall", period=DAY)
    verdicts = [detector.update(value) for value in values[:1100]]
    detector.save(tmp_path / "state.ckpt")
    restored = salad.load(tmp_path / "state.ckpt")
    verdicts += [restored.update(value) for value in values[1100:]]
    assert verdicts[1100:] == [detector.update(value) for value in values[1100:]]
    np.testing.assert_array_equal([v.score for v in verdicts], plain[0])
    assert [v.alarm or v.traces.get("suppressed", False) for v in verdicts] == list(plain[1])


def test_generated_samples_have_the_asked_mix_and_the_papers_categories():
    drawn = samples.generate(1366, MIX, [0, 0])
    counts = np.bincount(3 * drawn.category + drawn.kind)
    np.testing.assert_allclose(counts, np.ravel(list(MIX.values())) / 10, atol=1)
    for today, days, category in zip(*drawn[:2], drawn.category[:40], strict=False):
        similarity = np.median(np.corrcoef(days)[np.triu_indices(4, 1)])
        assert category == (similarity < 0.95) + 2 * (today.mean() > days[:, :60].mean())
    assert not np.isin(drawn.today, samples.generate(1366, MIX, [0, 1]).today).any()


@pytest.mark.parametrize(("drift", "solved"), [(0, True), (20, False)])
def test_a_one_line_rule_solves_steady_samples_only_and_the_true_trend_both(drift, solved):
    drawn = samples.generate(1366, MIX, [0, 0], drift)
    falls = drawn.kind != samples.ORDINARY
    truth = drawn.kind[falls] == samples.ANOMALY

    def gain(levels):
        kept = levels[falls] <= trials.best_cut(levels[falls], truth)
        return f1_score(truth, kept) - f1_score(truth, np.ones_like(truth))

    assert (gain(trials.against_early_level(drawn)) > 0.05) == solved
    assert gain(trials.against_true_trend(drawn)) > 0.15


def test_a_gain_that_a_control_matches_does_not_count():
    f1 = {"without": [0.74], "with": [0.89], trials.RANDOM: [0.6], trials.ONE_LINE: [0.8]}
    assert study.gain(f1, "with") == "holds"
    assert study.gain(f1 | {trials.ONE_LINE: [0.91]}, "with") == NO_BETTER
    assert study.gain(f1 | {"without": [0.89]}, "with") == "does not hold"
    errors = pd.DataFrame({"TDFD": 1, "STL": 2, "same": 1, trials.FLAT: 3}, index=range(9))
    assert [study.closer(errors, name) for name in ("STL", "same")] == ["holds", "does not hold"]
    assert study.closer(errors.assign(**{trials.FLAT: 0}), "STL") == NO_BETTER


def test_dropping_alarms_blindly_raises_the_nab_score_but_does_not_help():
    rows, windows = np.arange(3000), [np.array([[1000, 1050], [2000, 2050]])]
    raised = rows % 25 == 0

    def effect(kept):
        before, after = (nab.corpus_score([alarms], windows) for alarms in (raised, kept))
        random = study.dropped_at_random([raised], [kept], windows)
        return study.effect(before, after, (random >= after).mean())

    assert effect(raised & (rows % 1000 <= 50)) == "helps"
    assert effect(raised & ((rows > 1500) | (rows % 50 == 25))) == NO_BETTER
    assert effect(raised & (rows % 1000 > 50)) == "hurts"


def test_fitted_weights_recover_a_planted_rule():
    features = np.random.default_rng(0).standard_normal((600, 1, 8)).repeat(5, axis=1)
    features[::2, 3:] = np.nan
    truth = features[:, 0, 1] - features[:, 0, 4] > 0.5
    fitted = weights.fit(features[:400], truth[:400])
    assert ((weights.votes(features[400:], fitted) >= 2) == truth[400:]).mean() > 0.95


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": "x"}, "does not hold"),
        ({"version": 2}, "upgrade"),
        ({"weights": {}}, "down_zero"),
    ],
)
def test_a_wrong_weights_file_is_refused(tmp_path, change, cause):
    path = tmp_path / "weights.json"
    weights.save(path, weights.TABLE_I)
    np.testing.assert_array_equal(weights.load(path), weights.TABLE_I)
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(salad.SaladError, match=cause):
        salad.load_detector("sdar", filter="rise_fall", period=DAY, **{"filter.weights": str(path)})


def test_fit_filter_writes_weights_that_a_run_uses(cli, tmp_path):
    values, labels = traffic(30), np.zeros(30 * DAY, int)
    for index, end in enumerate(range(700, len(values), 330)):
        add_event(values, end, 40, 30 * (index % 2))
        labels[end - 1 : end + 2] = index % 2
    pd.DataFrame({"value": values, "label": labels}).to_csv(tmp_path / "my.csv", index=False)
    data = "dataset=csv", "dataset.path=my.csv", f"dataset.period={DAY}", "detector=sdar"
    assert "never has too few" in cli("fit-filter", *data[:3], "detector=never").err
    refused = cli("fit-filter", *data, "backend=last_value")
    assert refused.code == 2 and "backend does not apply to sdar" in refused.err
    refused = cli("fit-filter", *data, "out=my.csv")
    assert refused.code == 2 and "does not hold weights" in refused.err
    assert "filter.weights=rise-fall.json" in cli("fit-filter", *data).out

    options = "filter=rise_fall", "tracking=none", "figures=false", "output_dir=out"
    assert cli(*data, *options, "filter.weights=rise-fall.json").code == 0
    points, alerts = pd.read_parquet("out/points.parquet"), pd.read_csv("out/alerts.csv")
    assert alerts["suppressed"].sum() >= 8
    assert points["alarm"][labels == 1].sum() > 3 * points["suppressed"][labels == 1].sum()


def test_the_study_on_a_few_samples(public, cli, tmp_path, no_workers):
    public("nab")
    small = "seeds=1", "training=1500", "test=500", "epochs=6"
    one = "datasets=[{name:nab,series:grok_asg_anomaly,group:AWS}]"
    options = [f"experiment.{option}" for option in (*small, one)]
    done = cli("experiment=risefall_paper", *options, "tracking=none", "output_dir=out")
    assert done.code == 0 and "synthetic" in (tmp_path / "out/report.md").read_text()
    assert_tables_kept("risefall_paper", "out/tables")
    table = pd.read_csv("out/tables/table-3.csv", index_col="model").query("today == 'steady'")
    assert table.at["without", "recall"] > 0.8
    assert table.at["with", "precision"] > table.at["without", "precision"] + 0.1
    assert table.at[trials.RANDOM, "precision"] < table.at["without", "precision"] + 0.05
    real = pd.read_csv("out/tables/real.csv", index_col="detector").loc["sdar"]
    grok = salad.load_dataset("nab", series="grok_asg_anomaly")
    alarms = feed(salad.load_detector("sdar"), grok.values)[1]
    expected = [alarms.sum(), nab.corpus_score([alarms], [grok.windows])]
    assert [real["alarms"], real["NAB before"]] == pytest.approx(expected, rel=1e-5)

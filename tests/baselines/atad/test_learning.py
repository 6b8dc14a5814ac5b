"""Forests, CORAL, the choice of points, the model file and the detector."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.ensemble import RandomForestClassifier

import salad
from baselines.atad import active, transfer
from baselines.atad.features.stream import extract
from baselines.atad.forest import Forest, grow
from baselines.atad.generated import generated_series
from baselines.atad.learner import Learner, Settings
from baselines.atad.model import BUNDLED, Model
from baselines.atad.points import Points
from salad.core import container
from salad.data.series import Series
from salad.evaluation.fscores import hits
from tests.support import feed, seasonal


def blobs(n, seed, shift=0.0):
    rows = np.random.default_rng(seed).standard_normal((n, 5)).astype(np.float32)
    return rows, rows[:, 0] + rows[:, 1] > 1.5 + shift


def in_a_row(features):
    return Points(features, np.zeros(len(features), int), np.arange(len(features)))


def test_the_walker_agrees_with_scikit_learn_even_next_to_a_threshold():
    rows, labels = blobs(400, 0)
    labels[::7] ^= True
    theirs = RandomForestClassifier(9, min_samples_leaf=3, random_state=0).fit(rows, labels)
    ours = Forest.of([each.tree_ for each in theirs.estimators_])
    cuts = np.repeat(theirs.estimators_[0].tree_.threshold.astype(np.float32)[:, None], 5, axis=1)
    probe = np.vstack([blobs(300, 1)[0], cuts, np.nextafter(cuts, np.float32(9))])
    assert ours.is_sound(5)
    np.testing.assert_allclose(ours.probabilities(probe), theirs.predict_proba(probe)[:, 1], 1e-6)


@pytest.mark.parametrize("label", [False, True])
def test_a_forest_that_saw_one_class_predicts_it(label):
    rows = blobs(20, 0)[0]
    forest, _ = grow(rows, np.full(20, label), np.ones(20), 3, 1, 0)
    assert (forest.probabilities(rows) == label).all()


def test_weights_decide_between_conflicting_examples():
    rows, labels = np.zeros((200, 2), np.float32), np.arange(200) < 100
    forest, _ = grow(rows, labels, np.where(labels, 9.0, 1.0), 20, 1, 0)
    assert forest.probabilities(rows[:1])[0] == pytest.approx(0.9, abs=0.02)


def test_coral_gives_the_source_the_targets_covariance():
    rng = np.random.default_rng(0)
    source, target = (rng.normal(size=(300, 4)) @ rng.normal(size=(4, 4)) for _ in range(2))
    aligned = source @ transfer.coral(source, target, ridge=0)
    np.testing.assert_allclose(np.cov(aligned.T), np.cov(target.T), atol=1e-8)


def test_each_sub_domain_moves_onto_its_own_part_of_the_target():
    (rows, labels), apart = blobs(600, 0), np.repeat([[-20], [20]], 300, axis=0)
    source, target = np.float32(rows + apart), np.float32(3 * blobs(600, 1)[0] + 1.2 * apart)
    centres = transfer.find_centres(source, 2, np.random.default_rng(0))
    for domain in transfer.sub_domains(source, labels, np.arange(600), target, centres):
        own = target[domain.members]
        assert len(own) == 300 and len(set(np.sign(own[:, 0]))) == 1
        np.testing.assert_allclose(domain.examples.mean(0), own.mean(0), atol=1e-3)
        assert domain.examples.std(0).min() > 1.8


@given(st.integers(0, 1000), st.integers(0, 12), st.integers(0, 30))
def test_choose_is_algorithm_1(seed, context, count):
    rng = np.random.default_rng(seed)
    rows = np.concatenate([np.sort(rng.permutation(60)[:40]) for _ in range(2)])
    points, asked = Points(np.zeros((80, 1)), np.repeat([0, 1], 40), rows), rng.random(80) < 0.2
    p, expected = rng.random(80), []
    for i in sorted(range(80), key=lambda i: abs((1 - p[i]) - p[i])):
        near = any(i // 40 == j // 40 and abs(rows[i] - rows[j]) <= context for j in expected)
        if not near and not asked[i] and len(expected) < count:
            expected.append(i)
    order = active.by_uncertainty(p, rng)
    assert list(active.choose(order, points, np.zeros(80, int), asked, count, context)) == expected


def test_sub_domains_share_a_round_and_pass_on_what_they_cannot_use():
    homes, points = np.repeat([0, 1, 2], [20, 20, 1]), in_a_row(np.zeros((41, 1)))
    chosen = active.choose(np.arange(41), points, homes, np.zeros(41, bool), 9, 0)
    assert np.bincount(homes[chosen]).tolist() == [5, 3, 1]


@pytest.mark.parametrize("share_labels", [True, False])
def test_labels_teach_the_targets_own_boundary(share_labels):
    target, truth = blobs(1500, 1, shift=-1.2)
    settings = Settings(domains=2, trees=10, source_points=300, share_labels=share_labels)
    learner = Learner(*blobs(1000, 0), in_a_row(target), settings, 0)
    learner.train()
    before, untaught = np.mean((learner.probabilities > 0.5) != truth), learner.copy()
    for _ in range(4):
        chosen = learner.ask(60, 0)
        learner.tell(chosen, truth[chosen])
        learner.train()
    assert learner.labelled.sum() == 240 and not untaught.labelled.any()
    assert np.mean(((learner.probabilities > 0.5) != truth)[~learner.labelled]) < 0.6 * before
    np.testing.assert_array_equal(learner.model.probabilities(target), learner.probabilities)


def test_the_stream_scores_what_training_saw_across_gaps_and_a_new_period():
    times = pd.date_range("2024-10-20", periods=760, freq="h", tz="Europe/Berlin")
    kept = np.r_[:300, 360:760]
    series = Series("s", seasonal(760, 37)[kept], times[kept])
    series.values[[0, 50, 400]], series.values[500] = np.nan, 300
    scores = feed(salad.load_detector("atad", period=24), series.values, series.stream_times())[0]
    features = extract(series)
    judged = ~np.isnan(features[:, 0])
    np.testing.assert_array_equal(~np.isnan(scores), judged)
    np.testing.assert_array_equal(
        scores[judged], Model.load(BUNDLED).probabilities(features[judged])
    )


def test_the_bundled_model_is_small_and_works_on_series_it_has_not_seen():
    assert BUNDLED.stat().st_size < 300_000
    model, series = Model.load(BUNDLED), generated_series(12, seed=1)
    points = Points.of(series)
    alarms = model.probabilities(points.features) > 0.5
    assert alarms[~points.truth(series)].mean() < 0.01
    found = [
        hits(np.isin(np.arange(len(s)), points.rows[alarms & (points.series == i)]), s.events, 0)
        for i, s in enumerate(series)
    ]
    assert np.mean(found) > 0.8


def set_node(field, value, node=0):
    return lambda tree: tree["forests"][0]["nodes"][field].__setitem__(node, value)


@pytest.mark.parametrize(
    "spoil",
    [
        set_node("left", 10**9),
        set_node("left", 0),  # a loop
        set_node("cut", 0.0, node=-1),  # a leaf that steps past the end
        set_node("feature", 37),
        set_node("share", np.nan),
        lambda tree: tree["forests"][0]["roots"].fill(10**9),
        lambda tree: tree["forests"][0].update(nodes=np.zeros(3)),
        lambda tree: tree["forests"].pop(),
        lambda tree: tree["features"].reverse(),
        lambda tree: tree.update(centres="text"),
        lambda tree: tree.clear(),
    ],
)
def test_an_unsound_model_is_refused(spoil, tmp_path):
    tree = container.read(BUNDLED, "model", 1)
    spoil(tree)
    (tmp_path / "m").write_bytes(container.pack("model", 1, tree))
    with pytest.raises(salad.SaladError, match="not a sound ATAD model"):
        salad.load_detector("atad", period=24, model=tmp_path / "m")


def test_a_model_from_a_newer_release_is_refused(tmp_path):
    (tmp_path / "m").write_bytes(BUNDLED.read_bytes().replace(b"model 1", b"model 2", 1))
    with pytest.raises(salad.SaladError, match="newer release"):
        Model.load(tmp_path / "m")


def test_a_restored_stream_takes_up_a_retrained_model(tmp_path):
    model = Model.load(BUNDLED)
    model.save(tmp_path / "m")
    detector = salad.load_detector("atad", model=tmp_path / "m")
    assert not feed(detector, seasonal(400))[1][-1]
    detector.save(tmp_path / "state")
    for forest in model.forests:
        forest.nodes["share"] = 1
    model.save(tmp_path / "m")
    assert salad.load(tmp_path / "state").update(100.0)[:3] == (1.0, True, True)

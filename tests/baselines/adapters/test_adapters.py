import numpy as np
import pandas as pd
import pytest
from numpy.lib.stride_tricks import sliding_window_view

import salad
from baselines.adapters.river import RiverDetector
from tests.support import seasonal, write

anomaly = pytest.importorskip("river.anomaly")
pytest.importorskip("pyod")

VALUES = seasonal(420)
VALUES[350] += 80


def test_half_space_trees_score_as_in_rivers_own_pipeline():
    from river.preprocessing import MinMaxScaler

    scaler, trees, expected = MinMaxScaler(), anomaly.HalfSpaceTrees(seed=3), []
    for sample in sliding_window_view(VALUES, 4):
        features = dict(enumerate(sample))
        scaler.learn_one(features)
        expected.append((scaler | trees).score_one(features))
        trees.learn_one(scaler.transform_one(features))
    found = salad.load_detector("river_hst", seed=3).update_many(VALUES)
    np.testing.assert_allclose(found.score[273:], expected[270:])
    assert found.alarm[350:354].any()


def test_one_yaml_file_adds_a_river_model_that_takes_a_target(cli, tmp_path):
    write(
        tmp_path / "conf/detector/gauss.yaml",
        """\
        _target_: baselines.adapters.river.RiverDetector
        model: {_target_: river.anomaly.GaussianScorer}
        """,
    )
    write(tmp_path / "in.csv", "\n".join(map(str, VALUES)))
    quiet = "tracking=none", "figures=false", "output_dir=out"
    assert cli("dataset=csv", "dataset.path=in.csv", "detector=gauss", *quiet).code == 0
    points = pd.read_parquet("out/points.parquet")
    assert points["score"].idxmax() == 350 and points["alarm"][350]


def test_a_streamed_pyod_model_is_fitted_to_earlier_samples_alone():
    found = salad.load_detector("pyod_knn", window=100, refit_every=50).update_many(VALUES)
    for row in (303, 350, 402, 403):
        fitted = row - (row - 253) % 50
        past = VALUES[fitted - 103 : fitted]
        away = np.linalg.norm(sliding_window_view(past, 4) - VALUES[row - 3 : row + 1], axis=1)
        assert found.score[row] == pytest.approx(np.sort(away)[4] / past.std())
    assert found.alarm[350]


def test_an_offline_pyod_model_scores_as_scikit_learn_does():
    from sklearn.neighbors import LocalOutlierFactor

    found = salad.load_detector("pyod_lof").detect(np.insert(VALUES, 9, np.nan))
    expected = -LocalOutlierFactor(20).fit(sliding_window_view(VALUES, 4)).negative_outlier_factor_
    np.testing.assert_allclose(np.delete(found.scores, 9)[2:-1], expected)
    assert np.isnan(found.scores[9]) and found.alarms.sum() == found.alarms[349:354].sum() > 0


def test_a_models_own_complaint_is_a_clear_error():
    detector = salad.load_detector("pyod_knn", **{"model.n_neighbors": 5000})
    with pytest.raises(salad.SaladError, match="KNN failed.*n_neighbors"):
        detector.update_many(VALUES)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    ("model", "message"), [("cd.CD", "the score nan"), ("lmdd.LMDD", "every single sample")]
)
def test_a_model_that_cannot_score_a_single_sample_is_refused(model, message):
    model = {"_target_": f"pyod.models.{model}"}
    detector = salad.load_detector("pyod_knn", model=model, training=20)
    with pytest.raises(salad.SaladError, match=f"{message}.*PyodOffline"):
        detector.update_many(VALUES[:60])


class Fickle:
    """Scores a value by itself, and a negative one not at all."""

    def score_one(self, features):
        return features[0] if features[0] >= 0 else np.nan

    def learn_one(self, features):
        pass


def test_nan_is_borne_on_constant_values_and_reported_if_it_lasts():
    detector = RiverDetector(Fickle(), training=5)
    assert not detector.update_many(np.full(100, -1.0)).alarm.any()
    detector.update_many(VALUES)
    with pytest.warns(UserWarning, match="Fickle gave the score nan 20 times"):
        detector.update_many(-VALUES)
    with pytest.raises(salad.SaladError, match="cannot judge a stream"):
        RiverDetector(Fickle(), training=5).update_many(-VALUES)

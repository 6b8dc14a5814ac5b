import numpy as np
import pandas as pd
import pytest
from numpy.lib.stride_tricks import sliding_window_view

import salad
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

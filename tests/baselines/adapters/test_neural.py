"""The neural adapter, with tiny networks. tests/test_contract.py runs the four baselines too."""

import json
import sys

import numpy as np
import pandas as pd
import pytest
import pytorch_lightning as pl
import torch
from mlflow import MlflowClient
from torch import nn

import salad
from baselines.adapters.neural.training import Plan, Windows
from baselines.neural.usad import Usad
from salad import recipe
from salad.core.training import Training, announce, listening
from salad.data.series import Series
from salad.replay import run_batch, run_detector, run_recipe_untimed
from tests.support import seasonal


class Linear(nn.Module):
    def __init__(self, channels, window):
        super().__init__()
        self.layer = nn.Linear(window * channels, channels)

    def forward(self, windows):
        return self.layer(windows.flatten(1))


class LastValue(pl.LightningModule):
    """Its one parameter has no effect, so its errors are known."""

    def __init__(self):
        super().__init__()
        self.unused = nn.Parameter(torch.ones(1))

    def forward(self, windows):
        return windows[:, -1]

    def training_step(self, batch):
        return self.unused.square().sum()

    def validation_step(self, batch):
        self.log("val/own", 7.0)


class Misshapen(Linear):
    def forward(self, windows):
        return super().forward(windows)[:, None]


def detector(network=Linear, channels=None, **options):
    keys = {"network": {"_target_": f"{__name__}.{network.__name__}"}, "window": 6}
    keys |= {"train_rows": 200, "trainer.max_epochs": 2} | options
    return recipe.build(recipe.on_channels(recipe.compose("cnn", keys), channels))


def test_scores_and_the_threshold_follow_from_the_training_rows_alone():
    rows = np.random.default_rng(0).standard_normal((300, 2)) * [1, 1000]
    rows[250, 1], rows[270, 0] = np.nan, 40
    with listening((heard := []).append):
        found = detector(LastValue, ["b", "a"]).update_many(rows)
    errors = (pd.DataFrame(rows).ffill().diff() / rows[:200].std(axis=0)) ** 2
    errors[np.isnan(rows)] = np.nan
    np.testing.assert_allclose(found.score[200:], errors.mean(axis=1)[200:], rtol=1e-4)
    np.testing.assert_allclose(found.traces["score:a"][200:], errors[1][200:], rtol=1e-3)
    assert found.traces["threshold"][-1] == pytest.approx(errors[160:200].mean(axis=1).max(), 0.02)
    assert found.alarm[270] and not found.ready[:200].any()
    assert [epoch["val/own"] for epoch in heard[0].epochs] == [7, 7] and heard[0].parameters == 1


def test_a_forecaster_learns_a_season_and_finds_a_value_out_of_phase():
    values = 50 + 10 * np.sin(np.arange(500) * np.pi / 6)
    values += 0.1 * np.random.default_rng(0).standard_normal(500)
    values[447] = 50
    found = detector(
        **{"optimizer.lr": 0.01, "trainer.max_epochs": 15, "batch_size": 16}
    ).update_many(values)
    assert np.median(np.abs(found.traces["expected"] - values)[200:]) < 0.5
    assert found.alarm[447] and found.score[447] > 20 * np.nanmax(found.score[:447])


def test_a_window_ends_before_a_forecast_row_and_in_a_reconstructed_one():
    series = torch.arange(5.0)[:, None]
    inputs, targets = Windows(series, 3, forecasts=True)[[1]]
    assert (inputs.flatten().tolist(), targets.item()) == ([1, 2, 3], 4)
    inputs, targets = Windows(series, 3, forecasts=False)[[1]]
    assert inputs.flatten().tolist() == targets.flatten().tolist() == [2, 3, 4]


def test_it_trains_again_on_the_latest_rows_singly_as_in_a_batch():
    values = seasonal(620) + 500 * (np.arange(620) >= 230)
    batched, stepped = (detector(LastValue, retrain_every=130) for _ in range(2))
    found = batched.update_many(values)
    singly = salad.Verdicts.collect(map(stepped.update, values), 620)
    assert batched.retrains == stepped.retrains == 3
    assert np.flatnonzero(np.diff(found.traces["threshold"][200:])).tolist() == [129, 259, 389]
    assert batched.scales.means[0] == pytest.approx(values[390:590].mean())
    np.testing.assert_allclose(found.score, singly.score)


def test_one_seed_gives_one_result_and_leaves_pytorchs_own_alone():
    before = torch.get_rng_state()
    first, again, other = (detector(seed=s).update_many(seasonal(220)).score for s in (1, 1, 2))
    np.testing.assert_array_equal(first, again)
    assert (first != other)[200:].all() and torch.equal(before, torch.get_rng_state())


def test_a_resumed_detector_does_not_train_again(tmp_path, monkeypatch):
    own = salad.load_detector("cnn", train_rows=200, window=8, **{"trainer.max_epochs": 1})
    own.update_many(seasonal(210))
    own.save(tmp_path / "state")
    monkeypatch.delattr(Plan, "fit")
    assert salad.load(tmp_path / "state").update(90.0).score == own.update(90.0).score


def test_early_stopping_is_an_override():
    def epochs(**options):
        with listening((heard := []).append):
            detector(LastValue, **{"trainer.max_epochs": 6}, **options).update_many(seasonal(200))
        return len(heard[0].epochs)

    assert (epochs(), epochs(**{"callbacks.early_stopping": None})) == (4, 6)


def test_usad_scores_by_the_papers_equation():
    network, windows = Usad(2, 3, None, alpha=0.25), torch.randn(5, 3, 2)
    first = network(windows)
    expected = 0.25 * (windows - first) ** 2 + 0.75 * (windows - network(first, 1)) ** 2
    torch.testing.assert_close(network.errors(windows, windows), expected.mean(dim=1))


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"train_rows": 30}, "train_rows=30 is too few"),
        ({"train_rows": "prefix"}, "needs a run on a benchmark's series"),
        ({"network": Misshapen}, r"it gave \(2, 1, 1\)"),
        ({"trainer.accelerator": "abacus"}, "cannot train with these settings"),
        ({"optimizer": {"_target_": "torch.optim.SGD", "lr": 1e4}}, "diverged in epoch"),
        ({"callbacks.early_stopping.monitor": "nothing"}, "nothing"),
    ],
)
def test_a_mistake_gets_a_clear_error(options, reason):
    with pytest.raises(salad.SaladError, match=reason):
        detector(**options).update_many(seasonal(220))


def test_without_pytorch_the_error_names_the_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    monkeypatch.delitem(sys.modules, "baselines.neural.lstm_ad", raising=False)
    with pytest.raises(salad.SaladError, match="make lightning"):
        salad.load_detector("lstm_ad")


@pytest.mark.parametrize(
    ("name", "options"), [("autoencoder", {"trainer.max_epochs": 1}), ("pyod_knn", {})]
)
def test_the_prefix_is_the_series_own(name, options):
    pytest.importorskip("pyod" if name == "pyod_knn" else "torch")
    plan = recipe.compose(name, options | {"train_rows": "prefix"})
    run = run_recipe_untimed(plan, Series("own", seasonal(560), train_rows=237))
    assert run.verdicts.ready.argmax() == 237 and run.retrains == 0


def test_a_run_records_the_training(cli, tmp_path):
    done = cli("detector=cnn", "detector.trainer.max_epochs=3", "output_dir=out")
    assert done.code == 0 and not done.err and "3 epochs of a network" in done.out
    metrics = json.loads((tmp_path / "out/metrics.json").read_text())
    layers = [3 * 32 + 32, 3 * 32 * 32 + 32, 32 * 13 * 40 + 40, 40 + 1]
    assert (metrics["epochs"], metrics["parameters"]) == (3, sum(layers))
    assert "<h2>Training</h2>" in (tmp_path / "out/report.html").read_text()
    client = MlflowClient(f"sqlite:///{tmp_path / 'mlflow.db'}")
    (run,) = client.search_runs([client.get_experiment_by_name("salad").experiment_id])
    logged = [metric.value for metric in client.get_metric_history(run.info.run_id, "val/error")]
    curves = pd.read_csv(tmp_path / "out/training.csv")
    assert logged == pytest.approx(curves["val/error"].tolist())


def test_the_time_of_a_training_is_no_points():
    class Trains(salad.Detector):
        def _step(self, value):
            announce(Training(1000.0, 1000.0, 1, []))
            return salad.Verdict(0.0, False)

    series = Series("own", seasonal(2))
    assert run_batch(Trains(), series).seconds < -1900  # it has claimed time that never passed
    assert (run_detector(Trains(), series).points["latency_us"] < -9e8).all()

"""The compiled LSTM against PyTorch."""

import subprocess
import sys

import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st

import salad
from salad.lstm.backend import Training, initial_weights
from salad.lstm.compiled import NumbaBackend
from salad.lstm.lightning import LightningBackend, NextValueModule, as_batch, read_weights
from salad.lstm.network import SimpleLSTM
from tests.support import ROOT, feed, seasonal


class Gru(torch.nn.Module):
    def __init__(self):
        super().__init__()
        self.gru, self.head = torch.nn.GRU(1, 4, batch_first=True), torch.nn.Linear(4, 1)

    def forward(self, sequence):
        return self.head(self.gru(sequence)[0])


HIDDEN = st.sampled_from([1, 9, 10, 16])  # each even size is compiled anew


@given(
    HIDDEN,
    st.integers(2, 100),
    st.sampled_from([1, 30]),
    st.integers(0, 999),
)
def test_the_same_weights_give_the_same_forecast_and_gradient(hidden, length, size, seed):
    rng = np.random.default_rng(seed)
    flat, sequence = initial_weights(hidden, rng), np.float32(rng.uniform(-size, size, length))
    compiled, network, slopes = NumbaBackend(hidden), SimpleLSTM(hidden), SimpleLSTM(hidden)
    network.assign(flat)
    expected = LightningBackend(network).forecast(read_weights(network), sequence)
    assert compiled.forecast(compiled.pack(flat), sequence) == pytest.approx(expected, abs=1e-5)

    loss, gradient = compiled.gradient(compiled.pack(flat), sequence)
    reference = NextValueModule(network, Training(1, 0.1, 1)).loss(as_batch(sequence))
    reference.backward()
    assert loss == pytest.approx(reference.item(), rel=1e-4, abs=1e-6)
    slopes.assign(compiled.unpack(gradient))
    for ours, theirs in zip(slopes.parameters(), network.parameters(), strict=True):
        if theirs.requires_grad:
            np.testing.assert_allclose(ours.detach(), theirs.grad, rtol=1e-3, atol=1e-5 * size**2)


@pytest.mark.parametrize("patience", [1, 20])
def test_one_seed_trains_the_same_network_silently(patience, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    wave, plan = np.sin(np.arange(40, dtype=np.float32)), Training(20, 0.1, patience)
    ours, theirs = (
        backend.forecast(backend.fit(wave, plan, np.random.default_rng(0)), wave)
        for backend in (NumbaBackend(), LightningBackend(SimpleLSTM()))
    )
    assert ours == pytest.approx(theirs, abs=1e-3)
    assert capfd.readouterr() == ("", "") and not list(tmp_path.iterdir())


@pytest.mark.parametrize("swap", [{}, {"backend.network": {"_target_": f"{__name__}.Gru"}}])
def test_a_lightning_checkpoint_continues_identically(swap, tmp_path):
    first, second = (
        salad.load_detector("salad", b=4, epochs1=2, epochs2=2, backend="lightning", **swap)
        for _ in range(2)
    )
    values = seasonal(30)
    feed(first, values[:9])
    first.save(tmp_path / "state")
    second.restore(tmp_path / "state")
    scores = feed(first, values[9:])[0]
    assert np.isfinite(scores[3:]).all()
    np.testing.assert_array_equal(feed(second, values[9:])[0], scores)


def test_networks_that_do_not_fit_are_refused():
    with pytest.raises(salad.SaladError, match="same shape"):
        LightningBackend(torch.nn.Linear(1, 2))
    with pytest.raises(salad.SaladError, match="backend=lightning"):
        NumbaBackend(17)


def test_the_compiled_path_never_imports_torch():
    code = (
        "import sys, salad; detector = salad.load_detector('salad', b=4);"
        "[detector.update(t % 5) for t in range(20)]; assert 'torch' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)

import errno
import os
import pkgutil
from collections import deque
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as hnp

import baselines
import salad
from baselines.controls import SeasonalNaive
from salad.core import checkpoint, container
from salad.core.moved import MOVED, current_name
from salad.core.ring import Ring
from salad.core.state import Stateful, decode, encode
from tests.support import feed, seasonal

SCALARS = st.none() | st.booleans() | st.integers() | st.floats() | st.text()
ARRAYS = hnp.arrays(st.sampled_from(["f8", "f4", "i8", "u1", "?"]), hnp.array_shapes(min_side=0))
TREES = st.recursive(
    SCALARS | ARRAYS | st.floats(width=32).map(np.float32),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.tuples(inner, inner)
        | st.lists(inner, max_size=3).map(lambda items: deque(items, 5))
        | st.dictionaries(st.sampled_from(["class", "__array__", 3, (1, 2)]), inner, max_size=3)
    ),
    max_leaves=8,
)


@given(TREES)
def test_any_plain_state_survives_a_file(tmp_path_factory, tree):
    path = tmp_path_factory.getbasetemp() / "tree.ckpt"
    checkpoint.save(path, {}, tree)
    assert repr(checkpoint.restore(path, {}, None)) == repr(tree)


@pytest.fixture
def saved(tmp_path):
    detector = salad.load_detector("seasonal_naive", period=4)
    feed(detector, seasonal(40))
    detector.save(tmp_path / "state.ckpt")
    return tmp_path / "state.ckpt"


def test_every_flipped_byte_and_every_cut_is_refused(saved):
    good = saved.read_bytes()
    for at in range(len(good)):
        for bad in (good[:at], good[:at] + bytes([good[at] ^ 0x10]) + good[at + 1 :]):
            saved.write_bytes(bad)
            with pytest.raises(salad.SaladError):
                salad.load(saved)


def test_another_config_is_refused_by_name(saved):
    with pytest.raises(salad.SaladError, match="detector.period was 4 and is now 5"):
        salad.load_detector("seasonal_naive", period=5).restore(saved)


def test_a_detector_built_by_hand_checks_its_arguments(tmp_path):
    first = SeasonalNaive(4)
    feed(first, seasonal(40))
    first.save(tmp_path / "a.ckpt")
    assert SeasonalNaive(4).restore(tmp_path / "a.ckpt").update(3.0) == first.update(3.0)
    with pytest.raises(salad.SaladError, match="another config"):
        SeasonalNaive(5).restore(tmp_path / "a.ckpt")


def test_a_file_cannot_choose_what_is_called(saved, tmp_path):
    config, state = checkpoint.read(saved)
    config["detector"] = {"_target_": "os.makedirs", "name": str(tmp_path / "made")}
    saved.write_bytes(container.pack("checkpoint", 1, {"config": config, "state": state}))
    with pytest.raises(salad.SaladError, match="os.makedirs"):
        salad.load(saved)
    assert not (tmp_path / "made").exists()


def test_a_newer_format_is_refused(saved):
    saved.write_bytes(container.pack("checkpoint", checkpoint.VERSION + 1, {}))
    with pytest.raises(salad.SaladError, match="newer release"):
        salad.load(saved)


def test_a_full_disk_leaves_the_last_good_file(saved, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = saved.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(salad.SaladError, match="No space left"):
        salad.load_detector("never").save(saved)
    assert saved.read_bytes() == before
    assert list(saved.parent.iterdir()) == [saved]


class Renamed(Stateful):
    state_version = 2

    def _migrate(self, fields, version):
        return {"total": fields["sum"]}


def test_older_state_goes_through_the_migration():
    old = encode(Renamed()) | {"version": 1, "fields": {"sum": 7}}
    assert vars(decode(old)) == {"total": 7}


def test_state_that_needs_pickle_is_refused_by_type():
    with pytest.raises(salad.SaladError, match="cannot hold a builtins.function"):
        encode([lambda: 0])


def test_parts_come_back_one_by_one(tmp_path):
    rng = np.random.default_rng(0)
    parts = [rng.random(size) for size in (0, 3, 50_000, 1)] + [rng.random((3, 4)).T]
    checkpoint.save(tmp_path / "parts", {"a": 1}, "head", iter(parts))
    assert checkpoint.read(tmp_path / "parts") == ({"a": 1}, "head")
    for part, stored in zip(parts, checkpoint.read_parts(tmp_path / "parts"), strict=True):
        np.testing.assert_array_equal(stored, part)
        assert stored.flags.writeable and stored.flags.f_contiguous


class Moved(Stateful, stored_as="elsewhere.Moved"):
    pass


def test_a_class_that_moved_keeps_its_stored_name(monkeypatch):
    assert encode(Moved())["class"] == "elsewhere.Moved"
    assert type(decode(encode(Moved()))) is Moved
    monkeypatch.setitem(MOVED, "long.ago", Renamed.__module__)
    assert type(decode(encode(Renamed()) | {"class": "long.ago.Renamed"})) is Renamed


def test_our_classes_are_stored_without_their_modules_and_no_two_alike():
    for package in (salad, baselines):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            import_module(module.name)  # a clash would raise here
    assert encode(Ring(2))["class"] == "salad:Ring"
    with pytest.raises(salad.SaladError, match="both stored as salad:Ring"):
        type("Ring", (Stateful,), {"__module__": "salad.elsewhere"})


def test_every_released_module_imports_in_both_ways_and_each_once():
    for name in Path(__file__).with_name("released_modules.txt").read_text().split():
        package, _, last = name.rpartition(".")
        old = getattr(__import__(package, fromlist=[last]), last) if package else __import__(name)
        today = import_module(current_name(name))
        assert old is import_module(name)
        if old is not today:  # the shell of a package that was split
            assert any(part.startswith(f"{name}.") for part in MOVED)
            assert all(getattr(old, x) is getattr(today, x) for x in getattr(today, "__all__", ()))
    with pytest.raises(ModuleNotFoundError, match="salad.runner.jobs.nothing"):
        import_module("salad.runner.jobs.nothing")

"""A checkpoint of version 1 lacks the settings that came later, and means their defaults."""

import shutil

import pytest

from salad import SaladError
from tests.stored.make import LINES, SAVED_AT
from tests.support import ROOT

OLD = ("detector=salad_plus", "checkpoint=stream.ckpt")


@pytest.fixture(autouse=True)
def stored(tmp_path):
    shutil.copy(ROOT / "tests/stored/0.1.0/stream.ckpt", tmp_path)


def test_it_continues_with_the_defaults(stream):
    assert stream("".join(LINES), *OLD).field("row") == list(range(SAVED_AT, len(LINES)))


@pytest.mark.parametrize("setting", ["counter=true", "unit=ms", "resample=2h"])
def test_it_refuses_a_later_setting_that_changes_what_its_values_mean(stream, setting):
    with pytest.raises(SaladError, match=f"another config: {setting.partition('=')[0]} was"):
        stream("".join(LINES), *OLD, setting)


def test_only_the_default_that_a_release_changed_may_differ(stream):
    with pytest.raises(SaladError, match="quiet was 64 and is now 10"):
        stream("".join(LINES), *OLD, "detector.quiet=10")

"""What a newer release stored is refused, and never read as if it were ours."""

import json
import shutil

import pytest

import salad
from salad.core.ring import Ring
from salad.core.state import decode, encode
from salad.run_folder.result import FORMAT, Result
from tests.support import ROOT


@pytest.mark.parametrize(
    ("step", "reason"),
    [(1, "Ring comes from a newer release"), (-1, "cannot read state of version")],
)
def test_state_of_another_version_is_refused_wherever_it_lies(step, reason):
    state = encode({"parts": [Ring(2)]})
    assert type(decode(state)["parts"][0]) is Ring
    state["dict"][0][1][0]["version"] += step
    with pytest.raises(salad.SaladError, match=reason):
        decode(state)


def test_a_newer_run_folder_is_refused(tmp_path):
    record = shutil.copytree(ROOT / "tests/stored/0.2.0/run", tmp_path / "run") / "run.json"
    assert Result.load(record.parent).ok
    record.write_text(json.dumps(json.loads(record.read_text()) | {"format": FORMAT + 1}))
    with pytest.raises(salad.SaladError, match="newer release"):
        Result.load(record.parent)

"""Hydra's own config is there for a detector, in whichever process it runs."""

import json

import pandas as pd
import pytest

from tests.support import seasonal, write

MODULE = """
    import json, pathlib, salad
    from hydra.core.hydra_config import HydraConfig
    from hydra.utils import get_original_cwd

    class Asking(salad.Detector):
        def __init__(self, folder):
            own = HydraConfig.get()
            assert own.runtime.output_dir == folder and own.runtime.cwd == get_original_cwd()
            told = [own.job.num, own.job.name, own.sweep.dir]
            pathlib.Path(folder, f"told-{own.job.num}.json").write_text(json.dumps(told))

        def _step(self, value):
            return salad.Verdict(0.0, False)
"""
EVERY = "dataset=csv dataset.path=my.csv dataset.value_column=all"


@pytest.mark.parametrize(
    ("arguments", "folders"),
    [
        ("-m seed=0,1 detector=asking figures=false", ["0", "1"]),
        (f"{EVERY} detector=asking figures=false", ["0", "1"]),
        ("experiment=s", [".", "."]),
    ],
)
def test_a_worker_knows_its_job_and_folder(cli, tmp_path, request, arguments, folders):
    if not arguments.startswith("-m"):  # one real worker is enough, as each takes seconds
        request.getfixturevalue("no_workers")
    write(tmp_path / "asking_detector.py", MODULE)
    config = "_target_: asking_detector.Asking\nfolder: ${hydra:runtime.output_dir}"
    write(tmp_path / "conf/detector/asking.yaml", config)
    write(tmp_path / "experiments/s.yaml", "{datasets: [demo, change], detectors: [asking]}")
    pd.DataFrame({"a": seasonal(100), "b": seasonal(100, seed=1)}).to_csv("my.csv", index=False)
    done = cli(*arguments.split(), "tracking=none", "output_dir=out")
    assert done.code == 0, done.err
    files = [tmp_path / "out" / name / f"told-{n}.json" for n, name in enumerate(folders)]
    first, second = (json.loads(file.read_text()) for file in files)
    assert first[:2] == [0, "salad"] and second == [1, *first[1:]]

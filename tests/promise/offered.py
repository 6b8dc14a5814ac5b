"""What the SALAD on the import path offers: names, config keys, options and output columns.

This runs on every release's code, so it uses only the command line and ``import salad``.
"""

import contextlib
import inspect
import io
import json
import pkgutil
import re
import subprocess
import sys
import typing
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

import salad
from salad import cli

ROOT = Path(salad.__file__).parents[1]
#: The underscored methods that the manual tells a subclass to write.
HOOKS = ("_step", "_skip", "_migrate", "_judge")
#: The manual of 0.1.0 offered these in words, as parts of salad.core.
IN_WORDS = ("salad.core.ring", "salad.core.running", "salad.core.jit")
#: No argument chooses these. Their keys are listed under the files that include them.
INCLUDED_ONLY = {"neural=adapter"}
#: What makes a detector ready within a short series, by a text in its config file.
READY_SOON = {
    "\nb:": {"b": 24},
    "/neural/adapter": {"train_rows": 300, "window": 12, "trainer.max_epochs": 1},
}
QUICK = "figures=false tracking=none"
STUDY = "tracking=none experiment.detectors=[seasonal_naive,four_sigma,random]"
FILE = "dataset=csv dataset.path"
#: Commands whose files are promised. Each writes into the folder that it is named after.
SCENES = {
    "run": "detector=salad tracking=none",
    "plus": f"detector=salad_plus {QUICK}",
    "filtered": f"detector=sdar filter=rise_fall {QUICK}",
    "episodes": f"detector=sdar alerts=episodes {QUICK}",
    "unlabelled": f"{FILE}=wide.csv dataset.value_column=a {QUICK}",
    "sweep": f"-m detector=random detector.rate=0.1,0.2 {QUICK}",
    "every_series": f"{FILE}=wide.csv dataset.value_column=all {QUICK}",
    "grid": "experiment=grid tracking=none",
    "recommend": "experiment=recommend experiment.budget_us=1e6 "
    + STUDY.replace("four_sigma,", ""),
    "collection": f"experiment=collection experiment.path=many {STUDY}",
    "tune": "experiment=tune experiment.detector=four_sigma dataset.path=many experiment.trials=2 "
    "tracking=none",
}
GRID = "{datasets: [demo], detectors: [random], paper: {demo: {random: {paper_f1: 0.5}}}}"


def command(*arguments):
    """Its exit code, and all that it printed."""
    with contextlib.redirect_stdout(text := io.StringIO()), contextlib.redirect_stderr(text):
        try:
            cli.main(list(arguments))
        except SystemExit as stop:
            return stop.code, text.getvalue()
    return 0, text.getvalue()


def config_files():
    """By the argument that chooses each, such as ``detector=gesd``."""
    files = {f"{file.parent.name}={file.stem}": file for file in ROOT.glob("conf/*/*.yaml")}
    return files | {f"experiment={file.stem}": file for file in ROOT.glob("experiments/*.yaml")}


def names():
    """Each public name with its parameters, or with None if it takes none."""
    manual = "\n".join(page.read_text() for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")])
    listed = {*re.findall(r"(?<![\w/.-])(?:salad|baselines)(?:\.\w+)+", manual), *IN_WORDS}
    for module, members in re.findall(r"from ((?:salad|baselines)[\w.]*) import ([\w, ]+)", manual):
        listed |= {f"{module}.{member.strip()}" for member in members.split(",")}
    found = {}
    for name in sorted(listed | {f"salad.{name}" for name in salad.__all__}):
        with contextlib.suppress(ImportError, AttributeError):  # such as the page salad.md
            _add(found, name, pkgutil.resolve_name(name))
    for file in config_files().values():
        for name in re.findall(r"_target_: ((?:salad|baselines)\.[\w.]+)", file.read_text()):
            found[name] = parameters(pkgutil.resolve_name(name))
    return found


def _add(found, name, thing):
    """With its members, and the classes of ours that its methods hand to the user's code."""
    if name in found:
        return
    found[name] = parameters(thing)
    if inspect.ismodule(thing):
        source = inspect.getsource(thing)
        for member in re.findall(r"^(?:def |class |(?=\w+ =))([A-Za-z]\w+)", source, re.MULTILINE):
            _add(found, f"{name}.{member}", getattr(thing, member))
    elif inspect.isclass(thing):
        for member in {key for base in thing.__mro__ if _is_ours(base) for key in vars(base)}:
            if member in HOOKS or not member.startswith("_"):
                _add(found, f"{name}.{member}", getattr(thing, member))
    elif inspect.isfunction(thing) and thing.__name__ in ("report", "describe"):
        for hint in thing.__annotations__.values():
            for kind in filter(_is_ours, typing.get_args(hint) or [hint]):
                _add(found, f"{kind.__module__}.{kind.__name__}", kind)


def _is_ours(kind):
    return inspect.isclass(kind) and kind.__module__.startswith(("salad", "baselines"))


def parameters(thing):
    """As in a signature, with ``=`` for any default: ``a b= * c=``.

    A class that passes further keywords on has its bases' parameters in their place.
    """
    if not (inspect.isfunction(thing) or inspect.ismethod(thing) or _is_ours(thing)):
        return None
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return None
    own = dict(inspect.signature(thing).parameters)
    for base in filter(_is_ours, getattr(thing, "__mro__", ())[1:]):
        if rest := [name for name, each in own.items() if each.kind == each.VAR_KEYWORD]:
            del own[rest[0]]
            for name, each in inspect.signature(base).parameters.items():
                further = each.kind == each.VAR_KEYWORD
                own.setdefault(name, each if further else each.replace(kind=each.KEYWORD_ONLY))
    words = []
    for name, each in own.items():
        if each.kind == each.KEYWORD_ONLY and not {"*", "*args"} & set(words):
            words.append("*")
        starred = {each.VAR_POSITIONAL: "*args", each.VAR_KEYWORD: "**"}.get(each.kind)
        words.append(starred or name + "=" * (each.default is not each.empty))
    return " ".join(words)


def dotted(config, prefix=""):
    """Every key, however deep."""
    for key, value in config.items():
        if isinstance(value, dict) and value:
            yield from dotted(value, f"{prefix}{key}.")
        elif key != "_target_":
            yield f"{prefix}{key}"


def shown_config(*arguments):
    code, text = command("--cfg", *arguments)
    assert code == 0, text
    return yaml.safe_load(text)


def config_keys():
    found = {"": list(shown_config())}
    for choice in config_files().keys() - INCLUDED_ONLY:
        found[choice] = list(dotted(shown_config(choice).get(choice.partition("=")[0]) or {}))
    return found


def options():
    """What each command takes, as it says when it refuses something else."""

    def taken(*arguments):
        _, listed, text = command(*arguments)[1].strip().partition("choose from: ")
        return text.split(", ") if listed else []

    flags = re.findall(r"(?<![\w-])--?[a-z][\w-]*", command("--help")[1])
    found = {"": sorted({*flags, *taken("--unknown")}), "list": taken("list", "unknown")}
    return {name: taken(name, "unknown=1") for name in taken("unknown")} | found


def _values(rows, seed=0):
    values = 100 + 30 * np.sin(np.arange(rows) * np.pi / 6)
    values += np.random.default_rng(seed).standard_normal(rows)
    values[-30] += 300
    return pd.Series(values, pd.date_range("2024-01-01", periods=rows, freq="2h", name="time"))


def write_inputs():
    """What the scenes read, into the current folder."""
    for folder in ("many", "experiments"):
        Path(folder).mkdir(exist_ok=True)
    Path("experiments/grid.yaml").write_text(GRID)
    pd.DataFrame({"a": _values(450), "b": _values(450, 1)}).to_csv("wide.csv")
    for seed in range(3):
        values = _values(450, seed)
        pd.DataFrame({"value": values, "label": (values > 250) * 1}).to_csv(f"many/{seed}.csv")


def scene(name):
    """The files that it writes, each with its columns or keys. None if it is refused."""
    if command(*SCENES[name].split(), f"output_dir={name}")[0]:
        return None
    if name in ("run", "sweep"):
        command("rescore", name)
    files = [*Path(name).glob("[!.]*.*"), *Path(name).glob("tables/*.csv")]
    return {file.relative_to(name).as_posix(): columns(file) for file in files}


def columns(file):
    if file.suffix == ".json":
        return list(json.loads(file.read_text()))
    read = {".csv": pd.read_csv, ".parquet": pd.read_parquet}.get(file.suffix)
    return list(read(file).columns) if read else []


def published_tables(study="*"):
    """The columns of each full study's tables."""
    tables = {}
    for file in ROOT.glob(f"results/{study}/tables/*.csv"):
        tables.setdefault(file.parts[-3], {})[file.stem] = columns(file)
    return tables


def traces(detector):
    """The columns that ``salad.detect`` gives, and so those of points.parquet."""
    keys = (ROOT / f"conf/detector/{detector}.yaml").read_text()
    overrides = next((each for text, each in READY_SOON.items() if text in keys), {})
    return list(salad.detect(_values(450), detector, **overrides).columns)


def stream_keys():
    """Those of a keyed stream's lines."""
    lines = pd.DataFrame({"key": "a", "value": _values(450)}).to_csv()
    arguments = [sys.executable, ROOT / "run.py", "stream"]
    done = subprocess.run(arguments, input=lines, capture_output=True, text=True, check=True)
    return sorted({key for line in done.stdout.splitlines() for key in dotted(json.loads(line))})


def everything():
    """It writes into the current folder."""
    write_inputs()
    scenes = {name: scene(name) for name in SCENES}
    detectors = [file.stem for file in ROOT.glob("conf/detector/*.yaml")]
    return {
        "names": names(),
        "config": config_keys(),
        "options": options(),
        "files": {name: files for name, files in scenes.items() if files},
        "traces": {name: traces(name) for name in detectors},
        "stream": {"keys": stream_keys()},
        "tables": published_tables(),
    }

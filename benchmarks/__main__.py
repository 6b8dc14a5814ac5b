"""Run the benchmarks and update results/speed.md: ``python -m benchmarks [NAME...]``.

With names, only those sections are measured again; the others stay as they are.
"""

import os
import pkgutil
import re
import sys
from importlib import import_module

import benchmarks
from salad import paths
from salad.core.errors import SaladError, choice
from salad.launchers.job import ONE_THREAD
from salad.launchers.provenance import code_version, processor

TABLE = paths.ROOT / "results" / "speed.md"
_HEAD = """\
# Speed

`make bench` wrote this, with one thread per process. The two sides of a row were measured in the
same run, after compilation. Each section is a module in `benchmarks/`, whose docstring gives the
method, and names the code and the machine that it was measured on. Where a target says ≥, the
result is how many times as fast ours is; where it says ≤, how many times as long ours takes.
"""
_COLUMNS = "| what | ours | reference | result | target | |\n|---|---|---|---|---|---|"


def main(chosen: list[str]) -> None:
    found = (module.name for module in pkgutil.iter_modules(benchmarks.__path__))
    names = [name for name in found if name not in ("__main__", "harness", "references")]
    stored = TABLE.read_text("utf-8") if TABLE.exists() else ""
    sections = dict(re.findall(r"^## (\w+)\n\n(.*?)\n*(?=^## |\Z)", stored, re.M | re.S))
    for name in [choice("benchmark", name, names) for name in chosen] or names:
        module = import_module(f"benchmarks.{name}")
        try:
            rows = module.measure()
        except SaladError as error:
            print(f"{name} skipped: {error}", file=sys.stderr)
            continue
        verdict = {True: "met", False: "**missed**", None: ""}
        cells = ((r.what, r.ours, r.reference, r.result, r.target, verdict[r.met]) for r in rows)
        lines = (f"| {' | '.join(row)} |" for row in cells)
        about = f"SALAD {code_version()}, on {processor()}. {getattr(module, 'NOTE', '')}".strip()
        sections[name] = "\n".join([f"{about}\n", _COLUMNS, *lines])
        print(f"## {name}\n{sections[name]}\n", flush=True)
        body = (f"\n## {name}\n\n{sections[name]}\n" for name in names if name in sections)
        TABLE.parent.mkdir(exist_ok=True)
        TABLE.write_text(_HEAD + "".join(body), "utf-8")


if __name__ == "__main__":
    if not ONE_THREAD.items() <= os.environ.items():  # libraries read these only as they load
        os.execve(sys.executable, sys.orig_argv, os.environ | ONE_THREAD)
    try:
        main(sys.argv[1:])
    except SaladError as error:
        sys.exit(f"error: {error}")

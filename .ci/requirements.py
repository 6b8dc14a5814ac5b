"""usage: requirements.py [EXTRA,...] [--oldest]

Print pyproject.toml's dependencies and those of some extras, for `pip install -r`. Lightning is
left out, as pip would fetch CUDA for it. --oldest holds each to the release of its lower bound.
"""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
lines = [line for line in project["dependencies"] if not line.startswith("pytorch-lightning")]
for name in re.findall(r"[^,\s]+", " ".join(a for a in sys.argv[1:] if a != "--oldest")):
    if name not in extras:
        sys.exit(f"unknown extra {name!r}; choose from: {', '.join(extras)}")
    lines += extras[name]
if "--oldest" in sys.argv:
    lines = [line.replace(">=", "==") for line in lines]
print(*lines, sep="\n")

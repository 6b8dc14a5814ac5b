"""usage: requirements.py [EXTRA,...] [--oldest]

Print pyproject.toml's dependencies and those of some extras, for `pip install -r`. Lightning is
left out, as pip would fetch CUDA for it. --oldest gives each at its lower bound, Lightning too.
"""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
lines = list(project["dependencies"])
for name in re.findall(r"[^,\s]+", " ".join(a for a in sys.argv[1:] if a != "--oldest")):
    if name not in extras:
        sys.exit(f"unknown extra {name!r}; choose from: {', '.join(extras)}")
    lines += extras[name]
if "--oldest" in sys.argv:
    lines = [line.replace(">=", "==") for line in lines]
else:
    lines = [line for line in lines if not line.startswith("pytorch-lightning")]
print(*lines, sep="\n")

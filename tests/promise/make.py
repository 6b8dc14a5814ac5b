"""Store what a release offers: ``python -m tests.promise.make [CHECKOUT]``.

Do so for each release, after `make results`, with every extra installed. CHECKOUT is a folder with
an earlier release's files, as from `git archive`. A stored list is never written again.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
FORMAT = 1


def as_text(content, indent=""):
    """JSON with one line for each list, so that a name can be found with grep."""
    if not isinstance(content, dict):
        return json.dumps(content, ensure_ascii=False)
    inner = indent + " "
    lines = (f"{inner}{as_text(key)}: {as_text(content[key], inner)}" for key in sorted(content))
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def store():
    """In a process that imports the release, and in an empty folder."""
    import offered

    file = HERE / f"{offered.salad.__version__}.json"
    if file.exists():
        sys.exit(f"{file} exists, and a promise is never rewritten")
    file.write_text(as_text({"format": FORMAT, **offered.everything()}) + "\n", "utf-8")
    print(f"wrote {file}")


if __name__ == "__main__":
    checkout = Path(sys.argv[1]).resolve() if sys.argv[1:] else HERE.parents[1]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (checkout, HERE)))}
    with tempfile.TemporaryDirectory() as scratch:
        script = [sys.executable, "-c", "import make; make.store()"]
        sys.exit(subprocess.run(script, cwd=scratch, env=environment).returncode)

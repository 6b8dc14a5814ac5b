"""``salad fit-plus``: fit SALAD+'s weights again."""

from collections import Counter
from pathlib import Path

from salad.commands.arguments import parse
from salad.core.container import write_atomically
from salad.core.errors import SaladError, whole
from salad.detectors.plus import network
from salad.studies.plus import corpus, fitting

_USAGE = f"""
Fit SALAD+'s two networks on the public data at hand and on generated series, in a few minutes.

  salad fit-plus output=weights.json
  salad dataset=csv dataset.path=my.csv detector.weights=weights.json

  series=*          only public series whose names match this pattern
  generated={corpus.GENERATED_SERIES}     generated series with anomalies, and as many without
  steps={fitting.STEPS}         of training
"""


def main(argv: list[str]) -> None:
    defaults = {"series": "*", "generated": corpus.GENERATED_SERIES, "steps": fitting.STEPS}
    names, options = parse(argv, _USAGE, output=None, **defaults)
    if names or options["output"] is None:
        raise SaladError("name the file to write, as in: salad fit-plus output=weights.json")
    output, steps = Path(str(options["output"])).expanduser(), whole("steps", options["steps"])
    if output.is_dir() or not output.parent.is_dir():
        raise SaladError(f"cannot write {output}: it must be a file, in a folder that exists")
    items = corpus.select(str(options["series"]), whole("generated", options["generated"], 8))
    drawn = fitting.draw(items)
    weights = {name: fitting.fit(drawn, name, steps) for name in ("ranking", "alerts")}
    sets = dict(Counter(item.set for item in items))
    write_atomically(output, network.to_text({"fitted_on": sets, **weights}).encode())
    print(f"wrote {output}, fitted on", ", ".join(f"{n} of {name}" for name, n in sets.items()))

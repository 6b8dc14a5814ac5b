"""``salad fit-plus``: fit SALAD+'s weights again."""

import json
from collections import Counter
from pathlib import Path

from salad.cli.arguments import parse
from salad.core.container import write_atomically
from salad.core.errors import SaladError, choice, whole
from salad.detectors.plus import network
from salad.studies.plus import corpus, fitting

_USAGE = f"""
Fit SALAD+'s two networks on the public data at hand and on generated series, in about ten minutes.

  salad fit-plus output=weights.json
  salad dataset=csv dataset.path=my.csv detector.weights=weights.json

  networks=both     or ranking, or alerts; the other one is then the bundled one
  seed=0            of the fit
  series=*          only public series whose names match this pattern
  generated={corpus.GENERATED_SERIES}     mixed series; the other generated sets grow with it
  steps={fitting.STEPS}         of training
"""


def main(argv: list[str]) -> None:
    defaults = {"series": "*", "generated": corpus.GENERATED_SERIES, "steps": fitting.STEPS}
    defaults |= {"networks": "both", "seed": 0}
    names, options = parse(argv, _USAGE, output=None, **defaults)
    if names or options["output"] is None:
        raise SaladError("name the file to write, as in: salad fit-plus output=weights.json")
    output, steps = Path(str(options["output"])).expanduser(), whole("steps", options["steps"])
    if output.is_dir() or not output.parent.is_dir():
        raise SaladError(f"cannot write {output}: it must be a file, in a folder that exists")
    wanted, seed = (
        choice("networks", options["networks"], ["both", *fitting.INPUTS]),
        whole("seed", options["seed"], 0),
    )
    items = corpus.select(str(options["series"]), whole("generated", options["generated"], 8))
    items = [item for item in items if wanted == "both" or fitting.teaches(item, wanted)]
    drawn = fitting.draw(items)
    bundled = json.loads(network.BUNDLED.read_text("utf-8"))
    weights = {
        name: fitting.fit(drawn, name, steps, seed=seed)
        if wanted in ("both", name)
        else bundled[name]
        for name in fitting.INPUTS
    }
    sets = dict(Counter(item.set for item in items))
    write_atomically(output, network.to_text({"fitted_on": sets, **weights}).encode())
    print(f"wrote {output}, fitted on", ", ".join(f"{n} of {name}" for name, n in sets.items()))

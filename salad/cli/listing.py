"""usage: salad list [datasets] [detectors] [studies] [filters] [backends] [launchers]

Every choice with a line on each, your own in ./conf and ./experiments included.
"""

from salad import paths
from salad.cli.arguments import parse
from salad.config import summary
from salad.core.errors import choice

_KINDS = {
    "datasets": ("dataset", "conf/dataset"),
    "detectors": ("detector", "conf/detector"),
    "studies": ("experiment", "experiments"),
    "filters": ("filter", "conf/filter"),
    "alerts": ("alerts", "conf/alerts"),
    "backends": ("backend", "conf/backend"),
    "launchers": ("launcher", "conf/launcher"),
}


def main(argv: list[str]) -> None:
    kinds, _ = parse(argv, __doc__)
    for kind in [choice("kind", kind, _KINDS) for kind in kinds] or _KINDS:
        key, folder = _KINDS[kind]
        print(f"{kind} ({key}=NAME)")
        for name, file in paths.yaml_files(folder).items():
            yours = f" (yours; the built-in one is {paths.ALIAS}{name})"
            print(f"  {name:<17} {summary(file)}{yours if paths.hides_built_in(file) else ''}")
        print()

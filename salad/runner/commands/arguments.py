"""The arguments of a small sub-command: paths, then key=value options."""

import sys
from typing import Any

from salad.core.errors import choice


def parse(argv: list[str], usage: str, **defaults: Any) -> tuple[list[str], dict[str, Any]]:
    """Split ``argv``. With ``--help``, print the usage and exit.

    >>> parse(["out", "port=80"], "", port=5000, uri=None)
    (['out'], {'port': 80, 'uri': None})
    """
    if {"-h", "--help"} & set(argv):
        print(usage.strip())
        sys.exit(0)
    options = dict(defaults)
    for argument in argv:
        if "=" in argument or argument.startswith("-"):
            key, _, text = argument.partition("=")
            options[choice("option", key, defaults)] = int(text) if text.isdecimal() else text
    return [argument for argument in argv if "=" not in argument], options

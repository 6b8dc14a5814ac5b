"""The arguments of a small sub-command: paths, then key=value options."""

import os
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
    names = []
    for argument in argv:
        key, equals, text = argument.partition("=")
        if not (equals or key.startswith("-")) or (
            key not in defaults and os.path.lexists(argument)
        ):
            names.append(argument)
        else:
            number = text.isdecimal() and str(int(text)) == text  # so a name such as 007 survives
            options[choice("option", key, defaults)] = int(text) if number else text
    return names, options

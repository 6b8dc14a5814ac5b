"""Where the modules of earlier releases are now. Their old names still import, and load.

Add a line to ``MOVED`` when a released module moves. Imports, ``_target_`` keys and the class
names in checkpoints all go through it.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED: dict[str, str] = {}


def current_name(name: str) -> str:
    """Today's dotted name of something that a module defines."""
    module, _, rest = name.rpartition(".")
    return f"{MOVED[module]}.{rest}" if module in MOVED else name


class _Finder:
    """Answers the import of an old name with the module itself, so that there is one of each."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


sys.meta_path.insert(0, _Finder())  # type: ignore[arg-type]

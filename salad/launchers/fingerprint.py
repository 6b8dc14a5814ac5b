"""A digest of all that a job's result depends on: its arguments, data, code and libraries."""

import ast
import dataclasses
import hashlib
import inspect
import os
import re
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache
from importlib import metadata
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

import numpy as np

from salad import paths
from salad.config import targets
from salad.core.moved import current_name
from salad.core.state import OUR_PACKAGES
from salad.data.series import Series
from salad.launchers.job import Job

_LIBRARIES = ("numpy", "numba", "scipy", "pandas", "scikit-learn", "statsmodels", "torch")
_INSTALLED = {"site-packages", "dist-packages"}
_IMPORT = re.compile(rb"^ *(import [\w.]+|from [\w.]+ import (?:\([^)]*\)|.*))", re.MULTILINE)


def fingerprint(job: Job) -> str:
    digest = hashlib.sha256(code_digest(job).encode())
    for leaf in _leaves([job.function, job.arguments, job.labels, job.config]):
        digest.update(leaf if isinstance(leaf, bytes) else repr(leaf).encode())
    for file in named_files(job):
        digest.update(_file_digest(Path(file).expanduser()))
    return digest.hexdigest()


def code_digest(job: Job) -> str:
    """Covers the modules that the job can reach, so an edit elsewhere keeps its result valid."""
    return _code_digest(_entry_modules(job))


def source_files(job: Job) -> dict[str, Path]:
    """Our modules and the user's that the job's function and targets import, however indirectly."""
    return _closure(_entry_modules(job))


def named_files(job: Job) -> list[str]:
    """Arguments that are paths of files, such as a trained model."""
    texts = {leaf for leaf in _leaves(job.arguments) if isinstance(leaf, str)}
    likely = (text for text in texts if "." in text or "/" in text)
    # Unlike Path's methods, these take any text, however long or odd.
    return sorted(t for t in likely if os.path.isfile(os.path.expanduser(t)))  # noqa: PTH111, PTH113


def is_own(file: Path) -> bool:
    """Whether a file lies outside Python's library and the installed packages."""
    return not (_INSTALLED & set(file.parts) or file.is_relative_to(sysconfig.get_path("stdlib")))


def _entry_modules(job: Job) -> frozenset[str]:
    named = (target.rpartition(".")[0] for target in targets(job.arguments))
    passed = (value.__module__ for value in job.arguments.values() if inspect.isfunction(value))
    return frozenset([job.function.__module__, *named, *passed])


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, Series):
        yield (value.name, value.checksum, value.period, value.b, value.tolerance, value.by_row)
    elif isinstance(value, np.ndarray) and value.dtype.kind != "O":
        yield from ((value.dtype.str, value.shape), value.tobytes())
    elif hasattr(value, "to_csv"):
        yield value.to_csv().encode()
    elif dataclasses.is_dataclass(value) and not isinstance(value, type):
        yield from _leaves(vars(value))
    elif isinstance(value, dict | list | tuple | np.ndarray):
        yield len(value)
        for item in value.items() if isinstance(value, dict) else value:
            yield from _leaves(item)
    elif hasattr(value, "__qualname__"):
        yield (value.__module__, value.__qualname__)
    else:
        yield str(value) if isinstance(value, Path) else value


@cache
def _code_digest(modules: frozenset[str]) -> str:
    digest = hashlib.sha256(_library_versions().encode())
    for name, file in sorted(_closure(modules).items()):
        files = [file]
        if file.name == "__init__.py" and "." in name:  # a sub-package's data, such as a model
            files += sorted(f for f in file.parent.iterdir() if f.is_file() and f.suffix != ".py")
        digest.update(name.encode() + b"".join(map(_file_digest, files)))
    return digest.hexdigest()


@cache
def _library_versions() -> str:
    installed = (next(iter(metadata.distributions(name=name)), None) for name in _LIBRARIES)
    return repr([sys.version_info[:2], *(each and each.version for each in installed)])


@cache
def _file_digest(file: Path) -> bytes:
    return hashlib.sha256(file.read_bytes()).digest()


@cache
def _closure(modules: frozenset[str]) -> dict[str, Path]:
    found: dict[str, Path] = {}
    waiting = list(modules)
    while waiting:
        name = current_name(waiting.pop())
        if name and name not in found and (file := _source(name, entry=name in modules)):
            found[name] = file
            waiting += [name.rpartition(".")[0], *_imports(name, file)]
    return found


@cache
def _source(name: str, entry: bool) -> Path | None:
    """A module's file, found without importing it. Other people's libraries are not followed."""
    top, *rest = name.split(".")
    if top in OUR_PACKAGES:
        roots = [str(paths.PACKAGE.parent / top)]
    else:
        spec = PathFinder.find_spec(top, [*sys.path, str(paths.user_folder())]) if top else None
        if spec is None:
            return None
        roots = list(spec.submodule_search_locations or [str(spec.origin).removesuffix(".py")])
        if not entry and not is_own(Path(roots[0])):
            return None
    bases = [Path(root, *rest) for root in roots]
    files = (file for base in bases for file in (base / "__init__.py", Path(f"{base}.py")))
    return next((file for file in files if file.is_file()), None)


@cache
def _imports(name: str, file: Path) -> list[str]:
    text = file.read_bytes()
    if name.partition(".")[0] in OUR_PACKAGES:  # their imports are laid out plainly
        text = b"\n".join(_IMPORT.findall(text))
    try:
        tree = ast.parse(text)
    except SyntaxError:
        return []  # the job itself will report it
    package = name.split(".") if file.name == "__init__.py" else name.split(".")[:-1]
    names: list[str] = []
    for node in _statements(tree):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            parent = package[: len(package) - node.level + 1] if node.level else []
            module = ".".join([*parent, *filter(None, [node.module])])
            names += [module, *(f"{module}.{alias.name}" for alias in node.names)]
    return names


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """At any depth. Expressions hold no import, and are nine nodes in ten."""
    for field in ("body", "orelse", "finalbody", "handlers", "cases"):
        for child in getattr(node, field, ()):
            yield child
            yield from _statements(child)

"""Libraries that an installation may lack, and the command that brings each."""

from importlib import import_module
from typing import Any

from salad.core.errors import SaladError

_LIGHTNING = ("torch", "pytorch_lightning")
_EXTRAS = {"optuna": "tune", "pyod": "pyod", "ray": "ray", "river": "river", "submitit": "slurm"}


def advice(error: BaseException) -> str:
    """How to install what an import missed, as the end of a message; empty for other errors.

    >>> advice(ModuleNotFoundError(name="submitit")).partition(":")[0]
    '; it comes with the extra `slurm`'
    """
    name = error.name if isinstance(error, ModuleNotFoundError) else None
    if name in _LIGHTNING:
        return "; in SALAD's folder, run `make lightning`, or else `pip install pytorch-lightning`"
    if extra := _EXTRAS.get(name or ""):
        commands = f"`make install EXTRAS={extra}` or `pip install '.[{extra}]'`"
        return f"; it comes with the extra `{extra}`: in SALAD's folder, run {commands}"
    return ""


def require(module: str, purpose: str) -> Any:
    """Import ``module``, which ``purpose`` needs."""
    try:
        return import_module(module)
    except ImportError as error:
        raise SaladError(f"{purpose} needs {module}{advice(error) or f': {error}'}") from None

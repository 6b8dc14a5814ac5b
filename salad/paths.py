"""Where configs, studies, the catalogue and cached files live."""

import os
from pathlib import Path

from salad.core.errors import SaladError, choice

PACKAGE = Path(__file__).resolve().parent
#: A wheel carries conf/, experiments/ and datasets/ inside the package; a checkout, beside it.
INSTALLED = (PACKAGE / "conf").is_dir()
ROOT = PACKAGE if INSTALLED else PACKAGE.parent


def user_folder() -> Path:
    """The folder with the user's own conf/, experiments/ and modules."""
    return Path(os.environ.get("SALAD_PROJECT_DIR") or Path.cwd()).resolve()


def yaml_files(folder: str) -> dict[str, Path]:
    """The YAML files in a folder such as ``conf/detector``, ours and the user's, by name."""
    roots = (user_folder(), ROOT)
    found = {file.stem: file for root in roots for file in (root / folder).glob("*.yaml")}
    return dict(sorted(found.items()))


def yaml_file(folder: str, name: str) -> Path:
    """One of :func:`yaml_files`. A user's file that a built-in one would hide is refused."""
    files = yaml_files(folder)
    file = files[choice(Path(folder).name.removesuffix("s"), name, files)]
    own = user_folder() / folder / file.name
    if own.is_file() and own.read_bytes() != file.read_bytes():
        raise SaladError(f"{own} has the name of a built-in file; give yours another name")
    return file


def cache_folder() -> Path:
    """Downloads and computed features. Anything here can be made again."""
    if folder := os.environ.get("SALAD_CACHE_DIR"):
        return Path(folder)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "salad"

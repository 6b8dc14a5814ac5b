"""Where configs, studies, the catalogue and cached files live."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from salad.core.errors import SaladError, choice

PACKAGE = Path(__file__).resolve().parent
#: A wheel carries conf/, experiments/ and datasets/ inside the package; a checkout, beside it.
INSTALLED = (PACKAGE / "conf").is_dir()
ROOT = PACKAGE if INSTALLED else PACKAGE.parent
_DEEPEST_GROUP = 3  # --config-dir may name a whole project


@dataclass
class Given:
    """The config folders that the running command names."""

    first: list[Path] = field(default_factory=list)  #: --config-path, searched before ours
    further: list[Path] = field(default_factory=list)  #: --config-dir and hydra.searchpath


given = Given()


@contextmanager
def searching(first: Iterable[str] = (), further: Iterable[str] = ()) -> Iterator[None]:
    """Within, configs are looked for in these folders too."""
    before = given.first, given.further
    given.first, given.further = list(map(_folder, first)), list(map(_folder, further))
    try:
        yield
    finally:
        given.first, given.further = before


def _folder(name: str) -> Path:
    if not (folder := Path(name).expanduser().resolve()).is_dir():
        raise SaladError(f"the config folder {name} does not exist")
    return folder


def user_folder() -> Path:
    """The folder with the user's own conf/, experiments/ and modules."""
    return Path(os.environ.get("SALAD_PROJECT_DIR") or Path.cwd()).resolve()


def search_path(folder: str) -> list[Path]:
    """Where the files of ``conf``, ``conf/<group>`` or ``experiments`` are; the first one wins."""
    if folder == "experiments":
        own = dict.fromkeys([ROOT / folder, user_folder() / folder])
        return [*own, *search_path("conf/experiment")]
    roots = [*given.first, ROOT / "conf", *given.further, user_folder() / "conf"]
    return [root / Path(folder).relative_to("conf") for root in dict.fromkeys(roots)]


def yaml_files(folder: str) -> dict[str, Path]:
    """The YAML files in a folder such as ``conf/detector``, ours and the user's, by name."""
    found = {file.stem: file for each in search_path(folder)[::-1] for file in each.glob("*.yaml")}
    return dict(sorted(found.items()))


def config_files() -> Iterator[tuple[str, Path]]:
    """Every file that a config may take in, with its top-level group."""

    def below(folder: Path, group: str, depth: int) -> Iterator[tuple[str, Path]]:
        for entry in os.scandir(folder) if os.access(folder, os.R_OK) and folder.is_dir() else ():
            if entry.name.endswith((".yaml", ".yml")) and entry.is_file():
                yield group, Path(entry)
            elif depth and not entry.name.startswith(".") and entry.is_dir():
                yield from below(Path(entry), group or entry.name, depth - 1)

    for root in search_path("conf"):
        yield from below(root, "", _DEEPEST_GROUP)


def yaml_file(folder: str, name: str) -> Path:
    """One of :func:`yaml_files`."""
    files = yaml_files(folder)
    return hiding_nothing(files[choice(Path(folder).name.removesuffix("s"), name, files)])


def hiding_nothing(file: Path) -> Path:
    """Refuse a built-in option if the user has another of that name, which would go unread."""
    folder = file.parent
    if folder == ROOT / "experiments" or folder.parent == ROOT / "conf":
        places = search_path(folder.relative_to(ROOT).as_posix())
        for own in (place / file.name for place in places[places.index(folder) + 1 :]):
            if own.is_file() and own.read_bytes() != file.read_bytes():
                raise SaladError(f"{own} has the name of a built-in file; give yours another name")
    return file


def cache_folder() -> Path:
    """Downloads and computed features. Anything here can be made again."""
    if folder := os.environ.get("SALAD_CACHE_DIR"):
        return Path(folder)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "salad"


def make_folder(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise SaladError(f"cannot make the folder {folder}: {error.strerror}") from None
    return folder

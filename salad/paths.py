"""Where configs, studies, the catalogue and cached files live."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from salad.core.errors import SaladError, choice

PACKAGE = Path(__file__).resolve().parent
#: A wheel carries conf/, experiments/ and datasets/ inside the package; a checkout, beside it.
INSTALLED = (PACKAGE / "conf").is_dir()
ROOT = PACKAGE if INSTALLED else PACKAGE.parent
_DEEPEST_GROUP = 3  # --config-dir may name a whole project
#: With this before its name, a built-in file can be chosen although a user's has taken that name.
ALIAS = "builtin_"
#: The names of release 0.1.0 by group, which users' files could never have. This list is closed:
#: a user's file may be older than any other name of ours, and so it wins.
RESERVED = {
    "": "commands config",
    "backend": "last_value lightning numba",
    "dataset": "change cpu csv demo ecg generated mrt mtsf nab nyc yahoo",
    "detector": "adjbox adt adv atad clustree dbstream denstream gesd grammarviz hotsax huber "
    "iforest mbkmeans med_mad never ocsvm pca random repad rere robust_outliers "
    "robust_pca robust_stl rra salad salad_plus salad_printed sarma sdar "
    "seasonal_naive stl stl_arma_kf stl_mu_sigma stl_robust_kf stl_sdar tau tbats "
    "tdigest",
    "filter": "none rise_fall",
    "launcher": "local ray slurm",
    "tracking": "mlflow none",
    "experiment": "atad_paper nab recommend repad_paper risefall_paper runtime_efficacy "
    "salad_ablation salad_paper salad_plus",
}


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
    return {name: winner(file) or file for name, file in sorted(found.items())}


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
    return claimed(files[choice(Path(folder).name.removesuffix("s"), name, files)])


def built_in(group: str, name: str) -> str:
    """The name by which our own files and code get the built-in option of that name."""
    return ALIAS + name if winner(_built_in_file(group, name)) else name


def winner(file: Path) -> Path | None:
    """The user's file that takes the place of a built-in one, if any does."""
    return None if _is_reserved(file) else _namesake(file)


def claimed(file: Path) -> Path:
    """A file that is about to be used. Nothing that has its name goes unread in silence."""
    if _is_reserved(file) and group_of(file) and (own := _namesake(file)):
        raise SaladError(f"{own} has the name of a built-in file; give yours another name")
    if hides_built_in(file):
        _note(file)
    return file


def hides_built_in(file: Path) -> bool:
    groups = {file.parent.name, "experiment", ""}
    return any(winner(_built_in_file(group, file.stem)) == file for group in groups)


def group_of(file: Path) -> str | None:
    """The config group of a built-in file; None for any other file."""
    if file.parent == ROOT / "experiments":
        return "experiment"
    if file.is_relative_to(ROOT / "conf"):
        return "/".join(file.parent.relative_to(ROOT / "conf").parts)
    return None


def _built_in_file(group: str, name: str) -> Path:
    return ROOT / ("experiments" if group == "experiment" else f"conf/{group}") / f"{name}.yaml"


def _is_reserved(file: Path) -> bool:
    return file.stem in RESERVED.get(group_of(file) or "", "").split()


def _namesake(file: Path) -> Path | None:
    """A file with the name of a built-in one, further on the search path, that is no mere copy."""
    if group_of(file) is None:
        return None
    places = search_path(file.parent.relative_to(ROOT).as_posix())
    for place in places[places.index(file.parent) + 1 :]:
        for own in (place / file.name, place / f"{file.stem}.yml"):
            if own.is_file() and file.is_file() and own.read_bytes() != file.read_bytes():
                return own
    return None


@cache  # once is enough
def _note(own: Path) -> None:
    print(
        f"note: using {own}; the built-in file of that name is {ALIAS}{own.stem}", file=sys.stderr
    )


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

"""Find catalogued files in a mirror or the cache, or download them, and verify their checksums."""

import hashlib
import os
import sys
import zipfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from salad import paths
from salad.config import Config, read_yaml
from salad.core.errors import SaladError


@cache
def source(name: str) -> Config:
    """The entry ``datasets/<name>.yaml``: URL, checksums, licence, credit and events."""
    return read_yaml(paths.ROOT / "datasets" / f"{name}.yaml")


def mirrors(folders: list[str] | None = None) -> list[Path]:
    """Where to look, in order. ``folders`` defaults to the shared data beside a checkout."""
    if folders is None:
        folders = [] if paths.INSTALLED else [str(paths.ROOT.parent / "shared" / "data")]
    if not isinstance(folders, list):
        raise SaladError(f"dataset.folders must be a list, such as [{folders}]")
    own = [os.environ["SALAD_DATA_DIR"]] if os.environ.get("SALAD_DATA_DIR") else []
    return [*(Path(folder).expanduser() for folder in own + folders), paths.cache_folder() / "data"]


def fetch(entry: Config, file: str, folders: list[str] | None = None) -> Path:
    """The path of a verified copy of ``file``, one of the files in a catalogue entry."""
    relative = Path(entry["folder"], file)
    url = entry.get("urls", {}).get(file, f"{entry['url']}/{file}")
    places = [folder / relative for folder in mirrors(folders)]
    found = [place for place in places if place.is_file()]
    for copy in found:
        if is_intact(entry, file, copy.read_bytes()):
            return copy
    if not (reason := _download(url, entry["files"][file], places[-1])):
        return places[-1]
    state = f"is corrupt at {found[0]} (wrong checksum)" if found else "was not found"
    raise SaladError(
        f"{relative} {state}, and {reason}. Get it from {url} and put it at {places[0]}, "
        f"or set SALAD_DATA_DIR to a folder that holds {relative}"
    )


def is_intact(entry: Config, file: str, content: bytes) -> bool:
    return bool(hashlib.sha256(content).hexdigest() == entry["files"][file])


def mirrored(entry: Config, folders: list[str] | None = None) -> Iterator[list[Path]]:
    """For each mirror that has a collection's folder: that folder and the zips in it.

    The cache comes last. Asking for it downloads what it lacks, as far as that is possible.
    """
    *others, cached = (folder / entry["folder"] for folder in mirrors(folders))
    for folder in (*others, cached):
        if folder is cached:
            _fill(entry, cached)
        if folder.is_dir():
            yield [folder, *sorted(folder.glob("*.zip"))]


def _fill(entry: Config, folder: Path) -> None:
    if url := entry.get("archive"):
        wanted = {url.rpartition("/")[2]: (url, None)}
    else:
        wanted = {f: (f"{entry['url']}/{f}", sha) for f, sha in entry.get("files", {}).items()}
    missing = [file for file in wanted if not (folder / file).exists()]
    if missing and not _offline():
        print(f"downloading {entry['title']} to {folder}", file=sys.stderr)
        for file in missing:
            if reason := _download(*wanted[file], folder / file):
                print(f"warning: {wanted[file][0]}: {reason}", file=sys.stderr)
                return


def _offline() -> bool:
    return os.environ.get("SALAD_OFFLINE", "0") not in ("", "0")


def _download(url: str, digest: str | None, place: Path) -> str:
    """Why it failed; empty if it did not. Only a zip may come without a checksum."""
    if _offline():
        return "SALAD_OFFLINE forbids the download"
    import pooch  # writes to a temporary file, and moves it into place once the checksum matches

    pooch.get_logger().setLevel("WARNING")
    try:
        pooch.retrieve(url, digest and f"sha256:{digest}", fname=place.name, path=place.parent)
    except ValueError:
        return "the download does not match its checksum"
    except OSError as error:
        return f"the download failed ({type(error).__name__})"
    if digest is None and not zipfile.is_zipfile(place):
        place.unlink()
        return "the download is not a whole zip file"
    return ""

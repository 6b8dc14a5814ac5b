"""Find a catalogued file in a mirror or the cache, or download it. Always verify its checksum."""

import hashlib
import os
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
    relative, digest = Path(entry["folder"], file), entry["files"][file]
    url = f"{entry['url']}/{file}"
    places = [folder / relative for folder in mirrors(folders)]
    copies = [place for place in places if place.is_file()]
    for copy in copies:
        if hashlib.sha256(copy.read_bytes()).hexdigest() == digest:
            return copy
    reason = "SALAD_OFFLINE forbids the download"
    if os.environ.get("SALAD_OFFLINE", "0") in ("", "0"):
        try:
            return _download(url, digest, places[-1])
        except ValueError:
            reason = "the download does not match its checksum"
        except OSError as error:
            reason = f"the download failed ({type(error).__name__})"
    state = f"is corrupt at {copies[0]} (wrong checksum)" if copies else "was not found"
    raise SaladError(
        f"{relative} {state}, and {reason}. Get it from {url} and put it at {places[0]}, "
        f"or set SALAD_DATA_DIR to a folder that holds {relative}"
    )


def _download(url: str, digest: str, place: Path) -> Path:
    import pooch  # writes to a temporary file, and moves it into place once the checksum matches

    pooch.get_logger().setLevel("WARNING")
    return Path(pooch.retrieve(url, f"sha256:{digest}", fname=place.name, path=place.parent))

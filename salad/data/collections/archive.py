"""The files of a folder and of a zip, alike."""

import lzma
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from salad.core.errors import SaladError
from salad.read.limits import require_within

# RuntimeError: a password, or a method of packing that Python lacks.
_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, lzma.LZMAError, RuntimeError)
_HIDDEN = (".", "__MACOSX", "~$")
_LINE_BYTES = 4096


@dataclass(frozen=True)
class File:
    root: Path  #: a folder or a zip
    inner: PurePosixPath  #: the path within it

    def __str__(self) -> str:
        return str(self.root / str(self.inner).lstrip("/"))

    def beside(self, name: str) -> "File":
        return File(self.root, self.inner.with_name(name))

    def read(self) -> bytes:
        try:
            if self.root.is_dir():
                require_within("bytes", (self.root / self.inner).stat().st_size, str(self))
                return (self.root / self.inner).read_bytes()
            with zipfile.ZipFile(self.root) as archive:
                info = self._within(archive)
                require_within("bytes", info.file_size, str(self))
                return archive.read(info)
        except OSError as error:
            raise SaladError(f"cannot read {self}: {error.strerror or error}") from None
        except KeyError:
            raise SaladError(f"cannot read {self}: the zip has no such file") from None
        except _DAMAGED as error:
            raise SaladError(f"cannot unpack {self}: {error}") from None

    def exists(self) -> bool:
        return (
            (self.root / self.inner).exists()
            if self.root.is_dir()
            else self in list_files(self.root)
        )

    def first_line(self) -> str:
        """Its start, at least. Empty if the file cannot be read; :meth:`read` says why."""
        try:
            with ExitStack() as stack:
                if self.root.is_dir():
                    content: IO[bytes] = (self.root / self.inner).open("rb")
                else:
                    archive = stack.enter_context(zipfile.ZipFile(self.root))
                    content = archive.open(self._within(archive))
                line = stack.enter_context(content).readline(_LINE_BYTES)
        except (OSError, KeyError, *_DAMAGED):
            return ""
        return line.decode("utf-8-sig", "replace").strip()

    def _within(self, archive: zipfile.ZipFile) -> zipfile.ZipInfo:
        named = (i for i in archive.infolist() if i.filename.endswith(self.inner.name))
        return {PurePosixPath(i.filename): i for i in named}[self.inner]

    @contextmanager
    def on_disk(self) -> Iterator[Path]:
        """A path to open. Errors name the file, not its unpacked copy."""
        if self.root.is_dir():
            yield self.root / self.inner
            return
        with tempfile.TemporaryDirectory(prefix="salad-") as scratch:
            copy = Path(scratch, f"unpacked{self.inner.suffix}")
            copy.write_bytes(self.read())
            try:
                yield copy
            except SaladError as error:
                raise SaladError(str(error).replace(str(copy), str(self))) from None


def list_files(root: Path) -> list[File]:
    """Every file but the hidden ones, at any depth, in natural order."""
    if root.is_dir():
        names = [path.relative_to(root).as_posix() for path in _walk(root, set())]
    else:
        try:
            with zipfile.ZipFile(root) as archive:
                names = [info.filename for info in archive.infolist() if not info.is_dir()]
        except OSError as error:
            raise SaladError(f"cannot read {root}: {error.strerror or error}") from None
        except _DAMAGED:
            raise SaladError(f"{root} is neither a folder nor a whole zip file") from None
    paths = map(PurePosixPath, sorted(set(names), key=natural))
    return [File(root, p) for p in paths if not any(part.startswith(_HIDDEN) for part in p.parts)]


def _walk(folder: Path, seen: set[Path]) -> Iterator[Path]:
    """Follows links, each once. SALAD's own output is no data, should it lie among the series."""
    seen.add(folder.resolve())
    try:
        entries = sorted(path for path in folder.iterdir() if not path.name.startswith(_HIDDEN))
    except OSError as error:
        raise SaladError(f"cannot read {folder}: {error.strerror}") from None
    for path in entries:
        if path.is_file() or not path.exists():  # a broken link gets its row
            yield path
        elif path.is_dir() and path.resolve() not in seen and not _is_output(path):
            yield from _walk(path, seen)


def _is_output(folder: Path) -> bool:
    return folder.name == "mlruns" or any((folder / f).exists() for f in ("run.json", ".hydra"))


def natural(name: str) -> tuple[str, str]:
    """A key that sorts 9 before 10.

    >>> sorted(["b10", "b9", "a"], key=natural)
    ['a', 'b9', 'b10']
    """
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name), name

"""From a path to bytes, unpacked, and from bytes to text."""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, TextIO

from salad.core.errors import SaladError
from salad.read.encodings import AS_LATIN_1, marked_encoding, not_utf_8
from salad.read.limits import LIMITS, require_within
from salad.read.options import Report

_PACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh91AY": bz2, b"\xfd7zXZ": lzma}
_BLOCK = 1 << 22
_STRAY = 0.2  # below this share of its other letters, bytes that are not UTF-8 are damage to it


def read_bytes(path: Path) -> bytes:
    """The content of a file or a pipe. Its first bytes, not its name, say if it is packed."""
    try:
        require_within("bytes", path.stat().st_size)
        with path.open("rb") as file:
            content = _bounded(file, "the file")
    except OSError as error:
        raise SaladError(f"cannot read it: {error.strerror}") from None
    for magic, packer in _PACKERS.items():
        if content.startswith(magic):
            try:
                with packer.open(io.BytesIO(content)) as file:
                    return _bounded(file, "the unpacked file")
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise SaladError(f"the packed file is damaged or cut short: {error}") from None
    return content


def _bounded(file: IO[bytes], what: str) -> bytes:
    content = io.BytesIO()
    while block := file.read(min(_BLOCK, LIMITS["bytes"] + 1)):
        content.write(block)
        require_within("bytes", content.tell(), what)
    return content.getvalue()


def _guesses(content: bytes) -> Iterator[tuple[str, str]]:
    """Encodings to try, each with what to do about bytes that do not fit."""
    yield "utf-8", "strict"
    start = content[:_BLOCK].decode("utf-8", "replace")
    letters, broken = len(start) - len(start.encode("ascii", "ignore")), start.count("\ufffd")
    if broken < _STRAY * letters:
        yield "utf-8", AS_LATIN_1
    yield from (("cp1252", "strict"), ("latin-1", "strict"))


def open_text(content: bytes, encoding: str | None, report: Report) -> TextIO:
    """The text, with every kind of line end as a line feed."""
    known = encoding or marked_encoding(content[:400])
    for name, errors in [(known, "strict")] if known else _guesses(content):
        try:
            text = io.TextIOWrapper(io.BytesIO(content), str(name), errors)
            while block := text.read(_BLOCK):
                if "\0" in block:
                    raise SaladError(
                        "it holds zero bytes, so it is damaged or not a table; "
                        "CSV, TSV, JSON, gzip, Parquet and xlsx can be read"
                    )
        except UnicodeError:
            continue
        if not known and (name, errors) != ("utf-8", "strict"):
            read_as = name if errors == "strict" else "UTF-8 with some Latin-1"
            report.notes.append(not_utf_8(read_as, "dataset.encoding"))
        text.seek(0)
        return text
    raise SaladError(f"it is not valid {known} text; set dataset.encoding, or save it as UTF-8")

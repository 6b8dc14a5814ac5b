"""From a path to bytes, unpacked, and from bytes to text."""

import bz2
import gzip
import io
import lzma
import zlib
from pathlib import Path
from typing import IO, Any, TextIO

from salad.core.errors import SaladError
from salad.read.encodings import marked_encoding
from salad.read.limits import LIMITS, require_within
from salad.read.options import Report

_PACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh91AY": bz2, b"\xfd7zXZ": lzma}
_BLOCK = 1 << 22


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


def open_text(content: bytes, encoding: str | None, report: Report) -> TextIO:
    """The text, with every kind of line end as a line feed."""
    known = encoding or marked_encoding(content[:400])
    for name in [known] if known else ["utf-8", "cp1252", "latin-1"]:
        try:
            text = io.TextIOWrapper(io.BytesIO(content), str(name))
            while block := text.read(_BLOCK):
                if "\0" in block:
                    raise SaladError(
                        "it holds zero bytes, so it is damaged or not a table; "
                        "CSV, TSV, JSON, gzip, Parquet and xlsx can be read"
                    )
        except LookupError:
            raise SaladError(f"dataset.encoding={name} is not a known text encoding") from None
        except UnicodeError:
            continue
        if not known and name != "utf-8":
            report.notes.append(
                f"the text is not UTF-8 and was read as {name}; if names look wrong, set "
                "dataset.encoding"
            )
        text.seek(0)
        return text
    raise SaladError(f"it is not valid {known} text; set dataset.encoding, or save it as UTF-8")

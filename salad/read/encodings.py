"""The text encodings that an input gives away, and bytes that fit none."""

import codecs
from typing import Any

from salad.core.errors import SaladError

#: A way to decode with errors: bytes that are not UTF-8 stay distinct, so two keys stay apart.
AS_LATIN_1 = "salad-latin-1"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # starts as UTF-16's mark does, so it comes first
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def _as_latin_1(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("latin-1"), error.end


codecs.register_error(AS_LATIN_1, _as_latin_1)


def require_encoding(name: object, option: str) -> None:
    try:
        b"\0\0\0\0".decode(str(name), "replace")
    except (LookupError, UnicodeError):
        raise SaladError(f"{option}={name} is not a known text encoding") from None


def not_utf_8(read_as: str, option: str) -> str:
    return (
        f"the text is not all UTF-8, and was read as {read_as}; if names look wrong, set {option}"
    )


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a byte-order mark, or UTF-16's zero bytes, give away."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[:400:2], start[1:400:2]
    if 2 * odd.count(0) > len(odd) and 8 * even.count(0) < len(even):
        return "utf-16-le"
    if 2 * even.count(0) > len(even) and 8 * odd.count(0) < len(odd):
        return "utf-16-be"
    return None

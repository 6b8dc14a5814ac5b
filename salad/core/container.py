"""The file format of checkpoints and trained models: versioned, checksummed, and only data.

::

    SALAD <kind> <version>\\n
    <SHA-256 of the rest, in hex>\\n
    zlib( <one line of JSON>\\n <the arrays that it refers to, in NumPy's .npy format> )
"""

import hashlib
import io
import json
import os
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from salad.core.errors import SaladError

StrPath = str | os.PathLike[str]


def pack(kind: str, version: int, tree: Any) -> bytes:
    """Serialise a tree of JSON types and arrays."""
    arrays = io.BytesIO()

    def refer(array: np.ndarray) -> dict[str, int]:
        offset = arrays.tell()
        np.lib.format.write_array(arrays, array, allow_pickle=False)
        return {"__array__": offset}

    text = json.dumps(tree, default=refer, separators=(",", ":"))
    body = zlib.compress(text.encode() + b"\n" + arrays.getvalue(), 1)
    return f"SALAD {kind} {version}\n{hashlib.sha256(body).hexdigest()}\n".encode() + body


def read(path: StrPath, kind: str, version: int) -> Any:
    """Return the tree in a file of this kind, of ``version`` or older."""
    try:
        head, digest, body = [*Path(path).read_bytes().split(b"\n", 2), b"", b""][:3]
    except OSError as error:
        raise SaladError(f"cannot read the {kind} {path}: {error.strerror}") from None
    label, _, stored = head.rpartition(b" ")
    if label != f"SALAD {kind}".encode() or not stored.isdigit():
        raise SaladError(f"{path} is damaged, or is not a SALAD {kind}")
    if int(stored) > version:
        raise SaladError(f"{path} has format {int(stored)}, from a newer release; upgrade SALAD")
    if hashlib.sha256(body).hexdigest().encode() != digest:
        raise SaladError(f"the {kind} {path} is damaged: its checksum does not match")

    def resolve(node: dict[str, Any]) -> Any:
        if "__array__" not in node:
            return node
        arrays.seek(node["__array__"])
        return np.lib.format.read_array(arrays, allow_pickle=False)

    try:
        text, _, blob = zlib.decompress(body).partition(b"\n")
        arrays = io.BytesIO(blob)
        return json.loads(text, object_hook=resolve)
    except (zlib.error, ValueError, TypeError) as error:
        raise SaladError(f"the {kind} {path} is damaged: {error}") from None


def write_atomically(path: StrPath, content: bytes) -> None:
    """Replace ``path`` in one step: a crash or a full disk leaves the old file whole."""
    path = Path(path)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise SaladError(f"cannot write {path}: {error.strerror}") from None
    finally:
        if partial.exists():
            partial.unlink()

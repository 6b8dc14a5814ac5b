"""The file format of checkpoints and trained models: versioned, checksummed, and only data.

::

    SALAD <kind> <version>\\n
    <SHA-256 of the rest, in hex>\\n
    zlib( <one line of JSON>\\n <the arrays that it refers to, in NumPy's .npy format> )

Further trees may follow, each packed like the first. A large state is written and read one tree at
a time, and so is never in memory twice.
"""

import hashlib
import io
import json
import math
import os
import zlib
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from functools import lru_cache
from pathlib import Path
from typing import IO, Any

import numpy as np

from salad.core.errors import SaladError

StrPath = str | os.PathLike[str]
_BLOCK = 1 << 16


def pack(kind: str, version: int, tree: Any) -> bytes:
    """Serialise a tree of JSON types and arrays."""
    content = io.BytesIO()
    _write(content, kind, version, [tree])
    return content.getvalue()


def write(path: StrPath, kind: str, version: int, trees: Iterable[Any]) -> None:
    """Write some trees to a file, atomically."""
    with _replacing(path) as file:
        _write(file, kind, version, trees)


def _write(file: IO[bytes], kind: str, version: int, trees: Iterable[Any]) -> None:
    digest = hashlib.sha256()
    digest_at = file.write(f"SALAD {kind} {version}\n".encode())
    file.write(b"0" * 2 * digest.digest_size + b"\n")
    for tree in trees:
        body = _packed(tree)
        digest.update(body)
        file.write(body)
    file.seek(digest_at)
    file.write(digest.hexdigest().encode())


def _packed(tree: Any) -> bytes:
    arrays = bytearray()

    def refer(array: np.ndarray) -> dict[str, int]:
        offset, by_column = len(arrays), array.flags.f_contiguous and not array.flags.c_contiguous
        arrays.extend(_npy_header(array.dtype, array.shape, by_column))
        arrays.extend(array.tobytes("F" if by_column else "C"))
        return {"__array__": offset}

    text = json.dumps(tree, default=refer, separators=(",", ":"))
    return zlib.compress(text.encode() + b"\n" + arrays, 1)


# NumPy takes far longer over a header than over a small array, and most headers recur.
@lru_cache(maxsize=1024)
def _npy_header(dtype: np.dtype, shape: tuple[int, ...], by_column: bool) -> bytes:
    if dtype.hasobject:
        raise ValueError("an array of objects is not plain data")
    header = io.BytesIO()
    descr = np.lib.format.dtype_to_descr(dtype)  # keeps the fields of a record
    facts = {"descr": descr, "fortran_order": by_column, "shape": shape}
    np.lib.format.write_array_header_1_0(header, facts)
    return header.getvalue()


@lru_cache(maxsize=1024)
def _npy_facts(header: bytes) -> tuple[tuple[int, ...], bool, np.dtype]:
    return np.lib.format.read_array_header_1_0(io.BytesIO(header))


def read(path: StrPath, kind: str, version: int) -> Any:
    """Return the first tree in a file of this kind, of ``version`` or older."""
    with closing(read_each(path, kind, version)) as trees:
        return next(trees)


def read_each(path: StrPath, kind: str, version: int) -> Generator[Any, None, None]:
    """Check the whole file, then yield its trees."""
    try:
        with Path(path).open("rb") as file:
            _check(file, path, kind, version)
            yield from map(_unpacked, _bodies(file))
    except OSError as error:
        raise SaladError(f"cannot read the {kind} {path}: {error.strerror}") from None
    except SaladError:
        raise
    except (zlib.error, ValueError, TypeError) as error:
        raise SaladError(f"the {kind} {path} is damaged: {error}") from None


def _check(file: IO[bytes], path: StrPath, kind: str, version: int) -> None:
    head, digest = (file.readline(200).removesuffix(b"\n") for _ in range(2))
    label, _, stored = head.rpartition(b" ")
    if label != f"SALAD {kind}".encode() or not stored.isdigit():
        raise SaladError(f"{path} is damaged, or is not a SALAD {kind}")
    if int(stored) > version:
        raise SaladError(f"{path} has format {int(stored)}, from a newer release; upgrade SALAD")
    start, found = file.tell(), hashlib.sha256()
    while block := file.read(_BLOCK):
        found.update(block)
    if found.hexdigest().encode() != digest or file.tell() == start:
        raise SaladError(f"the {kind} {path} is damaged: its checksum does not match")
    file.seek(start)


def _bodies(file: IO[bytes]) -> Iterator[bytes]:
    block = file.read(_BLOCK)
    while block:
        unpacker = zlib.decompressobj()
        parts = [unpacker.decompress(block)]
        while not unpacker.eof:
            if not (block := file.read(_BLOCK)):
                raise ValueError("it is cut short")
            parts.append(unpacker.decompress(block))
        yield b"".join(parts)
        block = unpacker.unused_data or file.read(_BLOCK)


def _unpacked(body: bytes) -> Any:
    arrays = body.index(b"\n") + 1

    def resolve(node: dict[str, Any]) -> Any:
        if "__array__" not in node:
            return node
        at = arrays + node["__array__"] + np.lib.format.MAGIC_LEN
        data = at + 2 + int.from_bytes(body[at : at + 2], "little")
        shape, by_column, dtype = _npy_facts(body[at:data])
        flat = np.frombuffer(body, dtype, math.prod(shape), data)  # refuses objects
        return flat.reshape(shape, order="F" if by_column else "C").copy(order="K")

    return json.loads(body[:arrays], object_hook=resolve)


def write_atomically(path: StrPath, content: bytes) -> None:
    """Replace ``path`` in one step: a crash or a full disk leaves the old file whole."""
    with _replacing(path) as file:
        file.write(content)


@contextmanager
def _replacing(path: StrPath) -> Iterator[IO[bytes]]:
    path = Path(path)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise SaladError(f"cannot write {path}: {error.strerror}") from None
    finally:
        if partial.exists():
            partial.unlink()

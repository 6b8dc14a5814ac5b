"""Lines of text from a pipe, with pauses in which the caller can save or stop."""

import codecs
import os
import queue
import threading
import time
from collections.abc import Iterator

from salad.core.errors import SaladError
from salad.read.encodings import AS_LATIN_1, marked_encoding, not_utf_8
from salad.read.limits import LIMITS
from salad.read.stream.faults import Say

LONGEST = LIMITS["characters in a line"]
_BLOCK = 1 << 16
_PAUSE = 0.1  # seconds
_NOT_TEXT = (b"\x1f\x8b", b"PK\x03\x04", b"PAR1")


def read_lines(descriptor: int, splitter: "Splitter") -> Iterator[list[str] | None]:
    """Yield the lines that have arrived, and None whenever none comes for a moment."""
    blocks: queue.Queue[bytes | OSError] = queue.Queue(1)
    # A thread, because not every system can wait on a pipe with a time limit.
    threading.Thread(target=_pump, args=(descriptor, blocks), daemon=True).start()
    while True:
        try:
            block = blocks.get(timeout=_PAUSE)
        except queue.Empty:
            yield None
            continue
        if isinstance(block, OSError):
            raise SaladError(f"cannot read standard input: {block.strerror}")
        yield splitter.feed(block)
        if not block:
            return


def _pump(descriptor: int, blocks: "queue.Queue[bytes | OSError]") -> None:
    while True:
        try:
            block = os.read(descriptor, _BLOCK)
        except BlockingIOError:  # the parent process left the pipe non-blocking
            time.sleep(0.005)
            continue
        except OSError as error:
            blocks.put(error)
            return
        blocks.put(block)
        if not block:
            return


class Splitter:
    r"""Bytes in, whole lines out. A line past the limit is cut one character after it.

    >>> splitter = Splitter()
    >>> splitter.feed(b"1\r\n2\r"), splitter.feed(b"\n3"), splitter.feed(b"")
    (['1', '2'], [], ['3'])
    """

    def __init__(self, encoding: str | None = None, say: Say | None = None) -> None:
        self._encoding, self._say = encoding, None if encoding else say
        self._strict = codecs.getincrementaldecoder("utf-8")()
        self._decoder: codecs.IncrementalDecoder | None = None
        self._start = b""
        self._rest = ""
        self._after_return = False

    def feed(self, block: bytes) -> list[str]:
        """An empty block is the end of the input."""
        text = self._decode(block)
        if text:
            text, self._after_return = (
                text.removeprefix("\n" * self._after_return),
                text[-1] == "\r",
            )
        lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
        lines[0] = (self._rest + lines[0])[: LONGEST + 1]
        self._rest = lines.pop()
        return [*lines, self._rest] if not block and self._rest else lines

    def _decode(self, block: bytes) -> str:
        final = not block
        if self._decoder is None:
            self._start += block
            if len(self._start) < 4 and not final and not self._start.endswith(b"\n"):
                return ""  # too few bytes to tell a byte-order mark
            block = self._start
            if block.startswith(_NOT_TEXT):
                raise SaladError("the input is not text; unpack it first, or use dataset=csv")
            encoding = self._encoding or marked_encoding(block)
            errors = "replace" if encoding and encoding != "utf-8-sig" else AS_LATIN_1
            self._say = self._say if errors == AS_LATIN_1 else None
            self._decoder = codecs.getincrementaldecoder(encoding or "utf-8")(errors)
        if self._say:
            try:
                self._strict.decode(block)
            except UnicodeError:
                self._say("note", not_utf_8("Latin-1 where it is not", "encoding"))
                self._say = None
        return self._decoder.decode(block, final)

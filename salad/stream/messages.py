"""What a stream says on standard error."""

import contextlib
import sys

from salad.text import printable


def say(kind: str, message: str) -> None:
    with contextlib.suppress(OSError):  # a full log must not stop the detection
        print(f"{kind}: {printable(message)}", file=sys.stderr, flush=True)

"""``salad stream``: judge points from standard input as they arrive. See docs/streams.md."""

from salad.stream.command import main

__all__ = ["main"]

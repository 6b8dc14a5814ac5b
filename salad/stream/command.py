"""The entry point of ``salad stream``."""

import signal
import sys

from salad.core.state import encode
from salad.read.stream.lines import Splitter, read_lines
from salad.recipe import build_streaming
from salad.stream.messages import say
from salad.stream.output import Output
from salad.stream.session import Session
from salad.stream.settings import HELP, read_arguments
from salad.stream.signals import stop_on_signals
from salad.stream.store import open_store

_STDIN, _STDOUT = 0, 1


def main(argv: list[str]) -> None:
    if {"-h", "--help"} & set(argv):
        print(HELP, end="")
        return
    output = Output(_STDOUT)
    with stop_on_signals(output) as stop:
        recipe, settings = read_arguments(argv)
        detector = build_streaming(recipe)  # a bad option fails now, not at the first point
        if settings.checkpoint is not None:
            encode(detector)  # and so does a detector that cannot be saved
        with open_store(recipe, settings) as store:
            session = Session(recipe, settings, store, output, stop)
            if sys.stdin and sys.stdin.isatty():
                say("note", "type one point a line, such as 12.5; Ctrl-D ends the stream")
            session.run(read_lines(_STDIN, Splitter(settings.encoding, say)))
    if stop.signal == signal.SIGINT:
        raise KeyboardInterrupt

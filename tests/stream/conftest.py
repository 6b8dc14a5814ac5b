import json
from types import SimpleNamespace
from typing import NamedTuple

import pytest

from salad.read.stream.lines import Splitter
from salad.stream.messages import say
from salad.stream.output import Output
from salad.stream.session import Session
from salad.stream.settings import read_arguments
from salad.stream.signals import Stop
from salad.stream.store import open_store


class Run(NamedTuple):
    verdicts: list[dict]
    messages: str

    def field(self, name):
        return [verdict[name] for verdict in self.verdicts]


@pytest.fixture
def stream(tmp_path, capsys, monkeypatch):
    """Run a stream in this process, in ``tmp_path``, and parse its output as strict JSON.

    The content may be a list of texts, and of the seconds that pass between them.
    """
    monkeypatch.chdir(tmp_path)
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr("salad.stream.lookout.time", SimpleNamespace(monotonic=lambda: clock.now))

    def batches(content, splitter):
        for part in content if isinstance(content, list) else [content]:
            if isinstance(part, str | bytes):
                yield splitter.feed(part if isinstance(part, bytes) else part.encode())
            else:
                clock.now += part
                yield None
        yield splitter.feed(b"")

    def stream(content, *arguments):
        recipe, settings = read_arguments(["detector=never", *arguments])
        with (tmp_path / "out").open("wb") as file, open_store(recipe, settings) as store:
            session = Session(recipe, settings, store, Output(file.fileno()), Stop())
            session.run(batches(content, Splitter(settings.encoding, say)))
        lines = (tmp_path / "out").read_text().splitlines()
        verdicts = [json.loads(line, parse_constant=pytest.fail) for line in lines]
        return Run(verdicts, capsys.readouterr().err)

    return stream

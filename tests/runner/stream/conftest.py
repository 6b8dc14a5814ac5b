import json
from typing import NamedTuple

import pytest

from salad.read.stream.lines import Splitter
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
    """Run a stream in this process, in ``tmp_path``, and parse its output as strict JSON."""
    monkeypatch.chdir(tmp_path)

    def stream(content, *arguments):
        recipe, settings = read_arguments(["detector=never", *arguments])
        data, splitter = content if isinstance(content, bytes) else content.encode(), Splitter()
        with (tmp_path / "out").open("wb") as file, open_store(recipe, settings) as store:
            session = Session(recipe, settings, store, Output(file.fileno()), Stop())
            session.run([splitter.feed(data), splitter.feed(b"")])
        lines = (tmp_path / "out").read_text().splitlines()
        verdicts = [json.loads(line, parse_constant=pytest.fail) for line in lines]
        return Run(verdicts, capsys.readouterr().err)

    return stream

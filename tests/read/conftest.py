import pytest

from salad.read.file.loader import load_file
from salad.read.options import Learnt, ReadOptions
from salad.read.stream.faults import Faults
from salad.read.stream.parser import Parser


def streamed(text, **options):
    """The points of a stream, and what it said."""
    said = []
    parser = Parser(ReadOptions(**options), Faults(lambda _, line: said.append(line)), Learnt())
    points = [point for line in text.splitlines() for point in parser.parse(line)]
    parser.finish()
    return points, " ".join(said)


@pytest.fixture
def read(tmp_path):
    """Save text or bytes as a file, and load it as dataset=csv does."""

    def read(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_file(path, **options)

    return read

import pytest

from salad.read.file.loader import load_file


@pytest.fixture
def read(tmp_path):
    """Save text or bytes as a file, and load it as dataset=csv does."""

    def read(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_file(path, **options)

    return read

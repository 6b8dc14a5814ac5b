import pytest

import salad


@pytest.fixture
def read(tmp_path):
    """Save text or bytes as a file, and load it as dataset=csv."""

    def read(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return salad.load_dataset("csv", path=path, **options)

    return read

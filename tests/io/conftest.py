import pytest

import netmaxent as nm


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a file with this name."""

    def read(content, name="data.csv", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return nm.read(tmp_path / name, **options)

    return read

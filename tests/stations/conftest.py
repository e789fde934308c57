import pytest

from stations.reading import inspect_network, read_network
from tests.stations.networks import folder, tables, write_folder


@pytest.fixture(scope="session")
def clean():
    return read_network(folder())


@pytest.fixture
def data():
    return tables()


@pytest.fixture
def read(tmp_path):
    """Read tables as a folder of CSV files."""
    return lambda data, **form: inspect_network(write_folder(tmp_path / "network", data, **form))


@pytest.fixture
def read_file(tmp_path):
    """Read bytes or a workbook as one file."""

    def read(content, name="network.xlsx"):
        path = tmp_path / name
        path.write_bytes(content) if isinstance(content, bytes) else content.save(path)
        return inspect_network(path)

    return read

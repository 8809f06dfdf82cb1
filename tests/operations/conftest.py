from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.operations.faults import Gate


@pytest.fixture(scope="module")
def gate(tmp_path_factory, django_db_setup):
    return Gate(tmp_path_factory.mktemp("gate"))


@pytest.fixture(scope="module")
def server(gate):
    with gate.server() as running:
        yield running


@pytest.fixture
def meanwhile():
    """Starts a call in a thread, and returns its future."""
    with ThreadPoolExecutor(16) as threads:
        yield threads.submit

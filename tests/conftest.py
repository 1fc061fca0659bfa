import secrets

import pytest

from tests.processes import FERRIES, Server


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """One `substream serve` for all tests that do it no harm. None changes its graph `ferries`."""
    with Server(tmp_path_factory.mktemp("service")) as server:
        server.upload("ferries", FERRIES)
        yield server
    assert not server.events("request_failed") + server.events("job_failed") + server.events("upkeep_failed")


@pytest.fixture
def name():
    """A graph name that no other test uses."""
    return f"g{secrets.token_hex(6)}"

import secrets
from contextlib import contextmanager

import pytest

from tests.processes import FERRIES, RedisServer, Server


@contextmanager
def _shared(folder, **settings):
    with Server(folder, **settings) as server:
        server.upload("ferries", FERRIES)
        yield server
    for event in ("request_failed", "job_failed", "call_failed", "loop_failed", "upkeep_failed"):
        assert not server.events(event)


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """One `substream serve` for all tests that do it no harm. None changes its graph `ferries`."""
    with _shared(tmp_path_factory.mktemp("service")) as server:
        yield server


@pytest.fixture(scope="session")
def service_on_redis(tmp_path_factory):
    folder = tmp_path_factory.mktemp("on-redis")
    with RedisServer(folder) as redis, _shared(folder, redis_url=redis.url) as server:
        server.redis = redis
        yield server


@pytest.fixture(params=["service", "service_on_redis"])
def either(request):
    """A test of jobs runs with both kinds of queue."""
    return request.getfixturevalue(request.param)


@pytest.fixture
def name():
    """A graph name that no other test uses."""
    return f"g{secrets.token_hex(6)}"

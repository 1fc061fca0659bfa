import asyncio
import inspect
from contextlib import ExitStack

import pytest

import substream
from substream.client import AsyncRemoteGraph
from tests.client.proxy import Proxy


class Awaited:
    """An async client or graph that is called like a blocking one, so that one test covers both."""

    def __init__(self, inner, runner):
        self._inner, self._runner = inner, runner

    def __getattr__(self, name):
        method = getattr(self._inner, name)
        if not callable(method):
            return method
        assert inspect.iscoroutinefunction(method) == (name != "graph")

        def call(*given, **named):
            outcome = method(*given, **named)
            outcome = outcome if name == "graph" else self._runner.run(outcome)
            return Awaited(outcome, self._runner) if isinstance(outcome, AsyncRemoteGraph) else outcome

        return call


@pytest.fixture(autouse=True)
def no_settings(monkeypatch):
    for setting in ("SUBSTREAM_URL", "SUBSTREAM_API_KEY", "SUBSTREAM_READ_KEY"):
        monkeypatch.delenv(setting, raising=False)


@pytest.fixture(params=["sync", "async"])
def connect(request):
    with ExitStack() as opened:
        runner = opened.enter_context(asyncio.Runner())

        def connected(*given, **named):
            if request.param == "sync":
                return opened.enter_context(substream.Client(*given, **named))
            client = Awaited(substream.AsyncClient(*given, **named), runner)
            opened.callback(client.aclose)
            return client

        yield connected


@pytest.fixture
def client(connect, service):
    return connect(service.url)


@pytest.fixture
def proxy(service):
    with Proxy(service.url) as running:
        yield running

import pytest

import substream
from substream import SubstreamError
from tests.processes import FERRIES, Server

KEY, READ_KEY = "the-full-key", "the-read-key"


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("keys"), "--workers", 0, api_key=KEY, read_key=READ_KEY) as server:
        yield server


def test_keys_and_the_url_come_from_the_environment_unless_given(connect, guarded, monkeypatch, name):
    def code_of(call, *given):
        with pytest.raises(SubstreamError) as raised:
            call(*given)
        return raised.value.code

    monkeypatch.setenv("SUBSTREAM_URL", guarded.url.removeprefix("http://") + "/")
    assert code_of(connect().graphs) == "unauthorized"
    monkeypatch.setenv("SUBSTREAM_READ_KEY", READ_KEY)
    assert code_of(connect().graph("absent").table, ["a"], ["b"]) == "graph_not_found"
    assert code_of(connect().upload, name, FERRIES) == "forbidden"
    monkeypatch.setenv("SUBSTREAM_API_KEY", f"{KEY}\n")
    assert code_of(connect().graph(name).delete) == "graph_not_found"
    assert code_of(connect(key="wrong").graphs) == "unauthorized"
    assert KEY not in repr(substream.Client())


@pytest.mark.parametrize("url", ["ftp://localhost", "http://", "http://localhost:port", "localhost:99999"])
def test_a_malformed_url_is_refused_at_once(url):
    with pytest.raises(SubstreamError, match="not a web address"):
        substream.Client(url)

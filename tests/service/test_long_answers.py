"""Long answers are sent piece by piece, and count as queries until they end."""

import asyncio
import io
from itertools import repeat
from types import SimpleNamespace

import pandas as pd
import pyarrow as pa
import pytest

import substream
from substream_app.service import Service
from substream_app.settings import Settings
from substream_app.web import streaming
from substream_app.web.answers import STREAMED_ROWS
from tests.processes import Server, until

STAR = b"".join(b"hub %0200d %d\n" % (at, at * 7919 % 1000) for at in range(STREAMED_ROWS + 5))


@pytest.fixture(scope="module")
def single(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("single"), max_queries=1) as server:
        server.upload("star", STAR)
        yield server
    assert not server.events("request_failed")


@pytest.mark.parametrize("limit", [STREAMED_ROWS, STREAMED_ROWS + 1])
def test_each_format_and_the_client_have_all_rows(single, limit):
    asked = {"source": "hub", "metric": "earliest_arrival", "limit": limit}
    right = substream.read(STAR).distances(**asked)
    json, csv, arrow = (
        single.get("star", "distances", **asked, format=it) for it in ("json", "csv", "arrow")
    )
    assert ("content-length" in json.headers) == (limit == STREAMED_ROWS)
    assert json.headers["substream-version"] == "1"
    assert json.json()["results"] == list(right)
    assert pd.read_csv(io.BytesIO(csv.content), dtype={"vertex": str}).to_dict("records") == list(right)
    assert pa.ipc.open_stream(arrow.content).read_all() == right.to_arrow()
    with substream.Client(single.url) as client:
        assert client.graph("star").distances(**asked).to_arrow() == right.to_arrow()


@pytest.mark.parametrize("route", ["distances?source=hub", "edges"])
def test_a_reader_that_leaves_gives_up_its_place(single, route):
    with single.begin(f"GET /v1/graphs/star/{route}") as connection:
        assert connection.recv(100).startswith(b"HTTP/1.1 200")
        assert single.get("star", "activity").status_code == 429
    until(lambda: single.get("star", "activity").is_success)


def test_an_erasure_cuts_an_answer_that_is_being_sent_and_then_leaves_no_file(single):
    single.upload("erased", STAR)
    with single.begin("GET /v1/graphs/erased/edges") as connection:
        assert connection.recv(100).startswith(b"HTTP/1.1 200")
        assert single.http.delete(f"/v1/graphs/erased/edges?vertex={0:0200d}&wait=100").status_code == 200
        assert single.events("answer_withdrawn") and not any((single.data / "retired").iterdir())


def test_a_reader_that_stalls_is_left_with_an_unfinished_answer(tmp_path, monkeypatch):
    monkeypatch.setattr(streaming, "STALLED_SECONDS", 0.05)
    service, sent = (
        Service(Settings(data_dir=tmp_path, redis_url=f"unix://{tmp_path}/unused", max_queries=1)),
        [],
    )
    scope = {"type": "http", "app": SimpleNamespace(state=SimpleNamespace(service=service))}

    async def never():
        await asyncio.Event().wait()

    async def send(message):
        sent.append(message.get("more_body"))
        if len(sent) == 3:
            await never()

    asyncio.run(asyncio.wait_for(streaming.Streamed([], repeat(b"piece"))(scope, never, send), 60))
    assert sent == [None, True, True]
    with service.admitted():
        pass

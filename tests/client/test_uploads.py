"""Uploads, changes and exports."""

import gzip
import io
import tracemalloc
from collections import namedtuple
from dataclasses import fields
from datetime import datetime, timedelta
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import substream
from substream import SubstreamError
from substream.index.settings import IndexSettings
from substream.parameters.for_uploads import Indexing, Reading
from substream.parameters.keywords import defaults_of
from substream.reading.options import ReadOptions
from tests.processes import FERRIES

TEXT = b"source,target,time\na,b,1\nb,c,5\n"
COLUMNS = {"source": ["a", "b"], "target": ["b", "c"], "time": [1, 5]}
Call = namedtuple("Call", "time source target")


def after_a_prefix():
    file = io.BytesIO(b"junk" + TEXT)
    file.seek(4)
    return file


SOURCES = {
    "path as text": lambda: str(FERRIES),
    "bytes": lambda: gzip.compress(TEXT),
    "open file": after_a_prefix,
    "unpacking file": lambda: gzip.GzipFile(fileobj=io.BytesIO(gzip.compress(TEXT))),
    "text file": lambda: io.StringIO(TEXT.decode()),
    "pandas": lambda: pd.DataFrame(COLUMNS | {"source": ["a", 7], "read": [1, 2]}, index=[4, 9]),
    "pandas by time": lambda: pd.DataFrame(
        COLUMNS | {"time": pd.to_datetime([10**18 + 1, 10**18 + 10**10], utc=True).tz_convert("Asia/Tokyo")}
    ).set_index("time"),
    "polars": lambda: pl.DataFrame(COLUMNS),
    "arrow": lambda: pa.table(COLUMNS),
    "numpy": lambda: np.array([[1, 2, 10], [2, 3, 20]]),
    "columns": lambda: COLUMNS | {"source": [2**60 + 1, 1.0], "time": np.array([1.5, 2.5])},
    "rows": lambda: iter([("a", "b", Decimal("0.1")), ("b", "c", 5.25)]),
    "named rows": lambda: [Call(datetime(2024, 1, 1), "a", "b"), Call(datetime(2024, 1, 2), "b", "c")],
    "attributes": lambda: {"edges": [("a", "b", {"time": 1}), ("b", "c", {"time": 5, "transition": 3})]},
}


def facts(graph):
    described = graph.describe()
    shown = ("vertices", "edges", "directed", "start", "end", "time_unit", "timezone")
    return [described[field] for field in shown], list(graph.ranking())


@pytest.mark.parametrize("kind", SOURCES)
def test_whatever_the_library_reads_uploads_as_the_same_graph(service, name, kind):
    with substream.Client(service.url) as client:
        assert facts(client.upload(name, SOURCES[kind]())) == facts(substream.read(SOURCES[kind]()))


@pytest.mark.parametrize("source", [7, None, np.arange(3), {"source": ["a"], "target": []}, {"source": "ab"}])
def test_what_is_no_table_is_refused(client, name, source):
    with pytest.raises(SubstreamError, match="one row an edge") as raised:
        client.upload(name, source)
    assert raised.value.code == "unreadable_file"


def test_the_typed_options_are_the_librarys():
    for group, checked in ((Reading, ReadOptions), (Indexing, IndexSettings)):
        assert defaults_of(group) == {field.name: field.default for field in fields(checked)}


def test_changes_leave_the_graph_that_the_library_leaves(client, name):
    options = {"directed": False, "time_unit": "s", "transition": timedelta(seconds=2)}
    remote, local = (
        graph.append([("c", "d", 9), ("d", "e", 20), ("e", "b", 30)]).drop_before(2).erase("e")
        for graph in (client.upload(name, TEXT, **options), substream.read(TEXT, **options))
    )
    assert facts(remote) == facts(local)
    assert remote.rebuild(strategy="greedy", substreams=2).describe()["index"]["strategy"] == "greedy"
    assert [graph["version"] for graph in client.graphs() if graph["name"] == name] == [5]
    assert remote.delete() is None
    with pytest.raises(SubstreamError) as raised:
        remote.describe()
    assert raised.value.code == "graph_not_found"


def test_a_name_is_replaced_only_on_request(client, name):
    client.upload(name, TEXT)
    with pytest.raises(SubstreamError) as raised:
        client.upload(name, FERRIES)
    assert raised.value.code == "graph_exists"
    assert client.upload(name, FERRIES, replace=True).describe()["vertices"] == 12


def test_a_failed_job_raises_its_error(client, name):
    with pytest.raises(SubstreamError) as raised:
        client.upload(name, TEXT + b"c,d,soon\n")
    assert (raised.value.code, raised.value.extra["line"]) == ("bad_row", 4)
    assert client.job(raised.value.extra["job"]) == client.jobs(graph=name, status="failed")[0]


def test_a_preview_stores_nothing(client):
    before = client.jobs(limit=1)
    edges = client.preview(b"0.1 a b\n", columns="time,source,target")["edges"]
    assert edges == [{"source": "a", "target": "b", "departure": Decimal("0.1"), "arrival": Decimal("1.1")}]
    assert client.jobs(limit=1) == before


@pytest.fixture(scope="module")
def large_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("large") / "edges.csv"
    path.write_bytes(b"source,target,time,note\n" + (b"a,b,1," + b"x" * 994 + b"\n") * 32_000)
    return path


def test_a_file_is_streamed_with_progress(client, name, large_file):
    heard = []
    tracemalloc.start()
    try:
        graph = client.upload(name, large_file, progress=lambda *state: heard.append(state))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert graph.describe()["edges"] == 32_000 and peak < large_file.stat().st_size / 3
    sent = [share for phase, share in heard if phase == "uploading"]
    assert len(sent) > 10 and sent == sorted(sent) and heard[-1] == ("done", 1)


def test_a_large_file_is_not_sent_to_a_taken_name(connect, proxy, large_file):
    with pytest.raises(SubstreamError) as raised:
        connect(proxy.url).upload("ferries", large_file)
    assert raised.value.code == "graph_exists" and proxy.count("PUT") == 0


@pytest.mark.parametrize(
    ("file", "start"), [("f.csv", b"source,"), ("f.parquet", b"PAR1"), ("f.arrow", b"\xff\xff\xff\xff")]
)
def test_an_export_takes_its_format_from_the_ending(client, tmp_path, file, start):
    client.graph("ferries").export(tmp_path / file)
    assert (tmp_path / file).read_bytes().startswith(start)
    assert facts(substream.read(tmp_path / file)) == facts(client.graph("ferries"))

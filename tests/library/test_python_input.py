"""What only a Python caller can upload. The client takes whatever the library takes."""

import pickle
import warnings

import networkx as nx
import pandas as pd
import polars as pl
import pytest

import substream
from tests.processes import FERRIES

FRAME = pd.DataFrame({"x": [5, 7], "y, z": ["b", "c"], "w": ["a", "b"], "v": ["b", "c"]})
MISLEADING = {"time": [5, 7], "target": ["b", "c"], "source": ["a", "b"]}
SKIPPING = b"source,target,time\na,b,1\nb,c,soon\nb,c,2\n"


@pytest.fixture(params=["library", "client"])
def read(request, name):
    if request.param == "library":
        yield substream.read
    else:
        with substream.Client(request.getfixturevalue("service").url) as client:
            yield lambda source, **options: client.upload(name, source, replace=True, **options)


def departures(graph, source="a", target="c"):
    return graph.path(source, target)["departure"].tolist()


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_a_networkx_graph_keeps_its_direction_and_its_parallel_edges(read, kind):
    network = kind([("a", "b", {"time": 1}), ("b", "c", {"time": 0}), ("b", "c", {"time": [3, 8]})])
    graph = read(network)
    assert departures(graph) == [1, 3] and graph.describe()["directed"] == network.is_directed()
    assert graph.describe()["edges"] == (3 + network.is_multigraph()) * (2 - network.is_directed())
    assert departures(graph.append(kind([("c", "d", {"time": 9})])), "a", "d") == [1, 3, 9]


def test_a_networkx_graph_without_times_is_refused(read):
    with pytest.raises(substream.SubstreamError, match="Give each a `time`"):
        read(nx.path_graph(3))


def test_a_lazy_frame_is_collected(read):
    assert departures(read(pl.LazyFrame(MISLEADING).with_columns(pl.col("time") * 2))) == [10, 14]


@pytest.mark.parametrize(
    ("source", "columns"),
    [
        (FRAME, {"source": "w", "target": "v", "time": "x"}),
        (FRAME, {"w": "source", "v": "target", "x": "time"}),
        (FRAME, {"source": "w", "target": "y, z", "time": 0}),
        (FRAME, ["w", "v", "x"]),
        (FRAME, ["time", None, "source", "target"]),
        (MISLEADING, ["source", "target", "time"]),
        (b"5 a b\n7 b c\n", ("time", "source", "target")),
    ],
)
def test_columns_may_be_a_dict_or_a_list(read, source, columns):
    assert departures(read(source, columns=columns)) == [5, 7]


@pytest.mark.parametrize("columns", [["w", "v"], {"source": 0, "target": 0, "time": 1}, {"from": "w"}, []])
def test_columns_that_say_too_little_are_refused(read, columns):
    with pytest.raises(substream.SubstreamError) as refusal:
        read(FRAME, columns=columns)
    assert refusal.value.extra["parameter"] == "columns"


def test_a_doubt_is_a_warning_from_the_callers_line(read):
    with pytest.warns(substream.ReadWarning) as caught:
        graph = read(SKIPPING, on_error="skip")
    assert [str(it.message) for it in caught] == graph.describe()["warnings"]
    assert (caught[0].filename, pickle.loads(pickle.dumps(caught[0].message)).code) == (
        __file__,
        "rows_skipped",
    )


def test_only_the_piece_that_is_in_doubt_warns():
    with pytest.warns(substream.ReadWarning):
        graph = substream.read(b"source,target,time\na,b,0\n").append(SKIPPING, on_error="skip")
    with warnings.catch_warnings(action="error"):
        assert graph.append(b"source,target,time\nc,d,3\n").describe()["warnings"]
        substream.read(FERRIES)

"""A graph on the service answers as the same graph in the library does."""

import asyncio
import inspect
import secrets
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pytest

import substream
from substream.client import RemoteGraph
from substream.terms import MEASURES, METRICS
from tests.processes import FERRIES

ODD = "a&b=c +%20/?#ü\n"
CHAIN = [(f"v{at}", f"v{at + 1}", 2 * at) for at in range(150)]
GRAPHS = {
    "dates": (FERRIES, {"timezone": "Europe/Helsinki"}, "Alder Quay", "Tern Rock"),
    "decimals": (b"a b 0.0000001 0.1\nb c 123456789.1234567 0.2\nd a 0.5 1\n", {}, "a", "c"),
    "nanoseconds": (
        b"007 7 1700000000000000001\n7 8 1700000000000000003\n9 7 1700000000000000009\n",
        {"time_unit": "ns", "columns": "source,target,time"},
        "007",
        "8",
    ),
    "names": (
        pa.table(
            {"source": [ODD, "b"], "target": ["b", "c"], "time": [1, 5]}
            | {"source_name": ["Odd", "Bee"], "target_name": ["Bee", "Sea"]}
        ),
        {},
        ODD,
        "c",
    ),
    "more than a page": (CHAIN, {"directed": False, "columns": "source,target,time"}, "v0", "v9"),
}
QUERIES = [
    "distances",
    "path",
    "table",
    "profile",
    "closeness",
    "ranking",
    "timeline",
    "spread",
    "activity",
    "vertices",
    "index",
]


def assert_same(remote, local):
    assert type(remote) is type(local)
    assert list(remote) == list(local) and len(remote) == len(local)
    assert remote.to_arrow().equals(local.to_arrow())
    assert remote.to_pandas().equals(local.to_pandas())
    about = dict(remote.about)
    assert about.pop("graph") and about.pop("version") == 1
    assert about | {"build_seconds": 0} == local.about | {"build_seconds": 0}


@pytest.fixture(scope="module", params=GRAPHS)
def twins(request, service):
    source, options, first, last = GRAPHS[request.param]
    with substream.Client(service.url, key="") as client:
        name = client.upload(f"g{secrets.token_hex(6)}", source, **options).name
    return name, substream.read(source, **options), first, last


def test_every_query_gives_the_librarys_result(client, twins):
    name, local, first, last = twins
    questions = [
        *(("distances", [first], {"metric": metric}) for metric in METRICS),
        *(("path", [first, last], {"metric": metric}) for metric in METRICS),
        *(("ranking", [], {"measure": measure, "summary": True}) for measure in MEASURES),
        ("distances", [[first, last]], {"limit": 2, "offset": 1}),
        ("distances", [], {"target": last}),
        ("distances", [first], {"limit": 0}),
        ("path", [last, first], {}),
        ("table", [[first, last], [last, first]], {"metric": "earliest_arrival"}),
        ("profile", [first, last], {}),
        ("closeness", [[first, last]], {"normalize": True}),
        ("ranking", [], {"limit": 2, "offset": 1, "direction": "in"}),
        ("timeline", [first], {}),
        ("spread", [first], {"bins": 4}),
        ("activity", [], {"bins": 4}),
        ("vertices", [], {}),
        ("vertices", [last], {"limit": 1}),
        ("index", [], {}),
    ]
    assert {query for query, _, _ in questions} == set(QUERIES)
    for query, given, named in questions:
        assert_same(*(getattr(graph, query)(*given, **named) for graph in (client.graph(name), local)))
    described = client.graph(name).describe()
    for field in ("vertices", "edges", "start", "end", "closeness_floor", "time_unit", "directed"):
        assert described[field] == local.describe()[field]


def test_times_are_exact_and_a_missing_path_is_none(client, name):
    graph = client.upload(name, GRAPHS["decimals"][0])
    assert graph.path("a", "c").distance == Decimal("123456789.3234566")
    assert graph.table(["a", "c"], ["b"], start=1e-7).matrix() == [[Decimal("0.1")], [None]]
    assert graph.path("c", "a").distance is None
    assert type(graph.ranking(summary=True).summary["mean"]) is float


@pytest.mark.parametrize(
    "scope",
    [
        {"start": datetime(2025, 6, 2, 9), "max_wait": timedelta(minutes=10, microseconds=1)},
        {"start": "2025-06-02T12:00+03:00", "end": datetime(2025, 6, 2, 12, tzinfo=UTC)},
        {"start": np.datetime64("2025-06-02T15:00"), "end": np.int64(1748890000), "max_wait": "1h 5m"},
        {"start": Decimal("1748870000.5"), "end": None, "max_wait": timedelta(0)},
    ],
)
def test_dates_and_durations_mean_what_they_mean_in_the_library(client, scope):
    graphs = client.graph("ferries"), substream.read(FERRIES)
    assert_same(*(graph.distances("Alder Quay", metric="earliest_arrival", **scope) for graph in graphs))
    assert_same(*(graph.table(["Alder Quay"], ["Tern Rock", "Driftwood"], **scope) for graph in graphs))


@pytest.mark.parametrize("query", QUERIES)
def test_a_query_takes_the_librarys_parameters(query):
    remote = dict(inspect.signature(getattr(RemoteGraph, query)).parameters)
    local = inspect.signature(getattr(substream.Graph, query)).parameters
    assert set(remote) == set(local) - {"threads", "executor", "max_cells"}
    assert all(
        (it.default, it.kind) == (local[name].default, local[name].kind) for name, it in remote.items()
    )


@pytest.mark.parametrize(
    ("query", "given", "named"),
    [
        ("distances", ["Alder Qay"], {}),
        ("distances", [], {}),
        ("path", ["Alder Quay", "Tern Rock"], {"metric": "quickest"}),
        ("ranking", [], {"start": "noon"}),
    ],
)
def test_errors_have_the_librarys_codes(client, query, given, named):
    errors = []
    for graph in (client.graph("ferries"), substream.read(FERRIES)):
        with pytest.raises(substream.SubstreamError) as raised:
            getattr(graph, query)(*given, **named)
        errors.append((raised.value.code, raised.value.extra))
    assert errors[0] == errors[1]


def test_more_queries_at_once_than_the_service_admits_all_succeed(service):
    async def ask():
        async with substream.AsyncClient(service.url, retries=0) as client:
            graph = client.graph("ferries")
            return await asyncio.gather(*(graph.distances("Alder Quay", limit=at) for at in range(100)))

    assert [len(result) for result in asyncio.run(ask())] == [min(at, 11) for at in range(100)]

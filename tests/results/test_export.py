import csv
import io
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from substream.errors import SubstreamError
from substream.model.clock import Clock
from substream.model.edges import EdgeList, Edges
from substream.results.export import csv_cells, export_edges
from tests.reading.feeds import feed
from tests.reading.reads import edges_of, read

FORMATS = ["csv", "parquet", "arrow"]
AWKWARD = [
    "=1+1",
    "'=1+1",
    "''=1",
    "'",
    "'a",
    "-5",
    " @x",
    "\tx",
    "# a",
    "%",
    "```",
    " a ",
    '"',
    "a;1;2",
    "a\r\nb",
    "\0\0\0",
]
IDS = st.sampled_from([*AWKWARD, "source", "time", "007", "2024-01-01"]) | st.text(min_size=1, max_size=6)
TICKS = st.integers(-(2**61), 2**61) | st.integers(-30, 30) | st.just(20240131)
CLOCKS = st.builds(Clock, st.sampled_from([0, 1, 3, 18])) | st.builds(
    Clock,
    st.integers(0, 9),
    st.sampled_from(["s", "ms", "ns"]),
    st.sampled_from(["UTC", "Etc/GMT+5", "Asia/Tokyo"]),
)


def exported(graph, format):
    return b"".join(export_edges(graph, format))


@st.composite
def graphs(draw):
    rows = draw(st.lists(st.tuples(IDS, IDS, TICKS, TICKS), min_size=1, max_size=12))
    ids = sorted({end for row in rows for end in row[:2]})
    tail, head = (np.array([ids.index(row[at]) for row in rows], np.int32) for at in (0, 1))
    departure, arrival = (np.array([pick(row[2:]) for row in rows]) for pick in (min, max))
    names = draw(st.none() | st.lists(IDS | st.just(""), min_size=len(ids), max_size=len(ids)))
    ids, names = (text and pa.array(text, pa.large_string()) for text in (ids, names))
    return EdgeList(Edges(tail, head, departure, arrival), ids, draw(CLOCKS), names=names)


@pytest.mark.parametrize("format", FORMATS)
@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(graphs())
def test_uploading_an_export_gives_the_same_graph(format, graph):
    again = read(exported(graph, format))
    assert edges_of(again) == edges_of(graph)
    assert (again.ids, again.names) == (graph.ids, graph.names)
    assert (again.clock.unit, again.clock.timezone) == (graph.clock.unit, graph.clock.timezone)


@pytest.mark.parametrize("format", FORMATS)
def test_a_timetable_keeps_its_stop_names_and_its_clock(format):
    graph = read(feed())
    again = read(exported(graph, format))
    assert (edges_of(again), again.names, again.clock) == (edges_of(graph), graph.names, graph.clock)
    assert again.warnings == ()


@pytest.mark.parametrize("format", FORMATS)
def test_a_large_graph_leaves_in_pieces(format):
    rows = np.arange(200_000)
    graph = read({"source": rows % 1009, "target": rows % 997, "time": rows})
    pieces = list(export_edges(graph, format))
    assert max(map(len, pieces)) < sum(map(len, pieces)) / 2
    assert all(map(np.array_equal, read(b"".join(pieces)).edges, graph.edges))


def test_a_plain_graph_is_a_plain_csv_file():
    graph = read("a b -0.5 2\nb c 10 0", directed=False)
    assert (
        exported(graph, "csv")
        == b"source,target,time,transition\na,b,-0.5,2\nb,a,-0.5,2\nb,c,10,0\nc,b,10,0\n"
    )


def test_other_programs_get_typed_columns():
    graph = read("007 b 0.25 2")
    row = {"source": "007", "target": "b", "time": Decimal("0.25"), "transition": 2}
    assert pq.read_table(io.BytesIO(exported(graph, "parquet"))).to_pylist() == [row]
    assert pa.ipc.open_stream(exported(graph, "arrow")).read_all().to_pylist() == [row]


def test_no_id_in_a_csv_export_can_run_in_a_spreadsheet():
    content = exported(read([(vertex, "+b", 1) for vertex in AWKWARD]), "csv").decode()
    cells = [cell for row in csv.reader(io.StringIO(content, newline="")) for cell in row[:2]]
    assert len(cells) == 2 + 2 * len(AWKWARD)
    assert not [cell for cell in cells if cell.lstrip(" ").startswith(tuple("=+-@\t\r"))]


@pytest.mark.parametrize("kind", [pa.string(), pa.large_string()])
def test_only_formulas_and_what_looks_like_an_escaped_one_are_escaped(kind):
    cells = csv_cells(pa.array(["=1+1", "'=1+1", "@a", "a=b", "'tis", "", None], kind))
    assert cells.to_pylist() == ["'=1+1", "''=1+1", "'@a", "a=b", "'tis", "", None]


def test_an_apostrophe_in_a_file_that_is_no_export_stays():
    assert read("source,target,time,transition\n'=1,b,1,1\n").ids.to_pylist() == ["'=1", "b"]


def test_an_unknown_format_is_refused_before_the_first_piece():
    with pytest.raises(SubstreamError, match="csv, parquet or arrow"):
        export_edges(read("a b 1"), "xml")

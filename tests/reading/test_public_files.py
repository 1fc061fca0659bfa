import numpy as np
import pytest

from tests.reading.reads import read
from tests.shared_data import GRAPHS, data_file, expected


def assert_same(one, other):
    assert one.ids.equals(other.ids)
    assert one.clock == other.clock
    assert all(map(np.array_equal, one.edges, other.edges))


@pytest.mark.parametrize("name", GRAPHS)
def test_a_public_graph_needs_no_columns_and_has_its_known_size(name):
    known = expected(name)
    path, upload = data_file(known["file"]), known["upload"]
    graph = read(path, directed=upload["directed"])
    assert (len(graph.ids), len(graph.edges.tail)) == (known["vertices"], known["edges"])
    assert graph.warnings == ()
    assert_same(graph, read(path, **upload))


@pytest.mark.parametrize(
    ("file", "columns", "vertices", "edges", "decimals"),
    [
        ("tij_pres_SFHH.txt.zip", "source,target,time", 403, 1_417_485, 0),
        ("soc-sign-bitcoinotc.csv.gz", "source,target,-,time", 5881, 35_592, 5),
        ("ml_uci.csv", "source:u,target:i,time:ts", 1899, 59_835, 0),
    ],
)
def test_the_other_public_layouts_are_recognised(file, columns, vertices, edges, decimals):
    graph = read(data_file(file))
    assert (len(graph.ids), len(graph.edges.tail), graph.clock.decimals) == (vertices, edges, decimals)
    assert graph.read_as["columns"] == columns
    assert_same(graph, read(data_file(file), columns=columns))

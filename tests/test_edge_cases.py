"""The library at the ends of its ranges."""

import pytest

import substream
from substream import Graph
from substream.model.edges import MAX_SPAN
from tests import naive
from tests.random_graphs import contents_of, pairs


@pytest.mark.parametrize("origin", [0, -(2**63) + 1])
@pytest.mark.parametrize("span", [2**31 - 3, 2**31 - 2, 2**31 - 1, 2**31, 2**32, MAX_SPAN])
def test_spans_at_the_limits_of_32_and_64_bits_are_exact(span, origin):
    edges = [("a", "b", 0, 1), ("b", "c", span - 1, span), ("a", "d", 0, span), ("c", "e", span, span)]
    edges = [(source, target, origin + left, origin + came) for source, target, left, came in edges]
    graph = Graph(contents_of(edges))
    for metric in naive.METRICS:
        for wait in (None, span):
            found = pairs(graph.distances("a", metric=metric, max_wait=wait), "vertex", "distance")
            assert found == naive.in_order(naive.distances_from(edges, "a", metric), metric)
            found = pairs(graph.distances(target="e", metric=metric, max_wait=wait), "vertex", "distance")
            assert found == naive.in_order(naive.distances_to(edges, "e", metric), metric)
        right = naive.distances_from(edges, "a", metric)["e"]
        assert graph.path("a", "e", metric=metric).distance == right
        assert graph.table(list("abc"), ["e"], metric=metric).matrix()[0] == [right]
    for direction in ("out", "in"):
        right = {vertex: naive.score(edges, vertex, direction=direction) for vertex in "abcde"}
        assert dict(pairs(graph.ranking(direction=direction), "vertex", "closeness")) == pytest.approx(
            right, rel=1e-15, abs=0
        )


def test_a_long_cycle_within_one_instant_is_followed_in_any_row_order():
    count = 50_000
    graph = substream.read(
        [(f"v{at}", f"v{(at + 1) % count}", 5, 0) for at in range(count)][::-1],
        columns="source,target,time,transition",
    )
    assert graph.distances("v7").reached == graph.distances(target="v7").reached == count - 1
    assert graph.path("v7", "v6", metric="hops").distance == count - 1
    assert graph.describe()["closeness_floor"] == 1


def test_a_walk_under_a_waiting_limit_may_pass_a_vertex_twice():
    graph = substream.read(b"s a 0\na b 2\nb a 4\na t 6\n", columns="source,target,time")
    assert graph.path("s", "t")["source"].tolist() == ["s", "a"]
    assert graph.path("s", "t", max_wait=1)["source"].tolist() == ["s", "a", "b", "a"]
    assert graph.path("s", "t", max_wait=0).distance is None


def test_an_appended_edge_in_flight_beside_stored_ones_makes_no_false_path():
    graph = substream.read(b"a b 0 10\nx y 0 1\n", columns="source,target,time,transition").append(
        b"b c 5 1\nx a 1 1\n"
    )
    assert graph.index().about["appended_edges"] == 2
    assert graph.distances("a")["vertex"].tolist() == ["b"]
    assert graph.distances(target="b")["vertex"].tolist() == ["a"]


def test_times_that_cannot_share_64_bits_are_refused_on_append():
    graph = substream.read(b"a b 1700000000000000000\n")
    with pytest.raises(substream.SubstreamError) as refusal:
        graph.append(b"b c 0.5\n")
    assert refusal.value.code == "time_out_of_range"

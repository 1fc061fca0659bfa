"""`via` and `block`, against the plain answers."""

import json
import random
from itertools import cycle, pairwise

import numpy as np
import pytest

import substream
from substream import Graph, SubstreamError
from substream.passes import time_slices
from substream.ranking.ranker import MEASURES
from substream.results.rendering import result_csv, result_json
from tests import naive
from tests.random_graphs import always_in_lanes, cases, contents_of, pairs
from tests.shared_data import data_file, expected

VIA = ("vertex", "distance", "via", "departure", "arrival")


def blocking(case):
    return case.scope() | {"block": [case.vertex() for _ in range(case.random.choice([1, 1, 2, 4]))]}


def perhaps_blocking(case):
    return blocking(case) if case.random.random() < 0.4 else case.scope()


def assert_is_forest(result, roots):
    parent = dict(pairs(result, "vertex", "via"))
    for vertex in parent:
        for _ in parent:
            if (vertex := parent[vertex]) in roots:
                break
        assert vertex in roots


@pytest.mark.parametrize("metric", naive.METRICS)
def test_via_is_the_last_edge_of_a_best_walk_or_to_a_target_the_first(metric, monkeypatch):
    for case, slice_edges in zip(cases(120), cycle([3, 3, time_slices.SLICE_EDGES]), strict=False):
        monkeypatch.setattr(time_slices, "SLICE_EDGES", slice_edges)
        end, asked = case.vertex(), perhaps_blocking(case) | {"metric": metric}
        for role, walks in (("source", naive.by_last_edge), ("target", naive.by_first_edge)):
            best, question = walks(case.edges, end, **asked), asked | {role: end}
            rows = pairs(case.graph.distances(via=True, **question), *VIA)
            assert [row[:2] for row in rows] == pairs(case.graph.distances(**question), *VIA[:2])
            for vertex, distance, via, *times in rows:
                assert best[(via, vertex, *times) if role == "source" else (vertex, via, *times)] == distance


@pytest.mark.parametrize("metric", naive.METRICS)
def test_with_several_sources_via_lies_on_a_walk_from_the_one_that_is_named(metric):
    for case in cases(80):
        sources, asked = [case.vertex() for _ in range(3)], perhaps_blocking(case) | {"metric": metric}
        best = {it: naive.by_last_edge(case.edges, it, **asked) for it in sources}
        rows = pairs(case.graph.distances(sources, via=True, **asked), "source", *VIA)
        assert [row[:3] for row in rows] == pairs(case.graph.distances(sources, **asked), "source", *VIA[:2])
        for source, vertex, distance, via, *times in rows:
            assert best[source][(via, vertex, *times)] == distance


def test_earliest_arrivals_form_a_forest():
    for case in cases(400):
        sources = [case.vertex() for _ in range(case.random.choice([1, 3]))]
        asked = perhaps_blocking(case) | {"max_wait": None, "via": True}
        assert_is_forest(case.graph.distances(sources, metric="earliest_arrival", **asked), sources)
        assert_is_forest(
            case.graph.distances(target=sources[0], metric="latest_departure", **asked), sources[:1]
        )


@pytest.mark.parametrize("metric", naive.METRICS)
def test_blocked_distances_and_paths_are_those_without_the_edges(metric, monkeypatch):
    for case, slice_edges in zip(cases(120), cycle([3, 3, time_slices.SLICE_EDGES]), strict=False):
        monkeypatch.setattr(time_slices, "SLICE_EDGES", slice_edges)
        vertex, asked = case.vertex(), blocking(case) | {"metric": metric}
        best = naive.distances_from(case.edges, vertex, **asked)
        assert pairs(case.graph.distances(vertex, **asked), *VIA[:2]) == naive.in_order(best, metric)
        if len(case.edges) <= 70:
            right = naive.in_order(naive.distances_to(case.edges, vertex, **asked), metric)
            assert pairs(case.graph.distances(target=vertex, **asked), *VIA[:2]) == right
        kept = naive.within(case.edges, asked.get("start"), asked.get("end"), asked["block"])
        for target in set(case.vertices[:4]) - {vertex}:
            path = case.graph.path(vertex, target, **asked)
            edges = pairs(path, "source", "target", "departure", "arrival")
            assert path.distance == best.get(target) == (naive.length_of(edges, metric) if edges else None)
            assert set(edges) <= set(kept)
            assert all(naive.may_follow(*two, asked.get("max_wait")) for two in pairwise(edges))


@pytest.mark.parametrize("in_lanes", [False, True])
def test_every_other_question_keeps_to_a_block(in_lanes, monkeypatch):
    if in_lanes:
        always_in_lanes(monkeypatch)
    for case, metric in zip(cases(100, sizes=(5, 20, 50)), cycle(naive.METRICS), strict=False):
        graph, edges, scope = case.graph, case.edges, blocking(case)
        some, (source, target) = case.vertices[:6], (case.vertex(), case.vertex())
        for row in graph.table(some, [target], metric=metric, **scope):
            right = naive.distances_from(edges, row["source"], metric, **scope).get(target)
            assert row["distance"] == right or row["source"] == target
        direction = case.random.choice(["out", "in"])
        for row in graph.closeness(some, direction=direction, **scope):
            right = naive.score(edges, row["vertex"], "closeness", direction, **scope)
            assert row["closeness"] == pytest.approx(right, rel=1e-14, abs=0)
        found = pairs(graph.profile(source, target, **scope), "departure", "arrival")
        assert found == naive.profile(edges, source, target, **scope)
        arrivals = naive.distances_from(edges, source, "earliest_arrival", **scope).values()
        for row in graph.spread(source, bins=4, **scope):
            assert row["reach"] == sum(arrival <= row["end"] for arrival in arrivals)
        for row in graph.timeline(source, window=20 * case.tick, **scope):
            window = scope | {"start": row["start"], "end": row["end"]}
            assert row["reach"] == naive.score(edges, source, "reach", **window)


@pytest.mark.parametrize("measure", MEASURES)
def test_rankings_keep_to_a_block(measure):
    for case in cases(40, sizes=(5, 10) if measure == "betweenness" else (5, 20, 40), vertices=(4, 8)):
        scope, direction = blocking(case), case.random.choice(["out", "in"])
        found = case.graph.ranking(measure=measure, direction=direction, **scope)
        if measure == "betweenness":
            right = naive.betweenness(case.edges, **scope)
        else:
            right = {it: naive.score(case.edges, it, measure, direction, **scope) for it in case.vertices}
        assert dict(pairs(found, "vertex", measure)) == pytest.approx(right, rel=1e-12, abs=0)


def test_a_block_may_break_cycles_that_fill_many_words_between_edges_in_flight():
    for seed in range(12):
        choose, ids = random.Random(seed), list(map(str, range(40)))
        edges = []
        for _ in range(300):
            time = choose.randrange(4)
            edges.append((*choose.sample(ids, 2), time, time + choose.choice([0, 0, 0, 0, 1, 2])))
        graph, (vertex, *block) = Graph(contents_of(edges)), choose.sample(ids, choose.choice([2, 12]))
        for metric, end in zip(naive.METRICS, (None, None, None, 3, 2), strict=True):
            asked = {"metric": metric, "block": block, "end": end}
            for role, walks, side in (("source", naive.by_last_edge, 1), ("target", naive.by_first_edge, 0)):
                rows = sorted(walks(edges, vertex, **asked).items(), key=lambda it: it[1])
                rows = rows if metric == "latest_departure" else rows[::-1]
                right = {edge[side]: distance for edge, distance in rows if edge[side] != vertex}
                for via in (False, True):
                    assert dict(pairs(graph.distances(via=via, **asked | {role: vertex}), *VIA[:2])) == right


def test_a_blocked_edge_among_many_open_ones_is_not_taken():
    """A pass does not look at the bits of a word that is nearly full."""
    edges = [("a", "b", time, time + 1) for time in range(300)] + [("b", "c", 150, 151)]
    graph = Graph(contents_of(edges))
    assert graph.distances("a").reached == 2
    for metric in naive.METRICS:
        assert pairs(graph.distances("a", metric=metric, block="b"), "vertex") == [("b",)]
        assert graph.distances(target="c", metric=metric, block="b").reached == 0


@pytest.mark.parametrize(
    ("name", "more"), [("collegemsg", {}), ("hospital", {"transition": 0}), ("venice", {})]
)
def test_on_a_public_graph_a_block_equals_a_rebuild_and_via_names_its_edges(name, more):
    graph = substream.read(data_file(expected(name)["file"]), **expected(name)["upload"] | more)
    ids = graph._contents.vertices.texts(np.arange(graph._contents.vertices.count))
    tails, heads, *times = (column.tolist() for column in graph._contents.edges())
    edges = list(zip([ids[it] for it in tails], [ids[it] for it in heads], *times, strict=True))
    busy = random.Random(0).sample(edges, 9)
    block = [edge[0] for edge in busy[:6]]
    kept = set(naive.within(edges, block=block))
    rebuilt = Graph(contents_of(list(kept)))
    vertex = next(edge[0] for edge in busy if edge in kept)
    for metric in naive.METRICS:
        for asked in ({"source": vertex}, {"target": vertex}, {"source": vertex, "max_wait": 3600}):
            right = pairs(rebuilt.distances(metric=metric, **asked), *VIA[:2])
            assert pairs(graph.distances(metric=metric, block=block, **asked), *VIA[:2]) == right
            rows = pairs(graph.distances(metric=metric, block=block, via=True, **asked), *VIA)
            assert right and [row[:2] for row in rows] == right
            for other, _, via, *when in rows:
                assert ((via, other, *when) if "source" in asked else (other, via, *when)) in kept


def test_a_block_is_one_id_or_several_that_the_graph_has():
    graph = Graph(contents_of([("1", "2", 1, 2), ("2", "3", 2, 3)]))
    for block in (2, "2", ["2", "2"], ("2",), np.array([2])):
        assert graph.distances(1, block=block).reached == 1
    assert graph.distances(1, block=[]).reached == 2
    for block, code in (("9", "vertex_not_found"), (["2"] * 1001, "invalid_parameter")):
        with pytest.raises(SubstreamError, match="`block`") as refusal:
            graph.ranking(block=block)
        assert refusal.value.code == code


def test_ids_with_a_zero_byte_are_not_taken_for_two():
    graph = Graph(contents_of([("s", it, 1, 2) for it in ("a", "b", "a\0b")] + [("a\0b", "c", 2, 3)]))
    assert graph.distances("s", block=["a", "b"]).reached == 4
    assert (
        graph.distances("s", block=["a\0b"]).reached == graph.distances("s", block=["a\0b", "a"]).reached == 3
    )
    with pytest.raises(SubstreamError, match="no vertex"):
        graph.distances("s", block=["b\0a"])


def test_the_widest_rows_are_written_whole():
    rows = [("a", "Å", f"v{it}", f"V {it}", "2025-01-02 08:00") for it in range(301)]
    rows.append(("c", "C", "d", "D", "2025-01-01 09:00"))
    names = ("source", "source_name", "target", "target_name", "time")
    graph = substream.read([dict(zip(names, row, strict=True)) for row in rows])
    found = graph.distances(["a", "c"], metric="earliest_arrival", via=True)
    assert len(found) == 302 and len(found.to_arrow().columns) == 12
    assert json.loads(b"".join(map(bytes, result_json(found, {}))))["results"] == list(found)
    lines = b"".join(map(bytes, result_csv(found))).decode().splitlines()
    assert lines[:2] == [
        ",".join(it) for it in (found.to_arrow().column_names, map(str, next(iter(found)).values()))
    ]

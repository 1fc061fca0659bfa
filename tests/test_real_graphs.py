"""The library on the public graphs, under every strategy."""

import math
from functools import cache

import numpy as np
import pytest

import substream
from substream.ranking import top
from substream.storage.check import faults
from substream.sweeps.driver import Driver
from tests.random_graphs import pairs
from tests.shared_data import GRAPHS, MEASURED, data_file, expected

TOO_LARGE_FOR_GREEDY = {"askubuntu", "mathoverflow"}


def read(name, **settings):
    return substream.read(data_file(expected(name)["file"]), **expected(name)["upload"], **settings)


automatic = cache(read)


@pytest.mark.parametrize("strategy", ["auto", "sketch", "greedy", "none"])
@pytest.mark.parametrize("name", GRAPHS)
def test_every_strategy_gives_the_right_distances(name, strategy):
    few = strategy == "greedy" and name in TOO_LARGE_FOR_GREEDY
    graph = read(name, strategy=strategy, substreams=4 if few else 32 if strategy == "greedy" else None)
    for case in expected(name)["distances"]:
        found = graph.distances(**case["query"])
        assert (found.reached, int(found["distance"].sum())) == (case["reached"], case["sum"]), case
    assert not list(faults(graph._contents))


@pytest.mark.parametrize("name", GRAPHS)
def test_paths_tables_and_unlimited_waiting_agree_with_the_distances(name):
    graph = automatic(name)
    others = graph.ranking(limit=20)["vertex"].tolist()
    for case in expected(name)["distances"]:
        query = dict(case["query"])
        found = graph.distances(**query)
        assert graph.distances(**query, max_wait=10**12).to_arrow() == found.to_arrow()
        if (source := query.pop("source", None)) and found.reached:
            rows = list(found)[:: -(-found.reached // 5)]
            targets, right = [row["vertex"] for row in rows], [row["distance"] for row in rows]
            assert [graph.path(source, target, **query).distance for target in targets] == right
            assert graph.table([source, *others], targets, **query).matrix()[0] == right


@pytest.mark.parametrize("name", GRAPHS)
def test_auto_reads_no_more_than_sketch_and_keeps_its_budget(name):
    ours = automatic(name).index().about
    theirs = read(name, strategy="sketch", substreams=ours["substreams"]).index().about
    assert all(ours["mean_edges_read"][way] <= theirs["mean_edges_read"][way] for way in ("out", "in"))
    assert ours["bytes"] <= max(64 * expected(name)["edges"], 64 * 2**20)


@pytest.mark.parametrize("direction", ["out", "in"])
@pytest.mark.parametrize("name", GRAPHS)
def test_the_top_of_a_ranking_and_single_vertices_have_the_very_same_values(name, direction, monkeypatch):
    graph = automatic(name)
    whole = pairs(graph.ranking(direction=direction, summary=True, limit=10), "vertex", "closeness")
    assert pairs(graph.ranking(direction=direction, limit=10), "vertex", "closeness") == whole
    alone = graph.closeness([vertex for vertex, _ in whole], direction=direction)
    assert pairs(alone, "vertex", "closeness") == whole
    monkeypatch.setattr(top, "SECONDS_PER_EDGE", 1e-12)  # the top-K route, whether it pays or not
    monkeypatch.setattr(Driver, "seconds", 1.0)
    assert pairs(graph.ranking(direction=direction, limit=10), "vertex", "closeness") == whole
    monkeypatch.setattr(top, "candidates", lambda *_: None)  # and that by groups
    assert pairs(graph.ranking(direction=direction, limit=10), "vertex", "closeness") == whole


def test_the_order_of_rows_and_the_numbering_of_vertices_change_no_closeness():
    edges = automatic("infectious")._contents.edge_list()
    order = np.random.default_rng(0).permutation(len(edges.edges.tail))
    backwards = np.array([vertex[::-1] for vertex in edges.ids.to_pylist()])
    tail, head, time, _ = edges.edges.take(order)
    shuffled = substream.read({"source": backwards[tail], "target": backwards[head], "time": time})
    found = {vertex[::-1]: value for vertex, value in pairs(shuffled.ranking(), "vertex", "closeness")}
    assert found == dict(pairs(automatic("infectious").ranking(), "vertex", "closeness"))
    assert math.fsum(found.values()) == pytest.approx(expected("infectious")["closeness_sum"], rel=1e-9)


@pytest.mark.parametrize("name", MEASURED)
def test_every_measure_has_the_right_values(name):
    for case in expected(f"measures/{name}"):
        ranking, measure = automatic(name).ranking(summary=True, **case["query"]), case["query"]["measure"]
        found = dict(zip(ranking["vertex"], ranking[measure], strict=True))
        assert ranking.summary["sum"] == pytest.approx(case["sum"], rel=1e-9), case
        assert {it: found[it] for it in case["values"]} == pytest.approx(case["values"], rel=1e-9), case

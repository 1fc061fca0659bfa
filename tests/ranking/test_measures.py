"""Each measure of a source's own walks, against the plain answers."""

from decimal import Decimal
from itertools import cycle

import numpy as np
import pytest

import substream
from substream import Graph, SubstreamError
from substream.ranking import few_sources
from substream.results.rendering import result_json
from substream.sweeps import lineup
from substream.sweeps.compiling import compiler, cycles
from tests import naive
from tests.random_graphs import EXAMPLE, always_in_lanes, cases, contents_of, pairs, with_a_hub

LIMITS = {
    "closeness": ("floor", "max_distance"),
    "reach": ("max_distance",),
    "eccentricity": ("max_distance",),
    "reachable_edges": (),
}


@pytest.mark.parametrize("direction", ["out", "in"])
@pytest.mark.parametrize("measure", LIMITS)
def test_a_ranking_has_every_vertexs_score(measure, direction, monkeypatch):
    for number, (case, metric) in enumerate(zip(cases(500), cycle(naive.METRICS), strict=False)):
        if len(case.edges) * len(case.vertices) > (600 if direction == "in" else 3000):
            continue
        monkeypatch.setattr(compiler, "MANY_VERTICES", 0 if number % 7 == 0 else 100)
        monkeypatch.setattr(lineup, "_WORTH_BITS", 0 if number % 4 < 2 else 1000)
        with_a_hub(monkeypatch, number % 5 < 3)
        asked = {"metric": metric, **case.scope(), **case.limits(metric, *LIMITS[measure])}
        asked |= {"max_wait": case.tick * (number % 4)} if number % 3 == 0 else {}
        found = pairs(case.graph.ranking(measure=measure, direction=direction, **asked), "vertex", measure)
        assert found == sorted(found, key=lambda row: (-row[1], row[0]))
        right = {it: naive.score(case.edges, it, measure, direction, **asked) for it in case.vertices}
        assert dict(found) == (pytest.approx(right, rel=1e-14, abs=0) if measure == "closeness" else right)


@pytest.mark.parametrize("direction", ["out", "in"])
def test_closeness_has_the_same_bits_in_a_ranking_in_lanes_and_from_each_vertex_alone(direction, monkeypatch):
    always_in_lanes(monkeypatch)
    for case, metric in zip(cases(300), cycle(naive.METRICS), strict=False):
        asked = {"metric": metric, "direction": direction, "normalize": case.random.random() < 0.3}
        asked |= case.scope() | case.limits(metric, "floor", "max_distance")
        some = set(case.random.sample(case.vertices, (len(case.vertices) + 1) // 2))
        right = [row for row in pairs(case.graph.ranking(**asked), "vertex", "closeness") if row[0] in some]
        for least in (1, 1000):
            monkeypatch.setattr(few_sources, "LEAST_SOURCES", least)
            assert pairs(case.graph.closeness(some, **asked), "vertex", "closeness") == right


def ring(size):
    return Graph(contents_of([(str(at), str((at + 1) % size), 5, 5) for at in range(size)]))


@pytest.mark.parametrize("max_wait", [None, 0])
def test_hops_go_all_the_way_round_a_cycle_of_one_instant(max_wait):
    assert set(
        ring(70).ranking(measure="eccentricity", metric="hops", max_wait=max_wait)["eccentricity"]
    ) == {69}


def test_cycles_too_long_for_rounds_are_refused_by_a_ranking_and_searched_by_other_questions(monkeypatch):
    always_in_lanes(monkeypatch)
    monkeypatch.setattr(cycles, "MOST_EXTRA_TURNS", 0)
    with pytest.raises(SubstreamError, match=r"70 vertices.*positive `transition`") as raised:
        ring(70).ranking(metric="hops")
    assert raised.value.code == "too_slow"
    assert ring(70).table(["0", "1"], ["69"], metric="hops").matrix() == [[69], [68]]
    assert set(ring(70).ranking(measure="reach", max_wait=0)["reach"]) == {69}


@pytest.mark.parametrize("metric", ["hops", "shortest"])
def test_costs_do_not_wrap_on_a_chain_too_long_for_16_bits(metric):
    edges = [(str(at), str(at + 1), 3 * at, 3 * at + 2) for at in range(17_000)]
    ranking = Graph(contents_of(edges)).ranking(measure="eccentricity", metric=metric, limit=1)
    assert pairs(ranking, "vertex", "eccentricity") == [("0", 17_000 * (1 if metric == "hops" else 2))]


def test_the_diameter_is_exact_in_the_graphs_unit():
    graph = substream.read([("a", "b", "0.1", "0.1"), ("b", "c", "9007199254740993.1", "0.2")])
    ranking = graph.ranking(measure="eccentricity", summary=True)
    diameter = Decimal("9007199254740993.2")
    assert ranking.summary["max"] == next(iter(ranking))["eccentricity"] == diameter
    assert b"".join(result_json(ranking, {}, quote_times=True)).count(b'"9007199254740993.2"') == 2
    assert graph.ranking(measure="eccentricity", metric="hops", summary=True).summary["max"] == 2
    assert graph.closeness("a", metric="hops")["closeness"].tolist() == [1.5]


@pytest.mark.parametrize(
    ("asked", "parameter"),
    [
        ({"floor": 0}, "floor"),
        ({"floor": -1}, "floor"),
        ({"floor": "1e30"}, "floor"),
        ({"floor": "1h", "metric": "hops"}, "floor"),
        ({"floor": 2, "measure": "reach"}, "floor"),
        ({"max_distance": 2, "measure": "reachable_edges"}, "max_distance"),
        ({"max_distance": 2, "measure": "betweenness"}, "max_distance"),
        ({"normalize": True, "measure": "eccentricity"}, "normalize"),
        ({"samples": 2}, "samples"),
        ({"samples": 0, "measure": "betweenness"}, "samples"),
        ({"samples": 2, "seed": -1, "measure": "betweenness"}, "seed"),
        ({"start": 1.5, "metric": "earliest_arrival"}, "start"),
        ({"end": "1e30", "metric": "latest_departure"}, "end"),
    ],
)
def test_a_parameter_that_cannot_apply_is_refused_by_name(asked, parameter):
    with pytest.raises(SubstreamError) as raised:
        Graph(contents_of(EXAMPLE)).ranking(**asked)
    assert (raised.value.code, raised.value.extra["parameter"]) == ("invalid_parameter", parameter)


def test_the_lanes_round_each_inverse_as_a_division_does():
    near_powers = [2**bits + off for bits in range(2, 31) for off in (-3, -1, 1, 3)]
    lengths = np.concatenate([near_powers, np.random.default_rng(0).integers(1, 2**30, 20_000)])
    pairs = np.arange(len(lengths))
    graph = substream.read({"source": pairs, "target": -1 - pairs, "time": 0 * pairs, "arrival": lengths})
    assert graph.ranking()["closeness"][: len(lengths)].tolist() == sorted(1 / lengths, reverse=True)

from itertools import cycle, pairwise

import pytest

from substream.passes import many_sources, time_slices
from tests import naive
from tests.random_graphs import always_in_lanes, cases, pairs


def in_any_slices(monkeypatch, count):
    for case, edges in zip(cases(count), cycle([3, 3, time_slices.SLICE_EDGES]), strict=False):
        monkeypatch.setattr(time_slices, "SLICE_EDGES", edges)
        yield case


@pytest.mark.parametrize("metric", naive.METRICS)
def test_distances_from_a_source_and_to_a_target(metric, monkeypatch):
    for case in in_any_slices(monkeypatch, 200):
        for _ in range(3):
            vertex, scope = case.vertex(), case.scope()
            found = pairs(case.graph.distances(vertex, metric=metric, **scope), "vertex", "distance")
            assert found == naive.in_order(naive.distances_from(case.edges, vertex, metric, **scope), metric)
        found = pairs(case.graph.distances(target=vertex, metric=metric, **scope), "vertex", "distance")
        assert found == naive.in_order(naive.distances_to(case.edges, vertex, metric, **scope), metric)


@pytest.mark.parametrize("metric", naive.METRICS)
def test_a_path_is_real_chains_in_time_and_has_the_best_distance(metric, monkeypatch):
    for case in in_any_slices(monkeypatch, 200):
        source, scope = case.vertex(), case.scope()
        best = naive.distances_from(case.edges, source, metric, **scope)
        for target in set(case.vertices[:8]) - {source}:
            path = case.graph.path(source, target, metric=metric, **scope)
            edges = pairs(path, "source", "target", "departure", "arrival")
            assert path.distance == best.get(target)
            assert bool(edges) == (target in best)
            if edges:
                assert set(edges) <= set(naive.within(case.edges, scope.get("start"), scope.get("end")))
                assert (edges[0][0], edges[-1][1]) == (source, target)
                assert all(naive.may_follow(*two, scope.get("max_wait")) for two in pairwise(edges))
                assert naive.length_of(edges, metric) == path.distance
                assert "max_wait" in scope or len({source, *(edge[1] for edge in edges)}) == len(edges) + 1


@pytest.mark.parametrize("metric", naive.METRICS)
@pytest.mark.parametrize("state_bytes", [many_sources.STATE_BYTES, 20 * 256], ids=["roomy", "cramped"])
def test_a_table_has_each_pairs_distance(metric, state_bytes, monkeypatch):
    if state_bytes == many_sources.STATE_BYTES:
        always_in_lanes(monkeypatch)
    monkeypatch.setattr(many_sources, "STATE_BYTES", state_bytes)
    for case in cases(120):
        sources, targets = ([case.vertex() for _ in range(count)] for count in (25, 6))
        scope, to_itself = case.scope(), 0 if metric in ("fastest", "shortest", "hops") else None
        rows = {
            it: naive.distances_from(case.edges, it, metric, **scope) | {it: to_itself} for it in set(sources)
        }
        found = case.graph.table(sources, targets, metric=metric, **scope).matrix()
        assert found == [[rows[source].get(target) for target in targets] for source in sources]


@pytest.mark.parametrize("metric", naive.METRICS)
def test_several_sources_give_the_best_distance_and_the_first_source_that_has_it(metric):
    for case in cases(120):
        sources, scope = [case.vertex() for _ in range(3)], case.scope()
        rows = {it: naive.distances_from(case.edges, it, metric, **scope) for it in sorted(sources)}
        reached = {vertex for row in rows.values() for vertex in row} - set(sources)
        best = {it: naive.best_of(metric, [row[it] for row in rows.values() if it in row]) for it in reached}
        assert pairs(
            case.graph.distances(sources, metric=metric, **scope), "vertex", "distance", "source"
        ) == [
            (vertex, distance, next(it for it in rows if rows[it].get(vertex) == distance))
            for vertex, distance in naive.in_order(best, metric)
        ]


def test_a_profile_has_every_pair_that_no_other_beats(monkeypatch):
    for case in in_any_slices(monkeypatch, 200):
        source, target, scope = case.vertex(), case.vertex(), case.scope()
        found = pairs(case.graph.profile(source, target, **scope), "departure", "arrival")
        assert found == naive.profile(case.edges, source, target, **scope)


@pytest.mark.parametrize("direction", ["out", "in"])
def test_a_timeline_has_each_windows_closeness_and_reach(direction):
    for case, metric in zip(cases(100), cycle(naive.METRICS), strict=False):
        vertex, asked = case.vertex(), {"metric": metric, "max_wait": case.scope().get("max_wait")}
        asked |= case.limits(metric, "floor", "max_distance")
        rows = list(
            case.graph.timeline(
                vertex, window=9 * case.tick, step=6 * case.tick, direction=direction, **asked
            )
        )
        first, last = min(edge[2] for edge in case.edges), max(edge[3] for edge in case.edges)
        assert [row["start"] for row in rows] == [first + 6 * case.tick * at for at in range(len(rows))]
        assert [row["end"] for row in rows] == [row["start"] + 9 * case.tick for row in rows[:-1]] + [last]
        for row in rows:
            scope = {"start": row["start"], "end": row["end"], **asked}
            assert row["reach"] == naive.score(case.edges, vertex, "reach", direction, **scope)
            right = naive.score(case.edges, vertex, "closeness", direction, **scope)
            assert row["closeness"] == pytest.approx(right, rel=1e-14, abs=0)


def test_spread_and_activity_count_arrivals_and_departures():
    for case in cases(60):
        source = case.vertex()
        arrivals = naive.distances_from(case.edges, source, "earliest_arrival").values()
        for row in case.graph.spread(source, bins=7):
            assert row["reach"] == sum(arrival <= row["end"] for arrival in arrivals)
        bins = list(case.graph.activity(bins=7))
        assert len(bins) <= 7 and sum(row["edges"] for row in bins) == len(case.edges)
        for row in bins:
            assert row["edges"] == sum(row["start"] <= edge[2] <= row["end"] for edge in case.edges)

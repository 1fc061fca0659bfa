"""Every question on a graph of journeys, against the plain reference."""

import json
from itertools import groupby, pairwise

import pytest

import substream
from tests.journeys import reference
from tests.journeys.random_feeds import random_feed, right_distances
from tests.shared_data import SHARED, data_file, require

pytestmark = pytest.mark.filterwarnings("ignore::substream.ReadWarning")
METRICS = ("fastest", "earliest_arrival", "latest_departure")


def as_dict(result, field="distance"):
    return {row["vertex"]: row[field] for row in result}


def check_path(network, path, start, end):
    """It is a journey by the model's rules, and has the distance that it claims."""
    edges = list(path)
    assert all(a["target"] == b["source"] and a["arrival"] <= b["departure"] for a, b in pairwise(edges))
    assert (edges[0]["source"], edges[-1]["target"]) == (path.about["source"], path.about["target"])
    leaves, arrives = edges[0]["departure"], edges[-1]["arrival"]
    assert start <= leaves <= arrives <= end
    assert (
        path.distance
        == dict(zip(METRICS, (arrives - leaves, arrives, leaves), strict=True))[path.about["metric"]]
    )
    left = None
    for trip, group in groupby(edges, lambda it: it["trip"]):
        legs = [(it["source"], it["departure"], it["target"], it["arrival"]) for it in group]
        if trip is None:
            ((tail, departure, head, arrival),) = legs
            assert arrival - departure == network.footpaths[tail][head]
            continue
        assert not left or legs[0][1] >= left[1] + network.changes[left[0]][legs[0][0]]
        calls = [
            ((a.vertex, a.departure, b.vertex, b.arrival), a, b)
            for run in network.runs
            for a, b in pairwise(run)
        ]
        assert set(legs) <= {leg for leg, _, _ in calls}
        assert any(a.may_board for leg, a, _ in calls if leg == legs[0])
        assert any(b.may_alight for leg, _, b in calls if leg == legs[-1])
        left = legs[-1][2:]
    assert all(
        (it["mode"], it["route"]) == (("ride", f"r{it['trip']}") if it["trip"] else ("walk", None))
        for it in edges
    )


@pytest.mark.parametrize("seeds", [range(it, it + 30) for it in range(0, 120, 30)], ids=str)
def test_random_feeds(tmp_path, seeds):
    for seed in seeds:
        graph, network, window = random_feed(tmp_path, seed)
        stops, metric = sorted(network.footpaths), METRICS[seed % 3]
        asked = {"metric": metric, **window}
        assert graph.vertices()["vertex"].tolist() == stops
        right = {it: right_distances(network, it, metric, **window) for it in stops}
        inbound = {it: {other: right[other][it] for other in stops if it in right[other]} for it in stops}
        same = 0 if metric == "fastest" else None
        matrix = [[same if one == other else right[one].get(other) for other in stops] for one in stops]
        assert graph.table(stops, stops, **asked).matrix() == matrix, seed
        origin = {"fastest": 0, "earliest_arrival": window["start"], "latest_departure": window["end"]}[
            metric
        ]
        for direction, role, found in (("out", "source", right), ("in", "target", inbound)):
            assert {it: as_dict(graph.distances(**{role: it}, **asked)) for it in stops} == found, seed
            lengths = {it: [abs(value - origin) for value in found[it].values()] for it in stops}
            for measure, score, more in (
                ("closeness", lambda it: sum(1 / max(length, 30) for length in it), {"floor": 30}),
                ("reach", lambda it: sum(length <= 200 for length in it), {"max_distance": 200}),
                ("eccentricity", lambda it: max(it, default=0), {}),
            ):
                ranked = as_dict(
                    graph.ranking(measure=measure, direction=direction, **asked, **more), measure
                )
                assert ranked == pytest.approx({it: score(lengths[it]) for it in stops}, rel=1e-13, abs=0), (
                    seed
                )
                if measure == "closeness":
                    assert ranked == as_dict(
                        graph.closeness(stops, direction=direction, **asked, **more), measure
                    )
        for target in stops[1:]:
            path = graph.path(stops[0], target, **asked)
            assert path.distance == right[stops[0]].get(target), seed
            if path.distance is not None:
                check_path(network, path, **window)


def test_questions_over_time(tmp_path):
    for seed in range(30):
        graph, network, window = random_feed(tmp_path, seed)
        (source, *others), (start, end) = sorted(network.footpaths), window.values()
        arrivals = reference.earliest_arrival(network, source, start, end)
        for row in graph.spread(source, **window, bins=4):
            assert row["reach"] == sum(it <= row["end"] for it in arrivals.values())
        for row in graph.timeline(source, **window, limit=3):
            assert row["reach"] == len(reference.fastest(network, source, row["start"], row["end"]))
        for target in others[:3]:
            profile = graph.profile(source, target, **window)
            pairs = [(row["departure"], row["arrival"]) for row in profile]
            for time in {start, *(it + more for it, _ in pairs for more in (0, 1))}:
                ways = [arrival for departure, arrival in pairs if departure >= time]
                ways += (
                    [time + walk]
                    if (walk := profile.about["walk"]) is not None and time + walk <= end
                    else []
                )
                assert min(ways, default=None) == reference.earliest_arrival(network, source, time, end).get(
                    target
                )
        each = [reference.earliest_arrival(network, it, start, end) for it in (source, *others[:1])]
        best = {
            it: min(one[it] for one in each if it in one) for it in set().union(*each) - {source, *others[:1]}
        }
        assert as_dict(graph.distances([source, *others[:1]], metric="earliest_arrival", **window)) == best


@pytest.mark.parametrize("name", ["cairns", "caltrain"])
def test_public_feeds(name):
    require(
        (path := SHARED / "expected" / "transit" / f"{name}.json").exists(), "the right answers are absent"
    )
    right = json.loads(path.read_text())
    for case in right["uploads"]:
        graph = substream.read(data_file(right["file"]), **case["upload"])
        assert graph.describe()["vertices"] == right["vertices"]
        for query in case["distances"]:
            found = graph.distances(**query["query"])
            assert (found.reached, found["distance"].sum()) == (query["reached"], query["sum"])

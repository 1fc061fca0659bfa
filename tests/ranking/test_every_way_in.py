"""A measure is the same over HTTP, in the client, on the command line and in the library."""

import csv
import io
from decimal import Decimal

import pytest

import substream
from tests.cli.shell import output
from tests.processes import FERRIES, code_of

QUESTIONS = [
    {"metric": "hops", "floor": 2, "max_distance": 3},
    {"metric": "earliest_arrival", "floor": "1h", "start": "2025-06-02T08:00", "max_wait": "30m"},
    {"measure": "reach", "max_distance": "45m", "direction": "in"},
    {"measure": "eccentricity", "metric": "latest_departure"},
    {"measure": "betweenness", "normalize": True},
    {"measure": "betweenness", "metric": "shortest", "samples": 5, "seed": 3},
]


@pytest.mark.parametrize("asked", QUESTIONS, ids=lambda it: "-".join(map(str, it.values())))
def test_a_ranking_is_the_librarys(service, asked):
    right = substream.read(FERRIES).ranking(summary=True, **asked)
    with substream.Client(service.url) as client:
        found = client.graph("ferries").ranking(summary=True, **asked)
    assert list(found) == list(right) == service.ask("ferries", "ranking", **asked)["results"]
    assert found.about == {"graph": "ferries", "version": 1} | right.about
    flags = [
        f"--{name.replace('_', '-')}" + (f"={value}" if value is not True else "")
        for name, value in asked.items()
    ]
    printed = csv.DictReader(io.StringIO(output("rank", FERRIES, *flags)))
    assert [row["vertex"] for row in printed] == right["vertex"].tolist()


def test_closeness_and_timeline_take_the_same_parameters(service):
    asked, graph = {"metric": "shortest", "floor": "30m", "max_distance": "1h"}, substream.read(FERRIES)
    for route in ("closeness", "timeline"):
        right = list(getattr(graph, route)("Alder Quay", **asked))
        assert service.ask("ferries", route, vertex="Alder Quay", **asked)["results"] == right
        assert right != list(getattr(graph, route)("Alder Quay"))


def test_a_limit_that_a_measure_does_not_take_is_refused_before_any_job(service):
    refusal = service.get("ferries", "ranking", measure="betweenness", max_distance=5, wait=0)
    assert code_of(refusal, 422) == "invalid_parameter" and refusal.json()["parameter"] == "max_distance"


def test_eccentricity_keeps_the_decimals_of_times(service, tmp_path):
    path = tmp_path / "tenths.csv"
    path.write_text("source,target,time,arrival\na,b,0.1,0.2\nb,c,0.3,0.4\n")
    with substream.Client(service.url) as client:
        found = client.upload("tenths", path).ranking(measure="eccentricity", summary=True)
    assert [row["eccentricity"] for row in found] == [Decimal("0.3"), Decimal("0.1"), 0]
    assert (found.about["summary"]["max"], found.about["summary"]["sum"]) == (Decimal("0.3"), Decimal("0.4"))

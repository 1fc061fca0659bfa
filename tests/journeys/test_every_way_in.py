"""Journeys over HTTP, in the client, on the command line and on disk; and what they refuse."""

from concurrent.futures import ThreadPoolExecutor

import pytest

import substream
from substream.storage.manifest import read_manifest
from tests.cli.shell import output
from tests.journeys.test_feeds_as_published import CASES, packed
from tests.processes import code_of

pytestmark = pytest.mark.filterwarnings("ignore::substream.ReadWarning")
FOLDER, OPTIONS = CASES / "walk-only", {"date": "2024-03-05", "walk": 400, "change_time": "1m"}


@pytest.fixture(scope="module")
def graph():
    return substream.read(FOLDER, **OPTIONS)


def answers(graph):
    asked = graph.path("mill", "farm"), graph.ranking(), graph.vertices(), graph.profile("mill", "quay")
    return [list(it) for it in (*asked, graph.distances("mill"), graph.table(["mill", "quay"], ["farm"]))]


def test_all_ways_in_give_the_same(graph, service, name, tmp_path):
    graph.save(tmp_path / "saved")
    assert read_manifest(tmp_path / "saved")["format"] == 2
    with substream.Client(service.url) as client, ThreadPoolExecutor(2) as pool:
        remote = client.upload(name, FOLDER, **OPTIONS)
        assert answers(graph) == answers(remote) == answers(substream.Graph.open(tmp_path / "saved"))
        assert answers(remote.rebuild(strategy="none")) == answers(graph)
        assert list(graph.ranking(executor=pool)) == list(graph.ranking())
    assert service.ask(name, "path", source="mill", target="farm")["edges"] == answers(graph)[0]
    assert service.ask(name, "distances", source="mill")["results"] == answers(graph)[4]
    printed = output("path", FOLDER, "mill", "farm", "--date=2024-03-05", "--walk=400", "--change-time=1m")
    assert printed == service.get(name, "path", source="mill", target="farm", format="csv").text
    assert [it["mode"] for it in answers(graph)[0]] == ["walk", "ride"]


def test_what_has_no_meaning_is_refused(service, name):
    service.upload(name, packed("walk-only"), **OPTIONS)
    edges = f"/v1/graphs/{name}/edges?wait=200"
    for refusal in (
        *(service.get(name, "distances", source="mill", **it) for it in ({"metric": "hops"}, {"via": True})),
        service.get(name, "path", source="mill", target="farm", metric="shortest"),
        service.get(name, "spread", source="mill", max_wait=0),
        service.get(name, "closeness", vertex="mill", block="quay"),
        *(service.get(name, "ranking", measure=it) for it in ("betweenness", "reachable_edges")),
        service.append(name, "source,target,time,arrival\nmill,farm,1709625600,1709625700\n"),
        *(service.http.delete(f"{edges}&{it}") for it in ("vertex=mill", "before=1709625600")),
    ):
        assert code_of(refusal, 422) == "not_for_journeys"
    assert service.ask(name)["version"] == 1


def test_a_feed_is_not_appended():
    with pytest.raises(substream.SubstreamError, match="`days` for more days"):
        substream.read(FOLDER).append(FOLDER, date="2024-03-06")


@pytest.mark.parametrize("walk", [None, 400])
def test_a_window_outside_the_loaded_days_is_said_to_be(service, name, walk):
    service.upload(name, packed("walk-only"), date="2024-03-05", days=2, **({"walk": walk} if walk else {}))
    for route, more in {"distances": {"source": "mill"}, "ranking": {}}.items():
        assert "warnings" not in service.ask(name, route, start="2024-03-06T23:59", **more)
        (words,) = service.ask(name, route, start="2024-03-07T00:00", **more)["warnings"]
        assert "`start` is past" in words and "2024-03-05 to 2024-03-06" in words
        assert "`end` is before" in service.ask(name, route, end="2024-03-04T12:00", **more)["warnings"][0]


def test_positions_and_platforms_outlast_changes_and_go_with_their_station(tmp_path):
    graph = substream.read(CASES / "platform-id", date="2024-03-05")
    where = {it["vertex"]: it["latitude"] for it in graph.vertices()}
    graph = graph.append([("quay", "new", 1709700000, 1709700060)], columns="source,target,time,arrival")
    assert {it["vertex"]: it["latitude"] for it in graph.vertices()} == where | {"new": None}
    assert len(graph.erase("park").closeness(["central_1", "central_2", "central"])) == 1
    graph.erase("central").save(tmp_path / "saved")
    assert not any(b"central" in it.read_bytes() for it in (tmp_path / "saved").iterdir())

"""What is sent again when the network fails, and what is not."""

import json

import pytest

from substream import SubstreamError
from tests.client.outages import deaf_url
from tests.client.proxy import CUT_ANSWER, LOSE_ANSWER, PASS, STALL, Reply
from tests.processes import FERRIES, until

TEXT = b"a b 1\nb c 5\n"
BUSY = json.dumps(SubstreamError("too_many_jobs", "Retry soon.").problem()).encode()


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr("substream.client.retries._FIRST_PAUSE", 0.001)


@pytest.fixture
def client(connect, proxy):
    return connect(proxy.url)


def error_of(call, *given, **named):
    with pytest.raises(SubstreamError) as raised:
        call(*given, **named)
    return raised.value


def test_reads_are_sent_again(client, proxy):
    proxy.faults = [LOSE_ANSWER, Reply(502), CUT_ANSWER, PASS, LOSE_ANSWER]
    graph = client.graph("ferries")
    assert graph.distances("Alder Quay").reached == 11
    assert graph.table(["Alder Quay"], ["Birch Bay"]).matrix() == [[1500]]
    assert (proxy.count("GET"), proxy.count("POST")) == (4, 2)


def test_retries_come_to_an_end(connect, proxy):
    proxy.faults = [Reply(429, [("retry-after", 0)], BUSY)] * 5
    assert error_of(connect(proxy.url, retries=2).graphs).code == "too_many_jobs"
    assert len(proxy.seen) == 3


def test_a_refused_upload_is_sent_again_whole(client, proxy, name):
    past = "Mon, 01 Jan 2001 00:00:00 GMT"
    proxy.faults = [Reply(429, [("retry-after", 0)], BUSY), Reply(503, [("retry-after", past)])]
    with FERRIES.open() as file:
        assert client.upload(name, file).describe()["edges"] == 156
    assert proxy.count("PUT") == 3


def test_the_pause_is_the_one_asked_for_unless_that_is_very_long(client, proxy, monkeypatch):
    pauses = []

    async def pause(seconds):
        pauses.append(seconds)

    monkeypatch.setattr("substream.client.connection.time", type("Time", (), {"sleep": pauses.append}))
    monkeypatch.setattr("substream.client.connection.anyio", type("AnyIO", (), {"sleep": pause}))
    proxy.faults = [Reply(429, [("retry-after", seconds)], BUSY) for seconds in (7, 3600)]
    assert error_of(client.graphs).code == "too_many_jobs"
    assert pauses == [7]


def test_an_append_whose_answer_was_lost_counts_once(client, proxy, name):
    graph = client.upload(name, TEXT)
    proxy.faults = [LOSE_ANSWER, CUT_ANSWER]
    assert graph.append(b"c d 9\n").describe()["edges"] == 3 and proxy.count("POST") == 3
    assert graph.append(b"c d 9\n").describe()["edges"] == 4
    for _ in range(2):
        assert graph.append(b"c d 9\n", idempotency_key="monday").describe()["edges"] == 5


def test_other_changes_are_never_sent_twice(client, proxy, service, name):
    proxy.faults = [LOSE_ANSWER, Reply(502)]
    lost = error_of(client.upload, name, TEXT, replace=True)
    assert lost.code == "connection_lost" and "may have been accepted" in lost.detail
    assert error_of(client.graph(name).erase, "a").code == "bad_response"
    assert len(proxy.seen) == 2
    assert until(lambda: service.get(name).json().get("version")) == 1


def test_the_wait_for_a_job_outlasts_an_outage(client, proxy, name):
    proxy.faults = [PASS, *[LOSE_ANSWER] * 8]
    assert client.upload(name, TEXT).describe()["edges"] == 2


def test_a_job_that_is_lost_from_sight_is_named_and_goes_on(connect, proxy, service, name):
    proxy.faults = [PASS, LOSE_ANSWER]
    lost = error_of(connect(proxy.url, retries=0).upload, name, TEXT)
    assert service.job({"id": lost.extra["job"]})["status"] == "succeeded"


def test_an_export_is_whole_or_leaves_the_old_file(client, proxy, service, tmp_path):
    file = tmp_path / "edges.csv"
    proxy.faults = [CUT_ANSWER, PASS, *[CUT_ANSWER] * 4]
    client.graph("ferries").export(file)
    assert error_of(client.graph("ferries").export, file).code == "connection_lost"
    assert file.read_bytes() == service.get("ferries", "edges").content
    assert list(tmp_path.iterdir()) == [file]


def test_a_query_that_timed_out_is_not_piled_on(connect, proxy):
    proxy.faults = [STALL]
    assert error_of(connect(proxy.url, timeout=0.3).graphs).code == "timeout"
    assert until(lambda: len(proxy.seen)) == 1


def test_an_absent_service_is_named_without_its_password(connect):
    with deaf_url() as url:
        error = error_of(connect(url.replace("//", "//user:secret@")).graphs)
    assert error.code == "unreachable" and url in error.detail and "secret" not in error.detail


@pytest.mark.parametrize(
    "reply",
    [
        Reply(200, [("content-type", "text/html")]),
        Reply(200, [("content-type", "application/json")], b"[]"),
        Reply(404, [("content-type", "application/json")], b'{"detail": "Not Found"}'),
        Reply(302, [("location", "/login")]),
        Reply(500, [], b"\xff"),
    ],
)
def test_another_servers_answer_is_no_result(client, proxy, reply):
    proxy.faults = [reply] * 2
    assert error_of(client.graphs).code == "bad_response"
    assert error_of(client.graph("ferries").distances, "a").code == "bad_response"
    assert len(proxy.seen) == 2


def test_a_long_question_goes_by_post_unless_the_service_has_no_such_form(client, proxy):
    ferries, asked = client.graph("ferries"), ["Alder Quay", "Birch Bay"]
    right = list(ferries.closeness(asked))
    assert list(ferries.closeness(asked * 400)) == right and proxy.count("POST") == 1
    refusal = Reply(405, body=b'{"code": "method_not_allowed", "detail": "No."}')
    proxy.faults += [refusal, PASS, refusal]
    assert list(ferries.closeness(asked * 400)) == right and proxy.count("GET") == 2
    assert "too long" in error_of(ferries.closeness, ["x" * 1000] * 100).detail


def test_what_cannot_be_put_in_a_url_is_never_sent(client, proxy):
    for name in ("", "..", "ferries/edges", "ferries?x"):
        assert error_of(client.graph, name).extra == {"parameter": "name"}
    assert error_of(client.cancel, "../graphs").extra == {"parameter": "id"}
    assert error_of(client.graph("ferries").path, "Alder Quay", "\udcff").extra == {"parameter": "target"}
    assert not proxy.seen

"""`via` and `block` give the library's answers over HTTP, in the client and on the command line."""

import json

import pytest

import substream
from substream.results.rendering import result_csv
from substream_app.cli.result_views import result_lines
from tests.cli.shell import one_line, output, run
from tests.processes import FERRIES, code_of

SOURCE, BLOCK = "Alder Quay", ["Birch Bay", "Gull Point"]


@pytest.fixture(scope="module")
def ferries():
    return substream.read(FERRIES)


def test_the_client_asks_every_question_with_a_block(service, ferries):
    with substream.Client(service.url) as client:
        for question, given, more in [
            ("distances", [SOURCE], {"via": True}),
            ("distances", [], {"target": SOURCE, "via": True}),
            ("path", [BLOCK[0], SOURCE], {}),
            ("profile", [BLOCK[0], SOURCE], {}),
            ("table", [[SOURCE, *BLOCK], BLOCK], {}),
            ("closeness", [SOURCE], {}),
            ("timeline", [SOURCE], {}),
            ("spread", [SOURCE], {}),
            ("ranking", [], {}),
        ]:
            here, there = (getattr(it, question) for it in (ferries, client.graph("ferries")))
            for block in (BLOCK, BLOCK[0], tuple(BLOCK)):
                right = list(here(*given, block=block, **more))
                assert list(there(*given, block=block, **more)) == right != list(here(*given, **more))


def test_kept_rankings_tell_blocks_apart(service, ferries):
    for block in [[], BLOCK[:1], BLOCK[1:], BLOCK] * 2:
        found = service.ask("ferries", "ranking", measure="reach", block=block)["results"]
        assert found == list(ferries.ranking(measure="reach", block=block))


def test_a_request_takes_a_thousand_blocks_and_no_more(service):
    asked = {"source": SOURCE, "block": BLOCK * 500}
    assert service.ask("ferries", "spread", **asked) == service.ask(
        "ferries", "spread", source=SOURCE, block=BLOCK
    )
    response = service.http.get("/v1/graphs/ferries/spread", params=asked | {"block": [SOURCE] * 1001})
    assert code_of(response, 422) == "invalid_parameter"


def test_an_unknown_id_in_a_block_is_not_found(service):
    for route, asked in (("distances", {"source": SOURCE}), ("ranking", {})):
        response = service.http.get(f"/v1/graphs/ferries/{route}", params=asked | {"block": "Birch"})
        assert code_of(response, 404) == "vertex_not_found"
        assert (response.json()["parameter"], response.json()["suggestions"][0]) == ("block", "Birch Bay")
    assert "Birch Bay" in one_line(run("rank", FERRIES, "--block", "Birch"))


def test_the_command_line_takes_both(service, ferries):
    flags = [SOURCE, "--via", "--block", BLOCK[0], "--block", BLOCK[1]]
    right = ferries.distances(SOURCE, via=True, block=BLOCK)
    assert output("distances", FERRIES, *flags) == b"".join(map(bytes, result_csv(right))).decode()
    remote = output("distances", "ferries", *flags, "--url", service.url, "--format", "json")
    assert json.loads(remote)["results"] == list(right)
    heading, first = [it for it in result_lines(right, ferries.describe()) if any(map(str.isalpha, it))][:2]
    assert all(word in heading for word in ("via", "departure", "arrival")) and SOURCE in first

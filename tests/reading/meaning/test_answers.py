"""Warnings and the parameters that settle them, through the service, the client and storage."""

import re
from typing import get_args

import substream
from substream.model.doubts import Code
from substream.versions.contents import warnings_in, without_quotes
from tests.processes import PROJECT

LOG = "from,to,time,delay,event\nann,bob,1,3,add\nann,bob,5,3,remove\nbob,cy,7,2,renew\n"


def test_an_answer_has_codes_remedies_and_candidates_and_following_them_clears_it(service, name):
    graph = service.upload(name, LOG)
    shown = service.http.post("/v1/preview", content=LOG).json()
    for answer in (graph, shown, service.ask(name), substream.read(LOG.encode()).describe()):
        rival, removal = answer["warning_details"]
        assert [rival["message"], removal["message"]] == answer["warnings"]
        assert (rival["code"], removal["code"]) == ("rival_columns", "removal_rows")
        assert answer["candidates"] == [graph["read_as"]["columns"], "source:from,target:to,time:time"]
    settled = service.upload(name, LOG, replace=True, **rival["remedies"][1], **removal["remedies"][0])
    assert (settled["edges"], settled["warning_details"], "candidates" in settled) == (2, [], False)
    assert settled["read_as"]["where"] == ["event:add", "event:renew"]


def test_the_client_sends_each_rule_and_an_append_inherits_them(service, name):
    rules = {"every": "1 hour", "bipartite": True, "split": "|", "missing": "?", "transition_unit": "m"}
    rules |= {"where": ["6:x", "6:y"], "columns": "source,target,time,until,transition", "time_unit": "s"}
    first, piece = b"1,1|2|?,0,7200,5,x\n3,3,0,1,5,z\n", b"2,3|4,9000,9001,1,y\n?,3,0,1,1,x\n5,5,0,1,1,z\n"
    with substream.Client(service.url) as client:
        remote = client.upload(name, first, **rules).append(piece).describe()
    local = substream.read(first, **rules).append(piece).describe()
    for graph in (remote, local):
        assert (graph["vertices"], graph["edges"], graph["end"]) == (6, 6, 9060)
    assert remote["read_as"] == local["read_as"]


def test_warnings_are_kept_with_a_graph_and_go_with_an_erased_vertex(tmp_path):
    graph = substream.read(LOG.encode(), where=["from:ann", "from:bob"])
    graph.save(tmp_path / "log")
    opened = substream.Graph.open(tmp_path / "log")
    assert opened.describe()["warning_details"] == graph.describe()["warning_details"] != []
    for scrubbed in (opened.erase("ann").describe(), without_quotes(graph.describe())):
        assert "ann" not in repr(scrubbed) and "candidates" not in scrubbed


def test_a_warning_that_was_stored_without_a_code_keeps_its_words():
    (doubt,) = warnings_in({"warnings": ["Line 1 was read as a header."]})
    assert (doubt.code, doubt.message) == ("uncoded", "Line 1 was read as a header.")


def test_the_manual_lists_every_code():
    assert set(get_args(Code)) <= set(re.findall(r"`(\w+)`", (PROJECT / "docs" / "input.md").read_text()))

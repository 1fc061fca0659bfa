import gzip

import pytest

from substream.reading.options import ReadLimits
from substream.reading.pipeline import preview
from tests.reading.reads import codes, edges, edges_of, epoch, more, read, refusal, remedies


def gexf(links, nodes="", graph='defaultedgetype="directed"', prolog=""):
    return (
        f'<?xml version="1.0"?>{prolog}\n<gexf xmlns="http://gexf.net/1.3"><graph mode="dynamic" {graph}>'
        f"<nodes>{nodes}</nodes><edges>{links}</edges></graph></gexf>"
    )


def edge(times="", within=""):
    return f'<edge source="a" target="b" {times}>{within}</edge>'


@pytest.mark.parametrize(
    ("link", "times"),
    [
        (edge('timestamp="3.0"'), [3]),
        (edge('timestamps="&lt;[1.0, 4.0]&gt;"'), [1, 4]),
        (edge('start="1" end="6"'), [1, 3, 5]),
        (edge('start="1" endopen="5"'), [1, 3]),
        (edge('intervals="&lt;[0, 3]; [8, 9]&gt;"'), [0, 2, 8]),
        (
            edge(
                'start="0" end="9"', '<spells><spell start="1" end="4"/><spell start="7" end="7"/></spells>'
            ),
            [1, 3, 7],
        ),
        (edge("", '<slices><slice start="2"/><slice start="5" end="7"/></slices>'), [2, 4, 6, 5]),
        (
            edge('timestamp="3"', '<attvalues><attvalue for="0" value="1" start="0" end="9"/></attvalues>'),
            [3],
        ),
    ],
)
def test_each_way_to_write_times_gives_its_edges(link, times):
    nodes = '<node id="a"><spells><spell start="0" end="99"/></spells></node>'
    assert edges(gexf(link, nodes), every=2) == [("a", "b", time, time + 1) for time in times]


def test_an_edge_without_times_is_there_while_its_ends_are():
    nodes = '<node id="a" start="9" end="14"/><node id="b" start="10"/>'
    assert [it[2] for it in edges(gexf(edge(), nodes), every=2)] == [10, 12]


def test_spells_without_every_give_their_starts_and_lead_to_it():
    content = gexf(edge('start="20" end="60"') + edge('start="40" end="60"'))
    assert [it[2] for it in edges(content)] == [20, 40]
    assert remedies(read(content), "lasting_contacts") == [{"every": "20"}]


def test_labels_dates_and_the_zone_are_kept_in_any_encoding_and_packing():
    graph = 'defaultedgetype="directed" timeformat="dateTime" timezone="Asia/Tokyo"'
    text = gexf(
        edge('timestamp="2024-03-01T09:30:00"'), '<node id="a" label="Zoë &amp; co"/>', graph, "<!-- x -->"
    )
    for content in (text.encode("utf-16"), gzip.compress(text.encode())):
        found = read(content)
        assert found.names.to_pylist() == ["Zoë & co", "b"] and found.warnings == ()
        assert edges_of(found)[0][2] == epoch("2024-03-01T00:30Z")


def test_an_undirected_graph_says_so_and_an_undirected_edge_among_directed_ones_goes_both_ways():
    assert codes(read(gexf(edge('timestamp="1"'), graph=""))) == ["maybe_undirected"]
    for options in ({}, {"directed": False}):
        assert [it[0] for it in edges(gexf(edge('timestamp="1" type="undirected"')), **options)] == ["a", "b"]


def test_text_can_be_appended_to_it():
    assert edges_of(more(read(gexf(edge('timestamp="1"'))), "x y 7")) == [("x", "y", 7, 8)]


def test_its_start_is_enough_for_a_preview_but_never_for_an_upload():
    content = gexf(edge('timestamp="1"') * 6000).encode()[:-500]
    assert len(preview(content, truncated=True)["edges"]) == 20
    assert refusal(content).code == "unreadable_file"


def test_entities_are_neither_expanded_nor_fetched(tmp_path):
    (private := tmp_path / "private").write_text("hidden")
    for entity in ('"text"', f'SYSTEM "{private.as_uri()}"'):
        error = refusal(gexf(edge('timestamp="1"', "&x;"), prolog=f"<!DOCTYPE gexf [<!ENTITY x {entity}>]>"))
        assert error.code == "unreadable_file" and "document type" in error.detail


@pytest.mark.parametrize(
    ("links", "limits", "code"),
    [
        (edge('timestamp="1"') * 11, {"edges": 10}, "too_many_edges"),
        (edge('timestamp="1"') * 999, {"unpacked_bytes": 9999}, "unpacked_too_large"),
        (edge(f'label="{"x" * 300_000}"'), {"line_bytes": 70_000}, "line_too_long"),
        (f'<edge source="{"x" * 2000}" target="b" timestamp="1"/>', {}, "id_too_long"),
        ("<a>" * 100, {}, "unreadable_file"),
        (edge(), {}, "bad_columns"),
        (edge('timestamp="1"') + edge(), {}, "bad_row"),
        ("", {}, "empty_file"),
    ],
    ids=lambda value: value if isinstance(value, str) and "<" not in value else "",
)
def test_the_usual_limits_and_faults_have_their_codes(links, limits, code):
    assert refusal(gexf(links), ReadLimits(**limits)).code == code

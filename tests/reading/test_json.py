import json
from decimal import Decimal

import pytest

from tests.reading.reads import CHAIN, edges, read, refusal

FIRST, SECOND = '{"source": "a", "target": "b", "time": 1}', '{"time": 2, "target": "c", "source": "b"}'


@pytest.mark.parametrize(
    "text",
    [
        f'{{"edges": [{FIRST}, {SECOND}]}}',
        f"[{FIRST},\n {SECOND}]",
        f"{FIRST}\n\n{SECOND}\n",
        f'{{"nodes": [{{"id": "a"}}], "links": [{FIRST}, {SECOND}], "graph": {{}}}}',
        '[["a", "b", 1], ["b", "c", 2]]',
        '["a", "b", 1]\n["b", "c", 2]',
        '{"to": ["b", "c"], "from": ["a", "b"], "ts": [1, 2]}',
        '{"src": {"0": "a", "1": "b"}, "dst": {"1": "c", "0": "b"}, "t": {"0": 1, "1": 2}}',
        '{"columns": ["time", "source", "target"], "index": [0, 1], "data": [[1, "a", "b"], [2, "b", "c"]]}',
    ],
)
def test_the_usual_shapes_of_json_give_the_same_edges(text):
    assert edges(text) == CHAIN
    assert edges(text.encode("utf-16")) == CHAIN


def test_numbers_in_json_are_exact():
    text = '[{"source": 12345678901234567890, "target": "007", "time": 1700000000.123456789}]'
    time = Decimal("1700000000.123456789")
    assert edges(text) == [("12345678901234567890", "007", time, time + 1)]


def test_an_edge_without_a_transition_takes_the_default_however_late_another_has_one():
    rows = [json.loads(FIRST)] * 20_000 + [json.loads(SECOND) | {"transition": 0}]
    found = edges(json.dumps({"edges": rows}), transition="5")
    assert (len(found), found[0], found[-1]) == (20_001, ("a", "b", 1, 6), ("b", "c", 2, 2))


@pytest.mark.parametrize("value", ["null", '""', "[1]", '{"id": 1}'])
def test_an_id_that_is_no_single_value_is_missing(value):
    error = refusal(f'{FIRST}\n{{"source": {value}, "target": "b", "time": 1}}')
    assert (error.code, error.extra["line"], error.extra["column"]) == ("bad_row", 2, "source")


@pytest.mark.parametrize(
    "text", [f'{{"edges": [{FIRST},\n{SECOND}', f"[{FIRST}\n{SECOND}]", f"[{FIRST}]\nmore"]
)
def test_broken_json_is_refused_with_its_line(text):
    error = refusal(text)
    assert (error.code, error.extra["line"]) == ("unreadable_file", 2)


@pytest.mark.parametrize("form", ["lines", "list", "indented"])
def test_brackets_within_values_do_not_confuse_a_long_document(form):
    ids = ["a", "}", '"},{"', "]", "é\n", "\\"]
    rows = [{"source": ids[row // 900 % 6], "target": "b", "time": row} for row in range(12_000)]
    rows[7000:9000] = [row | {"more": {"x": [{}]}} for row in rows[7000:9000]]

    def spelled(rows):
        if form == "lines":
            return "\r\n".join(map(json.dumps, rows))
        return json.dumps({"edges": rows, "nodes": [{"id": 1}]}, indent=1 if form == "indented" else None)

    assert [edge[:3] for edge in edges(spelled(rows))] == [(row["source"], "b", row["time"]) for row in rows]
    assert refusal(spelled([*rows, {"source": "a"}, *rows])).extra["line"] == 12_001


def test_read_as_tells_json_from_json_lines():
    assert [read(text).read_as["format"] for text in (f"[{FIRST}]", FIRST)] == ["json", "jsonl"]

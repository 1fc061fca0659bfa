import gzip
import json

import pyarrow as pa
import pytest

from substream.errors import SubstreamError
from substream.reading.pipeline import preview
from substream.results.export import export_edges
from tests.reading.feeds import feed
from tests.reading.reads import read, tarred, zipped

TEXT = b"".join(b"p%d q%d %d\n" % (row * 7919 % 1009, row % 89, 10**9 + row) for row in range(150_000))
LINES = "".join(json.dumps({"from": "p0", "to": "q0", "time": 10**9 + row}) + "\n" for row in range(5000))


def test_a_preview_shows_the_rows_their_roles_and_the_edges():
    content = b"when,note,to,from\n5,hello,b,a\n"
    assert preview(content) == {
        "read_as": read(content).read_as,
        "warnings": [],
        "warning_details": [],
        "header": ["when", "note", "to", "from"],
        "roles": ["time", None, "target", "source"],
        "rows": [["5", "hello", "b", "a"]],
        "edges": [{"source": "a", "target": "b", "departure": 5, "arrival": 6}],
    }


PACKED = {
    "plain": lambda: TEXT,
    "utf-16": lambda: TEXT.decode().encode("utf-16"),
    "gzip": lambda: gzip.compress(TEXT, 1),
    "zstd": lambda: pa.compress(TEXT, "zstd", asbytes=True),
    "zip": lambda: zipped({"data/": "", "data/README": "About", "data/contacts.txt": TEXT}),
    "tar": lambda: tarred({"contacts.txt": TEXT}, ""),
    "json lines": LINES.encode,
    "json": lambda: ("[" + LINES.replace("\n", ",")).encode(),
    "arrow": lambda: b"".join(export_edges(read(TEXT), "arrow")),
}


@pytest.mark.parametrize("kind", PACKED)
def test_the_start_of_a_file_is_enough(kind):
    content = PACKED[kind]()
    shown = preview(content[: len(content) * 2 // 3 | 1], truncated=True)
    assert len(shown["edges"]) == 20
    assert shown["edges"][0] == {"source": "p0", "target": "q0", "departure": 10**9, "arrival": 10**9 + 1}


def test_a_row_that_was_cut_in_two_is_left_out():
    assert preview(b"a b 100\nb c 10", truncated=True)["rows"] == [["a", "b", "100"]]


def test_a_format_that_needs_its_end_says_so():
    for content in (feed(), b"".join(export_edges(read("a b 1"), "parquet"))):
        with pytest.raises(SubstreamError, match="from its start alone"):
            preview(content[:-30], truncated=True)


def test_dates_that_a_later_row_may_settle_are_shown_with_a_warning():
    assert "date_format" in preview(b"a,b,01/02/2024\n")["warnings"][0]


def test_an_arrival_can_settle_the_order_of_day_and_month():
    assert preview(b"a,b,01/02/2024,01/13/2024\n")["read_as"]["date_format"] == "mdy"

"""Any bytes give a sound graph or a SubstreamError. SUBSTREAM_FUZZ_EXAMPLES lengthens the search."""

import gzip
import io
import json
import os
import zipfile
from datetime import datetime
from functools import cache

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from substream.errors import CODES, SubstreamError
from substream.model.edges import MAX_SPAN
from substream.reading.options import ReadLimits, ReadOptions
from substream.reading.pipeline import preview, read_edges, read_more
from substream.results.export import export_edges
from tests.reading.feeds import FILES
from tests.reading.reads import CHAIN_CSV, read, tarred, workbook, zipped

EXAMPLES = os.environ.get("SUBSTREAM_FUZZ_EXAMPLES")
fuzzing = settings(
    max_examples=int(EXAMPLES or 150),
    derandomize=not EXAMPLES,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
LIMITS = ReadLimits(unpacked_bytes=2**24, edges=10**5)

WORDS = """
    a b é #x % 0 1 2 -1 1.5 1,5 1.234 1e18 1e-19 9223372036854775807 1500000000 20240131 99991231 NaN 90m
    08:00 25:00:00 2024-03-31 2024-03-31T03:30 0001-01-01 9999-12-31T23:59:59.9 01/02/03 2/13/2024 " "" ->
    source target time date arrival duration duration_min source_name target_name start end
    year month day hour until delay user_id item_id event add remove unknown a;b 1730 2024 02.06.2025 45810.5
"""
CELLS = st.sampled_from([*WORDS.split(), "", "substream escaped"])
ROWS = st.integers(1, 6).flatmap(
    lambda width: st.lists(st.lists(CELLS, min_size=width, max_size=width + 1), max_size=12)
)
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "columns": st.sampled_from(
            [
                "source,target,time,arrival",
                "date,time,source,target",
                "source:a,target:b,time:time",
                "source,target,time,until",
                "year,month,day,source,target",
                "source,target,day,hour",
            ]
        ),
        "time_unit": st.sampled_from(["s", "ns"]),
        "timezone": st.just("Europe/Helsinki"),
        "date_format": st.sampled_from(["mdy", "ymd", "%Y%m%d", "serial"]),
        "on_error": st.just("skip"),
        "transition": st.sampled_from(["0", "0.5", "2h", "1e18"]),
        "directed": st.just(False),
        "every": st.sampled_from(["1", "0.5", "1 day", "1e18", "1e-30"]),
        "bipartite": st.just(True),
        "split": st.just(";"),
        "missing": st.just("a,"),
        "where": st.sampled_from(["1:a", ["2:1", "2:b"]]),
        "transition_unit": st.just("h"),
    },
)
JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | CELLS | st.just("\ud800"),
    lambda inner: st.lists(inner, max_size=5) | st.dictionaries(CELLS | st.just("edges"), inner, max_size=5),
)
CHANGES = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 4), st.binary(max_size=4) | CELLS.map(str.encode)),
    min_size=1,
    max_size=3,
)


def check(content, **options):
    chosen = ReadOptions(**options)
    for attempt in (
        lambda: json.dumps(
            preview(content, chosen, LIMITS, truncated=True), default=str, ensure_ascii=False
        ).encode(),
        lambda: assert_sound(read_more(content, first_upload(), chosen, LIMITS)),
        lambda: assert_sound(read_edges(content, chosen, LIMITS)),
    ):
        try:
            attempt()
        except SubstreamError as error:
            assert error.code in CODES
            assert json.dumps(error.problem(), ensure_ascii=False).encode()


def assert_sound(graph):
    ids, (tail, head, departure, arrival) = graph.ids.to_pylist(), graph.edges
    assert ids == sorted(set(ids) - {""})
    assert np.union1d(tail, head).tolist() == list(range(len(ids)))
    assert (departure <= arrival).all()
    assert int(arrival.max()) - int(departure.min()) <= MAX_SPAN
    assert not graph.clock.decimals or (departure % 10).any() or (arrival % 10).any()
    assert graph.names is None or len(graph.names.to_pylist()) == len(ids)
    assert json.dumps([graph.read_as, graph.warnings], ensure_ascii=False).encode()


def changed(content, changes):
    for share, length, new in changes:
        at = int(share * len(content))
        content = content[:at] + new + content[at + (length or len(new)) :]
    return content


@cache
def first_upload():
    return read("a,b,2024-01-13,5", time_unit="ms").read_as


@cache
def samples():
    graph = read("a,b,2024-01-13T10:00:00.5,5\nb,c,2024-01-14,0")
    exports = [b"".join(export_edges(graph, format)) for format in ("csv", "parquet", "arrow")]
    packed = [
        gzip.compress(CHAIN_CSV, mtime=0),
        zipped({"e.csv": CHAIN_CSV}),
        tarred({"e": CHAIN_CSV}, "")[:1024],
    ]
    return [
        *exports,
        *packed,
        b'<gexf><graph start="0"><nodes><node id="a" label="Ann" end="3"/></nodes><edges><edge source="a" '
        b'target="b"><spells><spell start="1" end="2"/></spells></edge><edge source="b" target="a"/></edges>'
        b"</graph></gexf>",
        CHAIN_CSV.decode().encode("utf-16"),
        b'{"edges": [{"u": "a", "v": "b", "t": 1}]}',
    ]


@cache
def archives():
    book = workbook({"One": [("from", "to", "time"), ("a", 7, datetime(2024, 1, 1))], "Two": []})
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        parts = {
            name: archive.read(name)
            for name in archive.namelist()
            if name.startswith("xl/") and "theme" not in name
        }
    return [parts, {name: text.encode() for name, text in FILES.items()}]


@fuzzing
@given(st.binary(max_size=200))
def test_any_bytes(content):
    check(content)


@fuzzing
@given(ROWS, st.sampled_from(",; \t"), OPTIONS)
def test_any_rows_of_likely_cells(rows, delimiter, options):
    check("\n".join(map(delimiter.join, rows)).encode(), **options)


@fuzzing
@given(st.lists(JSON, min_size=1, max_size=3), OPTIONS)
def test_any_json(values, options):
    check("\n".join(map(json.dumps, values)).encode(), **options)


@fuzzing
@given(st.data(), CHANGES)
def test_any_damage_to_a_good_file(data, changes):
    check(changed(data.draw(st.sampled_from(samples())), changes))


@fuzzing
@given(st.data(), CHANGES, st.sampled_from(["fail", "skip"]))
def test_any_damage_within_a_workbook_or_a_feed(data, changes, on_error):
    files = data.draw(st.sampled_from(archives()))
    name = data.draw(st.sampled_from(sorted(files)))
    check(zipped(files | {name: changed(files[name], changes)}), on_error=on_error)

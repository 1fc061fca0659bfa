import gzip
import io
import pickle
import threading

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from substream.reading.heartbeat import Heartbeat
from substream.reading.options import ReadLimits
from substream.reading.pipeline import read_edges
from tests.reading.reads import edges_of, read, refusal, tarred, workbook, zipped

ROWS = b"a b 1\n" * 300_000


def compressed_arrow(table):
    options = pa.ipc.IpcWriteOptions(compression="zstd")
    with pa.ipc.new_file(buffer := io.BytesIO(), table.schema, options=options) as writer:
        writer.write_table(table)
    return buffer.getvalue()


def plain_parquet(table):
    pq.write_table(table, buffer := io.BytesIO(), use_dictionary=False, compression="zstd")
    return buffer.getvalue()


@pytest.mark.parametrize(
    "pack", [bytes, gzip.compress, lambda rows: zipped({"e": rows}), lambda rows: tarred({"e": rows}, "gz")]
)
def test_unpacked_bytes_are_limited(pack):
    assert refusal(pack(ROWS), ReadLimits(unpacked_bytes=10**6)).code == "unpacked_too_large"


@pytest.mark.parametrize("write", [compressed_arrow, plain_parquet])
def test_compressed_columns_count_with_their_unpacked_size(write):
    content = write(pa.table({"source": ["a" * 500] * 4000, "target": ["b"] * 4000, "time": [1] * 4000}))
    assert len(content) < 10**5
    assert refusal(content, ReadLimits(unpacked_bytes=10**6)).code == "unpacked_too_large"


@pytest.mark.parametrize("kind", ["dictionary", "runs", "views"])
def test_a_long_value_that_every_row_points_to_is_not_written_out(kind):
    rows, long = 30_000, pa.array(["1" * 500_000])
    first = pa.array([0] * rows)
    time = {
        "dictionary": lambda: pa.DictionaryArray.from_arrays(first, long),
        "runs": lambda: pa.RunEndEncodedArray.from_arrays([rows], long),
        "views": lambda: pa.Array.from_buffers(
            pa.string_view(), rows, [None, pa.py_buffer(view[1].to_pybytes()[:16] * rows), view[2]]
        ),
    }
    view = long.cast(pa.string_view()).buffers()
    table = pa.table({"source": first, "target": first, "time": time[kind]()})
    assert refusal(compressed_arrow(table)).code == "unpacked_too_large"


def test_packing_within_packing_has_an_end():
    content = b"a b 1"
    for _ in range(8):
        content = gzip.compress(content)
    assert refusal(content).code == "bad_archive"


@pytest.mark.parametrize(
    "start", [b"", b"a b 1\n", b'a,b,1\n"', b'[{"source": "'], ids=["first", "later", "quoted", "json"]
)
def test_an_endless_line_is_refused_long_before_its_end(start):
    content = gzip.compress(start) + gzip.compress(b"x" * 2**24, 1) * 64
    assert refusal(content, ReadLimits(unpacked_bytes=2**24)).code == "line_too_long"


@pytest.mark.parametrize(
    "form", [lambda row: " ".join(map(str, row)), lambda row: [row], lambda row: workbook({"s": [row]})]
)
def test_ids_are_limited_in_bytes(form):
    limits = ReadLimits(id_bytes=8)
    assert edges_of(read(form(("éééé", "b", 1)), limits)) == [("éééé", "b", 1, 2)]
    assert refusal(form(("ééééx", "b", 1)), limits).code == "id_too_long"


@pytest.mark.parametrize("text", ["[" * 100_000, '{"edges": [{"source": ' + '{"a":' * 40])
def test_json_depth_is_limited(text):
    assert refusal(text).code == "json_too_deep"


def test_the_limit_on_edges_counts_both_directions():
    limits = ReadLimits(edges=3)
    assert len(read("a b 1\n" * 3, limits).edges.tail) == 3
    assert refusal("a b 1\n" * 2, limits, directed=False).code == "too_many_edges"


def test_a_pickle_is_never_loaded(tmp_path):
    class Touch:
        def __reduce__(self):
            return (tmp_path / "touched").touch, ()

    assert "pickle" in refusal(gzip.compress(pickle.dumps(Touch()))).detail
    assert not list(tmp_path.iterdir())


def test_progress_rises_to_one():
    shares = []
    read_edges(ROWS, progress=lambda phase, share: shares.append(share))
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
    assert len(set(shares)) > 3


class Cancelled(Exception):
    pass


@pytest.mark.parametrize("failure", [Cancelled(), ValueError("stop"), RuntimeError("stop")], ids=repr)
@pytest.mark.parametrize(
    "content", [ROWS, gzip.compress(ROWS), zipped({"e": ROWS})], ids=["plain", "gzip", "zip"]
)
@pytest.mark.parametrize("calls", [1, 2, 3, 6])
def test_raising_from_progress_stops_the_read_and_its_threads(content, failure, calls):
    left = iter(range(calls))

    def progress(phase, share):
        if next(left, None) is None:
            raise failure

    with pytest.raises(type(failure)):
        read_edges(content, progress=progress)
    assert not [
        thread
        for thread in threading.enumerate()
        if thread.name.startswith(("substream-read", "substream-heart"))
    ]


def test_progress_is_reported_during_a_step_that_cannot_be_divided():
    beat = threading.Event()

    def progress(phase, share):
        if threading.current_thread().name == "substream-heartbeat":
            beat.set()
            raise Cancelled

    with pytest.raises(Cancelled), Heartbeat(progress) as heart:
        assert beat.wait(60)
        heart.pulse()
        pytest.fail("the work went on")

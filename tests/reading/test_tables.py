import gzip
import io
import subprocess
import sys
from datetime import datetime, timedelta
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet as pq
import pytest

from substream.model.clock import Clock
from substream.reading.pipeline import warm_up
from tests.reading.feeds import feed
from tests.reading.reads import CHAIN, CHAIN_CSV, edges, edges_of, epoch, read, refusal

COLUMNS = {"time": [1, 2], "source": ["a", "b"], "target": ["b", "c"]}


def written(write, table):
    write(table, buffer := io.BytesIO())
    return buffer.getvalue()


def write_stream(table, file):
    with pa.ipc.new_stream(file, table.schema) as writer:
        writer.write_table(table, max_chunksize=1)


SOURCES = {
    "parquet": lambda: written(pq.write_table, pa.table(COLUMNS)),
    "packed parquet": lambda: gzip.compress(written(pq.write_table, pa.table(COLUMNS))),
    "parquet of polars": lambda: written(pl.DataFrame.write_parquet, pl.DataFrame(COLUMNS)),
    "arrow file": lambda: written(pyarrow.feather.write_feather, pa.table(COLUMNS)),
    "arrow file of polars": lambda: written(pl.DataFrame.write_ipc, pl.DataFrame(COLUMNS)),
    "arrow stream": lambda: written(write_stream, pa.table(COLUMNS)),
    "arrow table": lambda: pa.table(COLUMNS),
    "arrow reader": lambda: pa.table(COLUMNS).to_reader(),
    "pandas": lambda: pd.DataFrame(COLUMNS),
    "pandas with categories": lambda: pd.DataFrame(COLUMNS).astype({"source": "category"}),
    "pandas indexed by time": lambda: pd.DataFrame(COLUMNS).set_index("time"),
    "polars": lambda: pl.DataFrame(COLUMNS, schema_overrides={"target": pl.Categorical}),
    "numpy records": lambda: pd.DataFrame(COLUMNS).to_records(index=False),
    "numpy text": lambda: np.array([["a", "b", "1"], ["b", "c", "2"]]),
    "columns": lambda: COLUMNS,
    "tuples": lambda: (edge[:3] for edge in CHAIN),
    "networkx edges": lambda: [("a", "b", {"time": 1}), ("b", "c", {"time": 2})],
    "open file": lambda: io.BytesIO(CHAIN_CSV),
    "open text file": lambda: io.StringIO(CHAIN_CSV.decode()),
}


@pytest.mark.parametrize("kind", SOURCES)
def test_every_kind_of_table_gives_the_same_edges(kind):
    assert edges(SOURCES[kind]()) == CHAIN


def test_whole_floats_are_integer_ids_and_other_floats_their_shortest_decimal():
    assert edges(np.array([[1, 2, 0.1, 0.2]])) == [("1", "2", Decimal("0.1"), Decimal("0.3"))]


def test_timestamps_and_durations_keep_their_nanoseconds_and_zone():
    time = pd.Timestamp("2024-03-14 10:05:00.000000001", tz="Europe/Helsinki")
    frame = pd.DataFrame({"u": [1], "v": [2], "time": [time], "duration": [pd.Timedelta("90min")]})
    start = epoch("2024-03-14T08:05Z") + Decimal("1e-9")
    for source in (frame, written(pd.DataFrame.to_parquet, frame)):
        graph = read(source)
        assert edges_of(graph) == [("1", "2", start, start + 5400)]
        assert graph.clock == Clock(9, "s", "Europe/Helsinki")


def test_python_dates_without_a_zone_are_in_the_given_one():
    start = epoch("2024-03-14T08:00+09:00")
    rows = [("a", "b", datetime(2024, 3, 14, 8), timedelta(minutes=1))]
    assert edges(rows, timezone="Asia/Tokyo") == [("a", "b", start, start + 60)]


@pytest.mark.parametrize("table", [pd.DataFrame, pa.table, dict])
@pytest.mark.parametrize(("column", "values"), [("source", ["a", None]), ("time", [1.0, float("nan")])])
def test_a_null_is_a_missing_cell(table, column, values):
    error = refusal(table(COLUMNS | {column: values}))
    assert (error.code, error.extra["line"], error.extra["column"]) == ("bad_row", 2, column)


@pytest.mark.parametrize("kind", ["parquet", "arrow file", "arrow stream"])
def test_a_cut_off_file_is_refused(kind):
    assert refusal(SOURCES[kind]()[:-20]).code == "unreadable_file"


@pytest.mark.parametrize(
    "source", [5, None, np.zeros(3), np.zeros((3, 100)), {"u": [1], "v": [1, 2], "t": [1]}]
)
def test_what_is_no_table_is_refused(source):
    assert refusal(source).code == "unreadable_file"


def test_reading_and_exporting_import_neither_pandas_nor_polars():
    program = """if True:
        import sys
        import substream.reading.options
        assert not {"numba", "pyarrow"} & set(sys.modules)
        from substream.results.export import export_edges
        from substream.reading.pipeline import read_edges
        graph = read_edges([("=a", "b", "2024-03-14T08:05:00.5", "90m")])
        for format in ("csv", "parquet", "arrow"):
            read_edges(b"".join(export_edges(graph, format)))
        print(sorted({"pandas", "polars"} & set(sys.modules)))
    """
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert done.stdout.strip() == "[]", done.stderr


def test_warm_up_leaves_nothing_to_compile():
    modules = [module for name, module in sys.modules.items() if name.startswith("substream.reading.")]
    values = [value for module in modules for value in vars(module).values()]
    kernels = [value for value in values if hasattr(value, "py_func") and "inline" not in value.targetoptions]
    warm_up()
    compiled = [len(kernel.signatures) for kernel in kernels]
    assert max(compiled) == 1
    for source in (*(make() for make in SOURCES.values()), feed()):
        read(source)
    assert [len(kernel.signatures) for kernel in kernels] == compiled

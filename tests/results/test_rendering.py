"""Many rows are written from columns, and must read exactly as a few rows do."""

import csv
import io
import json
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pytest

import substream
from substream.model.clock import Clock
from substream.model.iso_dates import iso_dates
from substream.results import rendering
from substream.results.lines import number_texts

IDS = ["plain", 'quo"te', "back\\slash", "new\nline", "東京", "-1"]


def as_json(*given):
    return b"".join(rendering.result_json(*given))


def as_csv(result):
    return b"".join(rendering.result_csv(result))


def as_arrow(result):
    table = pa.ipc.open_stream(b"".join(rendering.result_arrow(result, {}))).read_all()
    return table, table.schema.metadata


def star(ids, time, **options):
    rows = [{"source": "s", "target": f"{ids[at % len(ids)]}{at}", "time": time(at)} for at in range(400)]
    return substream.read(rows, **options)


@pytest.mark.parametrize("quoted", [False, True])
@pytest.mark.parametrize("ids", [IDS[:1], IDS])
@pytest.mark.parametrize("time", [lambda at: at - 9, lambda at: f"{at / 8 - 3}", lambda at: f"0.{at:09}"])
def test_json_is_the_same_either_way(ids, time, quoted, monkeypatch):
    graph = star(ids, time, time_unit="s", timezone="Asia/Kolkata")
    for result in (
        graph.distances("s", metric="latest_departure"),
        graph.ranking(),
        graph.activity(bins=390),
    ):
        monkeypatch.setattr(rendering, "_FEW_ROWS", 0)
        many = as_json(result, {"graph": "g"}, quoted)
        monkeypatch.setattr(rendering, "_FEW_ROWS", 1000)
        assert many == as_json(result, {"graph": "g"}, quoted)


@pytest.mark.parametrize("quoted", [False, True])
def test_a_tables_gaps_are_null_in_json_and_empty_in_csv(quoted):
    table = substream.read(b"a b 0.5\nb c 2.25\n").table(["a", "c"], ["b", "c", "a"])
    rows = json.loads(as_json(table, {}, quoted), parse_float=Decimal)["distances"]
    assert rows == ([["1", "2.75", "0"], [None, "0", None]] if quoted else table.matrix())
    lines = csv.DictReader(io.StringIO(as_csv(table).decode()))
    assert [line["distance"] for line in lines] == ["1", "2.75", "0", "", "0", ""]


@pytest.mark.parametrize("rows", [1, 7, 200, 400])
def test_pieces_join_into_the_answer_that_is_made_whole(rows, monkeypatch):
    graph = star(IDS, lambda at: at / 4, time_unit="s").append(b"s added 3\n")
    some = graph.vertices(limit=20)["vertex"].tolist()
    for result in (
        graph.distances("s", metric="latest_departure", offset=1),
        graph.distances(["s", "added"], offset=3, limit=250),
        graph.ranking(offset=2),
        graph.table(["s", *some], some),
        graph.vertices(offset=5),
        graph.activity(bins=390),
        graph.closeness(some),
    ):
        monkeypatch.setattr(rendering, "PIECE_ROWS", 1000)
        whole = as_json(result, {}), as_csv(result), as_arrow(result)
        assert whole[2][0] == result.to_arrow()
        monkeypatch.setattr(rendering, "PIECE_ROWS", rows)
        assert (as_json(result, {}), as_csv(result), as_arrow(result)) == whole
        assert len(list(rendering.result_csv(result))) == -(-len(result) // rows)


def test_no_rows_are_a_header_alone():
    graph = substream.read(b"a b 0.5\n", time_unit="s")
    assert as_csv(graph.distances("b", metric="earliest_arrival")) == b"vertex,distance,time\n"
    assert as_csv(graph.ranking(limit=0)) == b"rank,vertex,closeness\n"


@pytest.mark.parametrize("timezone", ["UTC", "Europe/London", "Australia/Lord_Howe"])
@pytest.mark.parametrize(("decimals", "unit", "per_second"), [(0, "s", 1), (2, "s", 100), (0, "ns", 10**9)])
def test_many_dates_are_spelled_as_one_is(timezone, decimals, unit, per_second):
    clock, random = Clock(decimals, unit, timezone), np.random.default_rng(0)
    seconds = np.r_[random.integers(-(4 * 10**9), 4 * 10**9, 300), 1711846800 + np.arange(-3, 3)]
    ticks = seconds * per_second + random.integers(per_second, size=len(seconds)) * (seconds % 2)
    assert iso_dates(ticks, clock).to_pylist() == [clock.iso(tick) for tick in ticks.tolist()]


@pytest.mark.parametrize("decimals", [0, 1, 8, 18])
def test_numbers_of_every_length_are_written_digit_for_digit(decimals):
    ticks = [sign * (10**power + near) for power in range(19) for near in (-1, 0, 1) for sign in (1, -1)]
    ticks += [2**63 - 1, -(2**63), *range(0, 10**8, 9973)]
    written = number_texts(np.array(ticks), decimals).to_arrow().to_pylist()
    assert written == [format(Decimal(it).scaleb(-decimals).normalize(), "f") for it in ticks]

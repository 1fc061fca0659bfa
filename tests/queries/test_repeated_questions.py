"""The short ways of `distances`: keywords that are worked out once, and a table from one kernel."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pyarrow as pa
import pytest

import substream
from substream import Graph
from substream.results import bare_table
from tests.random_graphs import EXAMPLE, cases, contents_of


def assert_table_has_the_rows(result):
    table = result.to_arrow()
    table.validate(full=True)
    assert table.to_pylist() == list(result)
    assert table.equals(pa.table({name: result.column(name) for name in table.column_names}))
    assert result.to_arrow().equals(table)  # now that the rows are sorted


def test_a_table_has_the_rows():
    for case in cases(200):
        for asked in ({"source": case.vertex()}, {"target": case.vertex()}):
            assert_table_has_the_rows(case.graph.distances(**asked))
            assert_table_has_the_rows(case.graph.distances(**asked, block=case.vertex()))


@pytest.mark.parametrize("length", [1, 7, 32, 33, 200, 5000])
@pytest.mark.parametrize("short", [bare_table.SHORT, 2])
def test_a_table_has_ids_that_are_far_longer_than_the_others(length, short, monkeypatch):
    monkeypatch.setattr(bare_table, "SHORT", short)
    edges = [(str(at), str(at), 0, 1) for at in range(300)]
    edges += [("s", "é" * length + str(at), at, 2 * at + 1) for at in range(5)]
    result = Graph(contents_of(edges)).distances("s")
    assert result["vertex"].tolist() == ["é" * length + str(at) for at in range(5)]
    assert_table_has_the_rows(result)


def test_the_kernel_serves_the_plain_question():
    assert Graph(contents_of(EXAMPLE)).distances("a")._make_table().num_rows == 4


def test_no_question_is_taken_for_the_one_before_it():
    for case in cases(60):
        vertex, other = case.vertex(), case.vertex()
        questions = [{"source": vertex}, {"target": vertex}, {"source": [vertex, other]}]
        for more in (
            {"limit": 1},
            {"limit": 2},
            {"offset": 1},
            {"via": True},
            {"block": [other]},
            case.scope(),
        ):
            questions += [{"source": vertex} | more, {"source": other} | more]
        for asked in case.random.choices(questions, k=20):
            found, right = (it.distances(**asked) for it in (case.graph, Graph(case.contents)))
            assert (found.about, list(found)) == (right.about, list(right))


def test_values_that_are_equal_or_were_changed_are_told_apart():
    graph = Graph(contents_of([("s", "1", 0, 1), ("s", "1.0", 0, 1), ("1", "a", 1, 2), ("1.0", "b", 1, 2)]))
    block = [1]
    assert graph.distances("s", block=block)["vertex"][-1] == "b"
    block[0] = 1.0
    assert graph.distances("s", block=block)["vertex"][-1] == "a"

    graph = substream.read([("a", "b", "2025-10-26T00:45Z")])
    twice = datetime(2025, 10, 26, 2, 30, tzinfo=ZoneInfo("Europe/Berlin"))
    assert [len(graph.distances("a", start=twice.replace(fold=fold))) for fold in (0, 1)] == [1, 0]

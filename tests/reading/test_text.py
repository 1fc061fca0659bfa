import codecs
import csv
import io
import random

import pytest

from tests.reading.reads import CHAIN, edges, read, refusal, warned


@pytest.mark.parametrize(
    "text",
    [
        "a b 1\nb c 2",
        "  a   b\t1 \n\n b \t c 2\n\n",
        "a\tb\t1\r\nb\tc\t2\r\n",
        "a;b;1\rb;c;2\r",
        "a|b|1\nb|c|2\n",
        '"a","b","1"\n"b", "c" ,2\n',
        "a , b , 1,\n,,,\nb,c,2,\n",
        "sep=;\nfrom;to;time\na;b;1\nb;c;2\n",
        "# a comment\n% another\na b 1\n# between\nb c 2\n",
        "#FromNode\tToNode\tTime\na\tb\t1\nb\tc\t2\n",
        "# time source target\n1 a b\n2 b c\n",
        "3\na b 1\nb c 2\n",
        "Contacts of 2024,,\n\nsource,target,time\na,b,1\nb,c,2\n",
        "Calls from Ann to Bob\na b 1\nb c 2\n",
        ",source,target,time\n0,a,b,1\n1,b,c,2\n",
        "0,a,b,1\n1,b,c,2\n",
        ",0,1,2\n4,a,b,1\n9,b,c,2\n",
        "0,1,2\na,b,1\nb,c,2\n",
        '"from" "to" "time"\n"1" "a" "b" 1\n"2" "b" "c" 2\n',
        "a -> b 1\nb -> c 2\n",
    ],
)
def test_a_table_is_found_however_it_was_saved(text):
    assert edges(text) == CHAIN


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
    ],
)
def test_ids_in_any_script_stay_as_written(mark, encoding):
    ids = ["007", "7", "Zoë", "Иван", "東京", "مريم", "😀", "NA", "null", "Ann Lee"]
    text = "from,to,time\n" + "".join(f"{vertex},x,1\n" for vertex in ids)
    graph = read(mark + text.encode(encoding))
    assert graph.ids.to_pylist() == sorted([*ids, "x"])
    assert graph.read_as["encoding"] == encoding


@pytest.mark.parametrize(("encoding", "ids"), [("cp1252", ["Müller", "Zoë"]), ("cp1251", ["Иван", "Ольга"])])
def test_a_code_page_is_recognised_and_reported(encoding, ids):
    graph = read(f"{ids[0]};{ids[1]};1\n".encode(encoding))
    assert graph.ids.to_pylist() == ids
    assert warned(graph, encoding)


def test_a_code_page_that_shows_only_in_the_last_row_is_recognised():
    graph = read(b"a,b,1\n" * 100_000 + "Zoë,b,2\n".encode("cp1252"))
    assert graph.ids.to_pylist() == ["Zoë", "a", "b"]
    assert graph.read_as["encoding"] == "cp1252"


def test_an_unknown_encoding_is_refused_with_its_line_and_can_be_named():
    content = "a,b,1\n東京,大阪,2\n".encode("shift_jis")
    error = refusal(content)
    assert (error.code, error.extra["line"]) == ("bad_encoding", 2)
    assert edges(content, encoding="shift_jis")[1] == ("東京", "大阪", 2, 3)


def test_a_row_from_a_hashtag_is_data():
    assert edges("# tags\n#python a 1\na #rust 2\n#rust b 3\n") == [
        ("#python", "a", 1, 2),
        ("a", "#rust", 2, 3),
        ("#rust", "b", 3, 4),
    ]


@pytest.mark.parametrize("delimiter", ",;\t")
def test_quoted_cells_survive_the_ends_of_chunks(delimiter):
    chance = random.Random(5)
    ids = ["a,b", 'say "hi"', "two\r\nlines", "x;y", "tab\there", "é" * 40, "plain"]
    rows = [(chance.choice(ids), chance.choice(ids), time) for time in range(40_000)]
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows([("source", "target", "time"), *rows])
    assert edges(text.getvalue()) == [(*row, row[2] + 1) for row in rows]


def test_many_ids_of_any_length_are_numbered_in_code_point_order():
    chance = random.Random(1)
    ids = ["".join(chance.choices("ab0é", k=chance.randint(1, 20))) + "x" for _ in range(30_000)]
    rows = [(chance.choice(ids), chance.choice(ids), time) for time in range(60_000)]
    graph = "source target time\n" + "".join("{} {} {}\n".format(*row) for row in rows)
    assert read(graph).ids.to_pylist() == sorted({end for row in rows for end in row[:2]})
    assert [edge[:3] for edge in edges(graph)] == rows


def test_an_undirected_row_is_stored_in_both_directions():
    assert edges("a b 1\nc c 2", directed=False) == [
        ("a", "b", 1, 2),
        ("b", "a", 1, 2),
        *[("c", "c", 2, 3)] * 2,
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Ann,b,1\nann,b,2", "look alike"),
        ("O'Neil,b,1\nO’Neil,b,2", "look alike"),
        ("7,8,1\n7.0,8,2", "look alike"),
        ("b,1.23457E+11,1\nb,c,2\nc,d,3", "rounded by a spreadsheet"),
        ('"a,b,1\nb,c,2', "open quote"),
        ("My contacts\na b 1", "left out (line 1)"),
        ("New York Boston 1\nSan Jose Austin 2", "Column 3 was left out"),
        ("% sym unweighted\n1 2 1 5", "directed=false"),
    ],
)
def test_what_may_be_a_slip_is_loaded_with_a_warning(text, words):
    assert warned(read(text), words)


@pytest.mark.parametrize("option", [{"date": "2024-03-01"}, {"member": "edges.csv"}, {"transition": "5"}])
def test_a_parameter_that_does_not_apply_is_reported(option):
    assert warned(read("a b 1 2", **option), f"`{next(iter(option))}` was not used")

import random

import pytest

from substream.errors import SubstreamError
from substream.reading.options import ReadOptions
from tests.reading.reads import edges, read, refusal

EPOCH = 1_500_000_000


@pytest.mark.parametrize(
    ("header", "row", "edge"),
    [
        ("SRC,Dst,TS", "a,b,5", ("a", "b", 5, 6)),
        ("timestamp,to,from", "5,b,a", ("a", "b", 5, 6)),
        ("sender,recipient,date,duration", "a,b,5,3", ("a", "b", 5, 8)),
        ("u,v,dep,arr", "a,b,5,7", ("a", "b", 5, 7)),
        ("u,i,ts,label", "1,2,5,0", ("1", "2", 5, 6)),
        ("t,i,j", "5,1,2", ("1", "2", 5, 6)),
        ("source,target,weight,time", "a,b,9,5", ("a", "b", 5, 6)),
        ("source,target,time,weight", "a,b,5,9", ("a", "b", 5, 6)),
        ("start_station,end_station,started_at,ended_at", "a,b,5,7", ("a", "b", 5, 7)),
        ("src_ip,src_port,dst_ip,dst_port,ts", "a,1,b,2,5", ("a", "b", 5, 6)),
        ("user_id,item_id,timestamp,state_label,features", "1,1,5,0,0.1,0.2", ("1", "1", 5, 6)),
        ("from,to,date,time", "a,b,1970-01-02,00:01", ("a", "b", 86_460, 86_461)),
    ],
)
def test_usual_header_names_give_the_roles(header, row, edge):
    assert edges(f"{header}\n{row}\n") == [edge]


def table(shape, start=EPOCH):
    """Two hundred contacts among thirty people, in order of time."""
    chance, lines = random.Random(3), []
    for row in range(200):
        time = start + 20 * row
        cells = {"u": chance.randrange(30), "v": chance.randrange(30), "t": time, "index": row}
        cells |= {"length": chance.randrange(1, 9), "weight": chance.choice((-1, 1, 2)), "label": "ward"}
        cells |= {"arrival": time + cells["length"], "ann": f"p{cells['u']}", "bob": f"p{cells['v']}"}
        lines.append(" ".join(str(cells[name]) for name in shape.split()))
    return "\n".join(lines)


@pytest.mark.parametrize("start", [EPOCH, 100])
@pytest.mark.parametrize(
    ("shape", "columns"),
    [
        ("u v t", "source,target,time"),
        ("t u v", "time,source,target"),
        ("t u v label label", "time,source,target"),
        ("u v t length", "source,target,time,transition"),
        ("u v weight t", "source,target,-,time"),
        ("u v t arrival", "source,target,time,arrival"),
        ("u v t label", "source,target,time"),
    ],
)
def test_the_values_of_bare_columns_give_the_roles(shape, columns, start):
    assert read(table(shape, start)).read_as["columns"] == columns


def test_an_index_column_without_a_header_is_left_out():
    assert read(table("index u v t")).read_as["columns"] == "-,source,target,time"


@pytest.mark.parametrize("text", ["1 2 3 4\n2 3 5 1", "a b 1 1\nb c 2 1", "3 1 2 9"])
def test_a_few_typed_rows_are_in_the_usual_order(text):
    assert read(text).read_as["columns"] == "source,target,time,transition"


@pytest.mark.parametrize(
    ("text", "candidates"),
    [
        (f"{EPOCH} 1 {EPOCH + 5}", {"source,target,time", "time,source,target"}),
        (table("ann label bob t"), {"source,-,target,time", "source,target,-,time"}),
        (
            "from,to,created_at,updated_at\na,b,1,2",
            {f"source:from,target:to,time:{at}_at" for at in ("created", "updated")},
        ),
        ("head,tail,time\na,b,1", {"source:head,target:tail,time:time", "source:tail,target:head,time:time"}),
    ],
    ids=["two times", "a label between the ends", "two names of times", "head before tail"],
)
def test_conflicting_evidence_is_refused_with_values_ready_to_paste(text, candidates):
    error = refusal(text)
    assert error.code == "ambiguous_columns"
    assert set(error.extra["candidates"]) == candidates
    assert error.extra["rows"][0][0] in text.partition("\n")[0]
    for columns in candidates:
        assert f"columns={columns}" in error.detail
        assert read(text, columns=columns).read_as["columns"] == columns


def test_given_columns_overrule_the_header():
    text = "source,target,time,x\na,b,1,7\n"
    assert edges(text, columns="source:target,target:source,time:x") == [("b", "a", 7, 8)]
    assert edges(text, columns="target,source,-,time") == [("b", "a", 7, 8)]


@pytest.mark.parametrize(
    ("text", "columns", "words"),
    [
        ("a b 1", "source,target,-,time", "the rows have 3"),
        ("a b 1", "source:x,target:y,time:z", "no header"),
        ("from,to,time\na,b,1", "source:from,target:to,time:when", "'when'"),
        ("a b\nb c", None, "fewer than three cells"),
        ("% asym positive\n1 2 1\n2 3 4", None, "weight"),
        ("source,target,weight\na,b,1", None, "No source, target and time"),
    ],
)
def test_columns_that_do_not_fit_are_refused_with_the_cause(text, columns, words):
    error = refusal(text, columns=columns)
    assert error.code == "bad_columns"
    assert words in error.detail


def test_read_as_holds_no_vertex_id_even_from_a_row_taken_for_a_header():
    assert "secret" not in repr(read("secret1,secret2,oops\nsecret3,secret4,2\n").read_as)


@pytest.mark.parametrize(
    "option",
    [
        {"columns": "source,target"},
        {"columns": "source,target,time,transition,arrival"},
        {"columns": "source,target:to,time"},
        {"transition": "-1"},
        {"time_unit": "days"},
        {"timezone": "../etc/passwd"},
        {"date_format": "%d/%m"},
        {"date": "tomorrow"},
        {"encoding": "zlib"},
        {"delimiter": "ab"},
        {"on_error": "ignore"},
    ],
)
def test_a_malformed_option_is_refused_by_name(option):
    with pytest.raises(SubstreamError) as caught:
        ReadOptions(**option)
    assert (caught.value.code, caught.value.extra["parameter"]) == ("invalid_parameter", *option)

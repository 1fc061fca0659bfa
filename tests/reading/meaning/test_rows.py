"""`bipartite`, `split`, `missing` and `where`, and the warnings that lead to them and to `directed`."""

import random

import pytest

from substream.reading.options import ReadLimits, ReadOptions
from substream.reading.pipeline import preview
from tests.reading.reads import codes, edges, edges_of, more, read, refusal, remedies, warned

LOG = "from,to,time,event,net\na,b,1,add,x\na,b,2,remove,x\nb,c,3,renew,x\nc,d,4,add,y\n"


def ends(graph):
    return [edge[:2] for edge in edges_of(graph)]


@pytest.mark.parametrize(
    ("text", "pair"),
    [("user_id,item_id,time\n7,7,1", ("user_id:7", "item_id:7")), ("7 7 1", ("source:7", "target:7"))],
)
def test_two_kinds_get_the_names_of_their_columns_and_keep_them_in_appends(text, pair):
    graph = read(text, bipartite=True)
    assert ends(graph) == ends(more(graph, "7,7,2")) == ends(more(graph, "to,from,t\n7,7,2")) == [pair]
    assert refusal("a,b,1\n,b,2", bipartite=True).code == "bad_row"


@pytest.mark.parametrize(
    ("header", "doubted"),
    [
        ("customer,product", True),
        ("userId,movieId", True),
        ("patient_id,doctor_id", True),
        ("user_id,friend_id", False),
        ("from_id,to_id", False),
        ("follower_id,followee_id", False),
        ("u,i", False),
    ],
)
def test_ends_of_two_kinds_that_share_ids_lead_to_bipartite(header, doubted):
    assert ("two_kinds_of_ids" in codes(read(f"{header},time\n1,2,5\n2,3,6"))) == doubted
    assert "two_kinds_of_ids" not in codes(read(f"{header},time\n1,8,5\n2,9,6"))


def test_a_file_that_calls_itself_bipartite_leads_to_it():
    text = "% bip unweighted\n1 1 1 1500000000"
    (remedy,) = remedies(read(text), "two_kinds_of_ids")
    assert ends(graph := read(text, **remedy)) == [("source:1", "target:1")] and not graph.warnings


@pytest.mark.parametrize("mark", ";|, ")
def test_a_list_of_targets_is_pointed_out_and_parted(mark):
    text = f'from\tto\ttime\nann\t"bob{mark}cy{mark} dee"\t1\nbob\tcy\t2\ndee\tann\t3'
    assert remedies(read(text), "listed_targets") == [{"split": mark}]
    graph = read(text, split=mark)
    assert ends(graph)[:4] == [("ann", "bob"), ("ann", "cy"), ("ann", "dee"), ("bob", "cy")]
    assert graph.warnings == ()
    assert ends(more(graph, f"x\ty{mark}z{mark}\t9")) == [("x", "y"), ("x", "z")]


@pytest.mark.parametrize(
    "rows", ['"Lee, Ann","Roe, Bob",1\n"Roe, Bob","Lee, Ann",2', "ann,New York,1\nbob,York,2"]
)
def test_names_with_marks_are_no_lists(rows):
    assert read(f"from,to,time\n{rows}").warnings == ()


def test_limits_and_bad_rows_count_a_list_s_ids_but_its_row_once():
    targets = ";".join(f"p{at}" for at in range(500))
    assert len(edges(f"a,{targets},1", split=";")) == 500
    assert refusal(f"a,{targets},1", ReadLimits(edges=499), split=";").code == "too_many_edges"
    assert read("a,b,1\na,b;c,never\na,;,2", split=";", on_error="skip").read_as["skipped"] == 2


@pytest.mark.parametrize("word", ["unknown", "N/A", "NULL", "?", "-1", "[deleted]"])
def test_a_word_for_not_known_is_pointed_out_and_its_rows_are_counted(word):
    text = "from,to,time\n" + "1,2,3\n" * 2000 + f"1,{word},1\n{word},2,2\n"
    assert remedies(read(text), "placeholder_ids") == [{"missing": word}]
    graph = read(text, missing=f"other, {word}")
    assert graph.ids.to_pylist() == ["1", "2"] and graph.read_as["left_out"]["missing"] == 2
    assert warned(graph, "2 rows were left out")
    assert ends(more(graph, f"5,{word},never\n5,6,9")) == [("5", "6")]


def test_missing_takes_an_id_out_of_a_list_before_it_gets_its_kind():
    graph = read("a,b;NA,1\nc,,2", split=";", missing="NA,", bipartite=True)
    assert ends(graph) == [("source:a", "target:b")]


def test_namibia_among_countries_is_no_placeholder():
    assert read("from,to,time\nNA,ZA,1\nBW,AO,2").warnings == ()


@pytest.mark.parametrize(
    ("where", "times"),
    [
        ("event:add", [1, 4]),
        ("4:add", [1, 4]),
        (["event:add", "4:renew"], [1, 3, 4]),
        (("event:add", "event:renew", "net:x"), [1, 3]),
    ],
)
def test_where_keeps_rows_with_one_value_of_each_column(where, times):
    graph = read(LOG, where=where)
    assert [edge[2] for edge in edges_of(graph)] == times
    assert graph.read_as["left_out"]["where"] == 4 - len(times) and graph.warnings == ()
    for piece in (LOG, LOG.partition("\n")[2]):
        assert edges_of(more(graph, piece)) == edges_of(graph)


def test_a_text_that_where_nearly_matches_is_pointed_out():
    text = LOG + "d,e,5,ADD,x\n"
    assert remedies(read(text, where="event:add"), "rows_left_out") == [{"where": ["event:add", "event:ADD"]}]


def test_a_value_or_a_name_may_hold_a_colon():
    assert edges("from,to,time,x:y\na,b,1,c:d\na,b,2,c", where="x:y:c:d") == [("a", "b", 1, 2)]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"where": "kind:add"}, "'event'"),
        ({"where": "6:add"}, "from 1 to 5"),
        ({"where": "add"}, "a colon"),
        ({"where": "event:Add"}, "`where` left out 4"),
        ({"split": ";;"}, "one character"),
        ({"bipartite": "yes"}, "true or false"),
        ({"transition_unit": "weeks"}, "ms, s, m, h or d"),
    ],
)
def test_a_rule_that_does_not_fit_says_why(options, words):
    assert words in refusal(LOG, **options).detail


def test_a_piece_without_the_column_of_an_inherited_where_is_kept_with_a_warning():
    piece = more(read(LOG, where="event:add"), "from,to,time\nx,y,9")
    assert ends(piece) == [("x", "y")] and codes(piece) == ["unused_parameter"]


def test_a_preview_looks_on_until_a_row_matches():
    content = b"from,to,time,net\n" + b"a,b,1,x\n" * 50_000 + b"c,d,2,y\n"
    assert [edge["source"] for edge in preview(content, ReadOptions(where="net:y"))["edges"]] == ["c"]


@pytest.mark.parametrize(
    ("name", "begins", "ending"),
    [
        ("action", "follow", "unfollow"),
        ("op", "+", "-"),
        ("type", "EDGE_ADDED", "EDGE_REMOVED"),
        ("state", "up", "down"),
    ],
)
def test_rows_that_end_a_link_lead_to_where_even_if_they_come_late(name, begins, ending):
    text = f"{name},from,to,time\n" + f"{begins},a,b,1\n" * 40_000 + f"{ending},a,b,2\n"
    assert remedies(read(text), "removal_rows") == [{"where": [f"{name}:{begins}"]}]


@pytest.mark.parametrize(("name", "values"), [("sign", "+ -"), ("weight", "1 -1"), ("side", "left right")])
def test_signs_and_labels_end_no_link(name, values):
    assert read(f"from,to,time,{name}\n" + "".join(f"a,b,1,{it}\n" for it in values.split())).warnings == ()


def test_rows_with_the_smaller_id_first_suggest_that_they_go_both_ways():
    chance = random.Random(2)
    pairs = [chance.sample(range(1, 120), 2) for _ in range(300)]

    def text(pairs):
        return "from,to,time\n" + "".join(f"{u},{v},{at}\n" for at, (u, v) in enumerate(pairs))

    in_order = text([*map(sorted, pairs), (9, 2)])
    assert remedies(read(in_order), "maybe_undirected")[0] == {"directed": False}
    assert read(in_order, directed=True).warnings == read(in_order, directed=False).warnings == ()
    for others in (pairs, [(u, 200 + v) for u, v in pairs], [(at, at + 1) for at in range(50)]):
        assert read(text(others)).warnings == ()

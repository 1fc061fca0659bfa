import random
import tracemalloc
from datetime import timedelta
from decimal import Decimal

import pytest

from substream.reading.options import ReadLimits, ReadOptions
from substream.reading.pipeline import preview
from tests.reading.reads import codes, edges, edges_of, epoch, more, read, refusal, remedies

LASTING = "source,target,time,until"


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("every", [1, 7, Decimal("2.5"), 1000])
def test_a_contact_gives_an_edge_each_step_before_its_end_and_always_the_first(every, directed):
    chance = random.Random(4)
    rows = [(f"p{row % 7}", f"q{row % 5}", chance.randrange(-20, 60)) for row in range(60)]
    rows = [(*row, chance.choice([None, row[2], row[2] + chance.randrange(30)])) for row in rows]
    last = max(time for row in rows for time in row[2:] if time is not None)
    right = []
    for source, target, start, until in rows:
        times = [start]
        while times[-1] + every < (last if until is None else until):
            times.append(times[-1] + every)
        for ends in [(source, target)] if directed else [(source, target), (target, source)]:
            right += [(*ends, time, time + 3) for time in times]
    text = "".join(f"{u},{v},{start},{'' if until is None else until}\n" for u, v, start, until in rows)
    assert sorted(edges(text, columns=LASTING, every=every, transition=3, directed=directed)) == sorted(right)


def test_a_contact_without_an_end_lasts_to_a_time_that_comes_much_later_in_the_file():
    text = "a,b,0,NA\n" + "x,y,1,2\n" * 60_000 + "x,y,2,25.5"
    graph = read(text, columns=LASTING, every=10)
    assert [edge[2] for edge in edges_of(graph) if edge[0] == "a"] == [0, 10, 20]
    assert graph.clock.decimals == 0


@pytest.mark.parametrize("every", ["12h", "12 hours", 43_200, timedelta(hours=12)])
def test_every_may_be_a_duration_and_makes_the_end_of_a_row_its_until(every):
    start = epoch("2024-03-01T00:00Z")
    found = edges("i,j,start,end\na,b,2024-03-01,2024-03-02", every=every)
    assert [edge[2] for edge in found] == [start, start + 43_200]


def test_an_expansion_past_the_limit_is_refused_before_it_is_made():
    read("a b 0 2", columns=LASTING, every=1)
    tracemalloc.start()
    error = refusal("a b 0 600000000", columns=LASTING, every=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert error.code == "too_many_edges" and "longer `every`" in error.detail and peak < 10**7
    assert len(edges("a b 0 5", limits=ReadLimits(edges=10), columns=LASTING, every=1, directed=False)) == 10
    assert refusal("a b 0 6", ReadLimits(edges=10), columns=LASTING, every=1, directed=False).status == 413


def test_a_preview_makes_only_the_edges_that_it_shows():
    shown = preview(b"a b 0 400000000", ReadOptions(columns=LASTING, every="1"))
    assert [edge["departure"] for edge in shown["edges"]] == list(range(20))


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("a b 0 40", {}, "`every=40`"),
        ("a b 0 40", {"every": 0}, "positive"),
        ("a b 0 40", {"every": "20s"}, "time_unit"),
        ("a b 9 4", {"every": 1}, "is before the time"),
        ("a b 1 4\na b 1 soon", {"every": 1}, "the until 'soon'"),
    ],
)
def test_a_contact_that_cannot_be_expanded_says_why(text, options, words):
    assert words in refusal(text, columns=LASTING, **options).detail


@pytest.mark.parametrize(
    "header",
    [
        "i,j,onset,terminus",
        "source,target,t_start,t_end",
        "a,b,time,until",
        "a,b,first_time,last_seen",
        "node1,node2,from,to",
    ],
)
def test_what_may_be_a_contact_leads_to_until_and_every(header):
    text = f"{header}\nx,y,20,80\ny,z,40,60"
    (remedy,) = remedies(read(text), "lasting_contacts")
    assert [edge[2] for edge in edges(text, **remedy)] == [20, 40, 60, 40]
    assert "lasting_contacts" not in codes(read(text, **remedy))


def test_from_and_to_are_a_trip_unless_the_rows_go_both_ways():
    text = "from,to,start,end\nx,y,20,80"
    assert (codes(read(text)), codes(read(text, directed=False))) == ([], ["lasting_contacts"])


@pytest.mark.parametrize("piece", ["x y 100 130", "end,start,i,j\n130,100,x,y"])
def test_an_append_inherits_until_and_every(piece):
    first = read("a b 0 5", columns=LASTING, every=20)
    assert [edge[2] for edge in edges_of(more(first, piece))] == [100, 120]
    assert [edge[2] for edge in edges_of(more(first, piece, every=15))] == [100, 115]
    assert more(first, "from,to,time\nx,y,7").warnings == ()

"""Kinds of files that are easily misread. Each is read right, at once or by a remedy on offer."""

import json
import random
from datetime import UTC, datetime
from pathlib import Path

import pytest

from substream.errors import SubstreamError
from tests.reading.reads import codes, edges, edges_of, read, zipped

KINDS = json.loads((Path(__file__).parent / "kinds.json").read_text())
START = 1_709_251_200


def offers(content, **options):
    """What the answer says, and the sets of parameters that it offers. No parameters stands for as read."""
    try:
        graph = read(content, **options)
    except SubstreamError as error:
        candidates = [{"columns": it} for it in error.extra.get("candidates", ())]
        return error.detail, candidates + error.extra.get("remedies", [])
    return " ".join(graph.warnings), [{}, *(it for doubt in graph.doubts for it in doubt.remedies)]


@pytest.mark.parametrize("case", KINDS, ids=lambda case: case["kind"])
def test_a_sample_is_read_right_or_leads_to_its_remedy(case):
    content = zipped(case["content"]) if isinstance(case["content"], dict) else case["content"]
    right, upload = sorted(map(tuple, case["edges"])), case["upload"]
    words, offered = offers(content, **upload)
    if isinstance(case["settle"], dict):
        assert case["clue"] in words
        assert sorted(edges(content, **upload, **case["settle"])) == right
        assert any(sorted(edges(content, **upload, **remedy)) == right for remedy in offered)
    else:
        assert sorted(edges(content, **upload)) == right


def events(count):
    """The same events, with each fact in every form that a file below needs."""
    chance, time = random.Random(count), START
    for row in range(count):
        time += 60 * chance.randrange(1, 400)
        u, v = (row % 3, (row + 1) % 3) if row < 3 else chance.sample(range(3 + count // 8), 2)
        minutes, date = chance.randrange(25, 200), datetime.fromtimestamp(time, UTC)
        yield {
            "u": u,
            "v": v,
            "ann": f"p{u}",
            "bob": f"p{v}",
            "bank_u": u // 2,
            "bank_v": v // 2,
            "t": time,
            "minutes": minutes,
            "arrives": time + 60 * minutes,
            "next": time + 1,
            "iso": f"{date:%Y-%m-%d %H:%M}",
            "iso_end": f"{datetime.fromtimestamp(time + 60 * minutes, UTC):%Y-%m-%d %H:%M}",
            "y": date.year,
            "m": date.month,
            "d": date.day,
            "hhmm": 100 * date.hour + date.minute,
            "date": f"{date:%Y-%m-%d}",
            "compact": f"{date:%Y%m%d}",
            "h": date.hour,
            "min": date.minute,
            "days": (time - START) // 86_400,
            "stars": 1 + row * 3 % 5,
            "late": chance.randrange(40),
            "key": f"c{row}",
            "flake": 6 * 10**17 + 977 * row,
            "row": 3 * row + 11,
            "forum": f"r{row % 2}",
        }


def file_of(header, shape, count, mark):
    lines = [mark.join(str(event[it]) for it in shape.split()) for event in events(count)]
    return "\n".join([header.replace(",", mark)] * bool(header) + lines)


# The header, its columns, and the columns of the right edges.
AT_ONCE = [
    ("Origin,Dest,Year,Month,DayofMonth,DepTime", "ann bob y m d hhmm", "ann bob t next"),
    ("day,month,year,hour,minute,from,to", "d m y h min u v", "u v t next"),
    ("FL_DATE,DEP_TIME,ORIGIN,DEST", "date hhmm ann bob", "ann bob t next"),
    ("time,src,dst,date", "hhmm u v compact", "u v t next"),
    ("", "y m d hhmm ann bob", "ann bob t next"),
    ("day,from,to,timestamp", "days u v t", "u v t next"),
    ("time,from_bank,from_account,to_bank,to_account", "t bank_u ann bank_v bob", "ann bob t next"),
    ("", "u v flake t", "u v t next"),
    ("from,to,date,dep_delay", "u v iso late", "u v t next"),
    ("return_time,checkout_time,checkout_kiosk,return_kiosk", "iso_end iso ann bob", "ann bob t arrives"),
    (
        "lpep_pickup_datetime,lpep_dropoff_datetime,seats,PUZone_id,DOZone_id",
        "iso iso_end stars ann bob",
        "ann bob t arrives",
    ),
    ("DOLocationID,PULocationID,pickup_time,dropoff_time", "v u iso iso_end", "u v t arrives"),
    ("parent_author,author,created_utc", "bob ann t", "ann bob t next"),
    ("nr,punkte,von,an,zeit", "key stars ann bob t", "ann bob t next"),
    ("created_utc,comment,commenter,subreddit,op", "t key ann forum bob", "ann bob t next"),
    ("tid,likes,who,whom,stamp", "flake late u v t", "u v t next"),
    ("t,i,j", "row t u v", "u v t next"),
    ("from,to,when,weight", "key ann bob iso stars", "ann bob t next"),
]
BY_A_REMEDY = [
    ("sender,date,receiver,created_at", "u date v iso", "u v t next", "created_at"),
    ("second,day,src,dst", "t days u v", "u v t next", "second"),
    (
        "Wallet,Source Exchange,Wallet_2,Target Exchange,ts",
        "ann bank_u bob bank_v t",
        "ann bob t next",
        "Wallet",
    ),
    ("time,Sender Bank,IBAN,Receiver Bank,IBAN", "t bank_u ann bank_v bob", "ann bob t next", "IBAN"),
    ("from,to,delay,time", "u v late t", "u v t next", "delay"),
    ("travel_time,from,to,departure", "minutes ann bob iso", "ann bob t arrives", "transition_unit"),
    ("", "ann bob t stars", "ann bob t next", "columns"),
    ("out_time,in_time,from,to", "iso iso_end u v", "u v t arrives", "arrival"),
]


def right_edges(shape, count):
    source, target, departure, arrival = shape.split()
    return [(str(it[source]), str(it[target]), it[departure], it[arrival]) for it in events(count)]


@pytest.mark.parametrize(("count", "mark"), [(5, ","), (40, "\t"), (1500, ";")])
@pytest.mark.parametrize(("header", "shape", "right"), AT_ONCE)
def test_other_files_of_these_kinds_are_read_right_at_once(header, shape, right, count, mark):
    assert edges(file_of(header, shape, count, mark)) == right_edges(right, count)


@pytest.mark.parametrize(("count", "mark"), [(5, ","), (40, "\t"), (1500, ";")])
@pytest.mark.parametrize(("header", "shape", "right", "clue"), BY_A_REMEDY)
def test_other_files_of_these_kinds_are_one_remedy_from_right(header, shape, right, clue, count, mark):
    content = file_of(header, shape, count, mark)
    words, offered = offers(content)
    assert clue in words
    assert any(edges(content, **remedy) == right_edges(right, count) for remedy in offered)


@pytest.mark.parametrize("count", [3, 40, 1500])
@pytest.mark.parametrize(
    ("header", "shape"),
    [
        ("", "u v t"),
        ("", "t ann bob forum forum"),
        ("", "u v t minutes"),
        ("", "u v stars t"),
        ("source,target,time", "ann bob iso"),
        ("id,sender,receiver,timestamp,amount", "row u v t late"),
        ("from,to,departure,arrival", "ann bob iso iso_end"),
        ("start_station_id,end_station_id,started_at,ended_at", "u v iso iso_end"),
        ("from,to,time,duration_min", "u v iso minutes"),
        ("src_ip,src_port,dst_ip,dst_port,ts,src_bytes,dst_bytes", "ann row bob flake t late minutes"),
        ("from,to,time,from_team,to_team,updated_at", "u v iso bank_u bank_v iso_end"),
        ("src_ip,dst_ip,time,last_login,age1,age2", "u v iso iso_end minutes late"),
        ("source,target,timestamp,year,month,day", "u v t y m d"),
    ],
)
def test_an_ordinary_file_gets_no_warning(header, shape, count):
    assert read(file_of(header, shape, count, ",")).warnings == ()


def test_every_reading_on_offer_keeps_the_date_and_the_arrival():
    content = "date;dep;arr;a;b;c\n2024-03-01;10:00;10:20;x;y;z\n2024-03-02;11:00;11:20;y;z;x"
    _, offered = offers(content)
    assert len(offered) > 1
    for remedy in offered:
        assert edges(content, **remedy)[0][2:] == (START + 36_000, START + 37_200)


def test_rows_that_no_usual_delimiter_parts_are_offered_their_own():
    content = "1::2::5::1700000000\n2::3::4::1700000004"
    words, (remedy,) = offers(content)
    assert "`delimiter=:`" in words
    assert edges(content, **remedy)[0] == ("1", "2", 1_700_000_000, 1_700_000_001)


def test_a_rival_is_named_after_the_reading_that_was_taken_and_either_settles_it():
    content = "from,to,time,delay\na,b,5,3"
    graph = read(content)
    taken, rival = graph.doubts[0].remedies
    assert codes(graph) == ["rival_columns"] and taken == {"columns": graph.read_as["columns"]}
    assert edges(content, **taken) == edges_of(graph) != edges(content, **rival)
    assert read(content, **taken).warnings == read(content, **rival).warnings == ()


@pytest.mark.parametrize(
    "content",
    ["from,to,time,kind\n1,2,100,x,y\n4,2,120,x,y", "from,to,time,w\n1,2,100,1,0\n2,4,120,1,0\n4,7,130,1,0"],
)
def test_a_further_cell_at_the_end_is_not_taken_for_a_row_name(content):
    assert edges(content)[0] == ("1", "2", 100, 101)

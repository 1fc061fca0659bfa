import gzip

import pytest

from substream.reading.options import ReadLimits, ReadOptions
from substream.reading.pipeline import preview
from tests.reading.reads import CHAIN, CHAIN_CSV, edges, read, refusal, tarred, warned, zipped

pytestmark = pytest.mark.parametrize("pack", [zipped, tarred])


def test_matching_files_are_read_as_one_each_under_its_own_header(pack):
    files = {
        "log/README.txt": b"About these days",
        "log/day_0.txt": b"",
        "log/day_1.txt": b"from,to,time\na,b,1",
        "log/day_2.txt": b"from,to,time\n",
        "log/day_3.txt": gzip.compress(b"time;note;to;from\n2;hello;c;b\n"),
        "log/day_4.txt": b"c,d,3\n",
        "log/people.csv": b"id,name\n",
    }
    for pattern in ("*.txt", "day_*", "log/day*.txt"):
        assert edges(pack(files), member=pattern) == [*CHAIN, ("c", "d", 3, 4)]
    assert read(pack(files), member="*.txt").read_as["files"] == 3
    assert preview(pack(files), ReadOptions(member="*.txt"))["rows"] == [["a", "b", "1"]]


@pytest.mark.parametrize(
    "names", [["mon.csv", "tue.csv"], ["2024-03-01.tsv", "2024-03-02.tsv", "people.tsv"]]
)
def test_the_refusal_offers_the_pattern(pack, names):
    content = pack({name: b"id\n" if "people" in name else CHAIN_CSV for name in names})
    (remedy,) = refusal(content).extra["remedies"]
    assert f"member={remedy['member']}" in refusal(content).detail
    assert edges(content, **remedy) == CHAIN * 2


def test_a_fault_names_its_file(pack):
    content = pack({"1.csv": CHAIN_CSV, "2.csv": CHAIN_CSV + b"c,d,never\n"})
    error = refusal(content, member="*")
    assert (error.extra["file"], error.extra["line"]) == ("2.csv", 4) and error.detail.startswith(
        "2.csv: line 4"
    )
    assert warned(read(content, member="*", on_error="skip"), "2.csv: line 4")
    assert (
        "2.csv: The header lacks 'time'"
        in refusal(pack({"1.csv": CHAIN_CSV, "2.csv": b"source,target,w\na,b,1"}), member="*").detail
    )
    assert refusal(content, member="*.txt").extra["parameter"] == "member"
    assert refusal(pack({"1.csv": b"", "2.csv": b""}), member="*").code == "empty_file"


def test_the_limits_hold_for_all_files_together(pack):
    content = pack({f"{day}.gz": gzip.compress(b"a b 1\n" * 5000) for day in range(4)})
    assert refusal(content, ReadLimits(unpacked_bytes=100_000), member="*").code == "unpacked_too_large"
    assert refusal(content, ReadLimits(edges=19_999), member="*").code == "too_many_edges"

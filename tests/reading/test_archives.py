import bz2
import gzip
import lzma
import zipfile

import pyarrow as pa
import pytest

from tests.reading.reads import CHAIN, CHAIN_CSV, edges, read, refusal, tarred, zipped

PACKERS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zstd": lambda content: pa.compress(content, "zstd", asbytes=True),
    "zip": lambda content: zipped({"data/contacts.csv": content}),
    "tar+bzip2": lambda content: tarred({"contacts.csv": content}),
    "tar+gzip": lambda content: tarred({"contacts.csv": content}, "gz"),
}
LONG = b"".join(b"%d %d %d\n" % (row % 97, row % 89, row) for row in range(20_000))


@pytest.mark.parametrize("kind", PACKERS)
def test_the_bytes_tell_how_a_file_is_packed(kind):
    content = PACKERS[kind](CHAIN_CSV)
    assert edges(content) == CHAIN
    assert read(content).read_as["compression"] == kind


@pytest.mark.parametrize("kind", ["gzip", "bzip2", "xz", "zstd"])
def test_joined_streams_are_read_to_the_end(kind):
    assert len(edges(PACKERS[kind](LONG) * 3)) == 60_000


@pytest.mark.parametrize("kind", PACKERS)
@pytest.mark.parametrize("share", [0.1, 0.7, 0.9999])
def test_a_cut_off_archive_is_never_read_as_a_smaller_graph(kind, share):
    content = PACKERS[kind](LONG)
    assert refusal(content[: int(len(content) * share)]).code == "bad_archive"


def test_a_changed_byte_is_noticed():
    content = zipped({"edges.txt": b"a b 1\n"}, zipfile.ZIP_STORED)
    assert refusal(content.replace(b"a b 1", b"a b 7")).code == "bad_archive"


def test_a_konect_archive_gives_its_out_file():
    files = {
        "mail/README.mail": b"About this network\n",
        "mail/meta.mail": b"name: Mail\n",
        "mail/ent.mail.name": b"Ann\nBob\n",
        "mail/out.mail": b"% asym positive\n% 2 3 3\n1 2  1 50\n2 3 4\t60\n",
    }
    assert edges(tarred(files)) == [("1", "2", 50, 51), ("2", "3", 60, 61)]


def test_notes_and_litter_beside_the_edges_are_passed_over():
    files = {"README.md": "hello", "__MACOSX/._calls.csv": "\0", ".DS_Store": "\0", "calls.csv": CHAIN_CSV}
    assert edges(zipped(files)) == CHAIN


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_one_of_several_files_is_chosen_with_member(pack):
    content = pack({"days/monday.csv": b"x,y,9", "days/tuesday.csv": CHAIN_CSV})
    assert refusal(content).extra["members"] == ["days/monday.csv", "days/tuesday.csv"]
    assert edges(content, member="tuesday.csv") == CHAIN
    assert refusal(content, member="friday.csv").extra["parameter"] == "member"


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_a_member_s_name_never_reaches_the_file_system(pack, tmp_path, monkeypatch):
    (inner := tmp_path / "inner").mkdir()
    monkeypatch.chdir(inner)
    for name in ("../escaped.csv", str(tmp_path / "absolute.csv")):
        assert edges(pack({name: CHAIN_CSV})) == CHAIN
    assert list(tmp_path.rglob("*")) == [inner]

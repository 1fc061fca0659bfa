"""A data folder of each storage format, as the release that wrote it left it. Never write these again."""

import json
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

import substream
from substream.storage.check import faults
from substream.storage.folder import load
from substream.storage.manifest import FORMAT, read_manifest
from tests.processes import Server, until

FORMATS = Path(__file__).parent / "formats"


@contextmanager
def serving(number, folder):
    shutil.copytree(FORMATS / str(number) / "data", folder / "data")
    with Server(folder) as server:
        until(lambda: server.get("accepted").is_success)  # its upload was still queued
        for url, answer in json.loads((FORMATS / str(number) / "answers.json").read_text()).items():
            found = server.http.get(url).json()
            assert {field: found[field] for field in answer} == answer, url
        yield server


def test_each_format_has_a_folder():
    assert sorted(int(it.name) for it in FORMATS.iterdir()) == list(range(1, FORMAT + 1))


def test_a_folder_of_format_2_opens_answers_and_keeps_its_rules(tmp_path):
    with serving(2, tmp_path) as server:
        assert server.append("mail", "from,to,time\nx,y;z,9\n").json()["vertices"] == 6


def test_a_folder_of_format_1_opens_answers_and_can_be_changed(tmp_path):
    with serving(1, tmp_path) as server:
        assert server.upload("deleted", "a b 1\n")["version"] == 2
        for name in ("Ferries", "town", "wide"):
            before = server.ask(name)
            rows = "source,target,time\nx,y,1748930000\n"
            after = server.http.post(f"/v1/graphs/{name}/edges?wait=200", content=rows).json()
            assert after["version"] == before["version"] + 1 and after["vertices"] == before["vertices"] + 2
    for folder in ("+ferries", "town", "wide"):
        assert not list(faults(load(tmp_path / "data" / "graphs" / folder, thorough=True).contents))


@pytest.mark.parametrize(
    ("text", "options", "number"),
    [
        ("from,to,date,time\na,b,2024-03-01,09:05", {}, 1),
        ("from,to,date,time\na,b,2024-03-01,905", {}, 2),
        ("from,to,year,month,day\na,b,2024,3,1", {}, 2),
        ("a b 45000", {"date_format": "serial"}, 2),
        ("a b 1", {"bipartite": True}, 2),
    ],
)
def test_a_graph_whose_appends_an_older_release_would_misread_has_format_2(tmp_path, text, options, number):
    substream.read(text.encode(), **options).save(tmp_path / "graph")
    assert read_manifest(tmp_path / "graph")["format"] == number
    assert substream.Graph.open(tmp_path / "graph").append(text.encode()).describe()["edges"] == 2

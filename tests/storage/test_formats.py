"""A data folder of each storage format, as the release that wrote it left it. Never write these again."""

import json
import shutil
from pathlib import Path

import pytest

from substream.storage.check import faults
from substream.storage.folder import load
from substream.storage.manifest import FORMAT
from tests.processes import Server, until

FORMATS = Path(__file__).parent / "formats"


@pytest.mark.parametrize("number", range(1, FORMAT + 1))
def test_a_stored_folder_opens_answers_and_can_be_changed(tmp_path, number):
    shutil.copytree(FORMATS / str(number) / "data", tmp_path / "data")
    answers = json.loads((FORMATS / str(number) / "answers.json").read_text())
    with Server(tmp_path) as server:
        until(lambda: server.get("accepted").is_success)  # its upload was still queued
        for url, answer in answers.items():
            found = server.http.get(url).json()
            assert {field: found[field] for field in answer} == answer, url
        assert server.upload("deleted", "a b 1\n")["version"] == 2
        for name in ("Ferries", "town", "wide"):
            before = server.ask(name)
            rows = "source,target,time\nx,y,1748930000\n"
            after = server.http.post(f"/v1/graphs/{name}/edges?wait=200", content=rows).json()
            assert after["version"] == before["version"] + 1 and after["vertices"] == before["vertices"] + 2
    for folder in ("+ferries", "town", "wide"):
        assert not list(faults(load(tmp_path / "data" / "graphs" / folder, thorough=True).contents))

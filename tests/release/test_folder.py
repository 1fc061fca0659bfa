"""A data folder that commit 17b6421 wrote, with that commit's answers. Never write it again.

Its open jobs are an append with a key, a ranking that is queued, and one with a third of its shards done.
"""

import json
import shutil
from pathlib import Path

from tests.processes import Server

FOLDER = Path(__file__).parent / "folder"
ANSWERS = json.loads((FOLDER / "answers.json").read_text())


def assert_holds(found, released):
    assert {field: found[field] for field in released} == released


def test_kept_rankings_are_served_with_no_worker(tmp_path):
    shutil.copytree(FOLDER / "data", tmp_path / "data")
    with Server(tmp_path, "--workers", "0") as server:
        for url, answer in ANSWERS["kept"].items():
            assert_holds(server.http.get(f"{url}&wait=0").json(), answer)


def test_open_jobs_finish_and_an_append_keeps_its_key(tmp_path):
    shutil.copytree(FOLDER / "data", tmp_path / "data")
    with Server(tmp_path) as server:
        for job, answer in ANSWERS["queued"].items():
            assert_holds(server.http.get(server.job({"id": job})["result_url"]).json(), answer)
        again = server.http.post(
            "/v1/graphs/growing/edges?wait=200", content="c d 3\n", headers={"Idempotency-Key": "once"}
        )
        assert again.status_code == 200 and server.ask("growing")["edges"] == 3

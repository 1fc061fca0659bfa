"""What people see, under a real terminal."""

import json
import signal

from tests.cli.shell import Terminal, output, screen
from tests.client.outages import held_up
from tests.client.proxy import PASS, Proxy, Reply
from tests.processes import FERRIES

PATH = [
    "vertex       arrival           wait  departure",
    "Alder Quay                           2025-06-02 06:50",
    "Gull Point   2025-06-02 07:35   10m  2025-06-02 07:45",
    "Heron Flats  2025-06-02 08:05    3m  2025-06-02 08:08",
    "Tern Rock    2025-06-02 08:48",
    "3 edges, 1h 58m from departure to arrival. Times are in UTC.",
]


def test_a_file_and_the_service_give_the_same_table(service):
    assert screen("path", FERRIES, "Alder Quay", "Tern Rock") == PATH
    assert screen("path", "ferries", "Alder Quay", "Tern Rock", url=service.url) == PATH


def test_a_ranking_has_bars_that_fit_and_says_what_is_left_out(service, name):
    service.upload(name, ("from,to,time\n" + "".join(f"v{at},v{at + 1},{at}\n" for at in range(30))).encode())
    header, first, *others, last = screen("rank", name, "--measure", "reach", url=service.url, COLUMNS=31)
    assert (header, first) == ("rank  vertex  reach", "   1  v0         30  ██████████")
    assert len(others) == 19 and last == "31 vertices. The first 20 are shown; --limit sets how many."


def test_ids_stay_text(service, name):
    ids = ["[red]a[/] :smile:", "b\x1b]0;title\x07", "c\x9b2J\u202e", "東京"]
    edges = [{"source": "x", "target": it, "time": 1} for it in ids]
    service.upload(name, json.dumps({"edges": edges}).encode())
    assert screen("distances", name, "x", url=service.url)[1:5] == [
        "[red]a[/] :smile:             1",
        "b\\u001b]0;title\\u0007         1",
        "c\\u009b2J\\u202e               1",
        "東京                          1",
    ]
    [line] = screen("distances", name, "x", "--format", "json", url=service.url, PYTHONIOENCODING="ascii")
    assert line.isascii() and [row["vertex"] for row in json.loads(line)["results"]] == ids


def test_the_bar_tells_the_time_remaining_and_is_then_erased(service, name):
    job = {"id": "1", "status": "running", "phase": "indexing", "progress": 0.4, "remaining_seconds": 89.5}
    kind = [("content-type", "application/json")]
    with Proxy(service.url) as proxy, held_up(service) as go_on:
        proxy.faults = [PASS, *[Reply(200, kind, json.dumps(job).encode())] * 10**5]
        with Terminal("upload", FERRIES, name, url=proxy.url) as terminal:
            terminal.wait_for("indexing.* 40%.*1m 30s left")
            go_on()
            [real] = service.http.get("/v1/jobs", params={"graph": name}).json()["results"]
            proxy.faults[:] = [Reply(200, kind, json.dumps(service.job(real)).encode())]
            header, row = terminal.finish()
    assert header.split()[:4] == ["name", "version", "vertices", "edges"]
    assert row.split()[:4] == [name, "1", "12", "156"]


def test_ctrl_c_cancels_an_upload_and_jobs_cancels_any_other(service, name):
    with held_up(service):
        with Terminal("upload", FERRIES, name, url=service.url) as terminal:
            terminal.wait_for("queued")
            terminal.process.send_signal(signal.SIGINT)
            assert terminal.finish(130) == ["substream: Interrupted."]
        job = service.put(name, FERRIES, wait=0).json()
        output("jobs", "--cancel", job["id"], url=service.url)
    rows = screen("jobs", "--graph", name, url=service.url)[1:]
    assert [row.split()[1:4] for row in rows] == [["upload", name, "cancelled"]] * 2


def test_the_first_run_says_that_it_compiles_and_can_be_interrupted(tmp_path):
    with Terminal("rank", FERRIES, NUMBA_CACHE_DIR=tmp_path) as terminal:
        terminal.wait_for("compiling, on the first run only")
        terminal.process.send_signal(signal.SIGINT)
        assert terminal.finish(130) == ["substream: Interrupted."]

"""What programs get: CSV and JSON, the same from a file as from the service."""

import csv
import json
import subprocess

import substream
from tests.cli.shell import one_line, output, run
from tests.processes import FERRIES, SUBSTREAM, environment

CHAIN = "from,to,time\n" + "".join(f"={at},={at + 1},{at}.5\n" for at in range(150))


def test_a_ranking_has_all_rows_and_is_safe_for_spreadsheets(service, name):
    uploaded = output("upload", "-", name, "--undirected", "--url", service.url, input=CHAIN.encode())
    assert uploaded.splitlines()[1] == f"{name},1,151,300,false,0.5,150.5,,"
    local = output("rank", "-", "--undirected", "--direction", "in", input=CHAIN.encode())
    assert local == output("rank", name, "--direction", "in", url=service.url)
    rows = list(csv.DictReader(local.splitlines()))
    assert len(rows) == 151 and all(row["vertex"].startswith("'=") for row in rows)


def test_a_path_from_a_saved_graph_is_the_services_json(service, tmp_path):
    substream.read(FERRIES).save(tmp_path / "saved")
    asked = ["Alder Quay", "Tern Rock", "--metric", "hops", "--start", "2025-06-02T09:00", "--format", "json"]
    local = json.loads(output("path", tmp_path / "saved", *asked, url=service.url))
    remote = json.loads(output("path", "ferries", *asked, "--url", service.url))
    assert local["edges"] and remote == {"graph": "ferries", "version": 1} | local


def test_flags_reach_the_service_as_parameters(service):
    flags = ["--target", "Tern Rock", "--max-wait", "10m", "--max-distance", "2h", "--limit", "3"]
    asked = {"target": "Tern Rock", "max_wait": "10m", "max_distance": "2h", "limit": 3, "format": "csv"}
    assert (
        output("distances", "ferries", *flags, url=service.url)
        == service.get("ferries", "distances", **asked).text
    )


def test_an_upload_is_named_after_its_file_and_then_listed(service, name, tmp_path):
    file = tmp_path / f"{name} (2).csv"
    file.write_text("from,to,time\na,b,1\nb,c,soon\nb,c,3\n" + "c,d,4\n" * 20)
    assert "--on-error skip" in one_line(run("upload", file, url=service.url))
    done = run("upload", file, "--on-error", "skip", "--format", "json", url=service.url)
    assert json.loads(done.stdout) == service.ask(f"{name}-2")
    assert done.stderr.startswith("substream: warning: ")
    assert f"\n{name}-2,1,4,22,true,1,5,,\n" in output("graphs", url=service.url)
    jobs = csv.DictReader(output("jobs", "--graph", f"{name}-2", url=service.url).splitlines())
    assert [(job["status"], job["error"]) for job in jobs] == [("succeeded", ""), ("failed", "bad_row")]


def test_a_closed_pipe_is_one_line(service):
    command = [SUBSTREAM, "graphs", "--url", service.url, "--format", "json"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=environment()
    ) as process:
        process.stdout.close()
        assert process.stderr.read() == b"substream: The pipe was closed before all was written.\n"
    assert process.returncode == 141

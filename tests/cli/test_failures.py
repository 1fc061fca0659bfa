import json
import shlex

import pytest

from substream import SubstreamError
from tests.cli.shell import one_line, run
from tests.client.outages import deaf_url
from tests.client.proxy import Proxy, Reply
from tests.processes import FERRIES


@pytest.mark.parametrize("arguments", [["--help"], [], ["rank", "-h"]])
def test_help_imports_nothing_slow(arguments):
    done = run(*arguments, PYTHONPROFILEIMPORTTIME=1)
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert done.returncode == 0 and "Rank the vertices" in done.stdout and "typer" in imported
    assert not imported & {"numba", "numpy", "pyarrow", "httpx", "rich", "fastapi", "pydantic"}


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["rank", "absent.csv"], 1, "'absent.csv' does not exist"),
        (["rank", "docs"], 1, "is a folder"),
        (["rank", FERRIES, "--limt", "3"], 2, "--limit"),
        (["path", FERRIES, "a", "b", "--metric", "best"], 2, "'hops'"),
        (["distances", FERRIES], 2, "SOURCE or --target"),
        (["upload", "-"], 2, "a name"),
    ],
)
def test_a_slip_is_one_line(arguments, status, words):
    assert words in one_line(run(*arguments), status)


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["upload", "absent\x1b[2J\n.csv"], 1, "absent\\u001b[2J\\u000a.csv: No such file"),
        (["upload", FERRIES], 1, "Add --replace to"),
        (["rank", "absent"], 1, "`substream graphs` lists"),
        (["rank", "ferries", "--undirected"], 2, "--undirected is for reading a file"),
        (["path", "ferries", "Alder Qay", "Tern Rock"], 1, "Alder Quay"),
    ],
)
def test_a_refusal_is_one_line_in_the_commands_own_terms(service, arguments, status, words):
    assert words in one_line(run(*arguments, url=service.url), status)


def test_an_absent_service_is_one_line():
    with deaf_url() as url:
        assert f"Cannot reach {url}" in one_line(run("jobs", "--url", url))


def test_the_key_is_sent_and_asked_for_by_its_variable(service):
    with Proxy(service.url) as proxy:
        proxy.faults = [Reply(401, body=json.dumps(SubstreamError("unauthorized", "No.").problem()).encode())]
        assert "SUBSTREAM_API_KEY" in one_line(run("graphs", url=proxy.url, read_key="old"))
    assert proxy.seen[0][2]["authorization"] == "Bearer old"


def test_a_warning_s_remedies_are_flags_that_can_be_pasted(service, name):
    rows = b"from,to,date,duration,event\na,b;c,2024-03-01 10:00,5,add\n"
    rows += b"a,b,2024-03-01 11:00,5,drop\nb,c,2024-03-01 12:00,5,re new\n"
    done = run("upload", "-", name, input=rows, url=service.url)
    flags = ["--split ';'", "--where event:add", "--where 'event:re new'", "--transition-unit m"]
    assert done.returncode == 0 and [it for it in flags if it not in done.stderr] == []
    settled = run(
        "upload", "-", name, "--replace", *shlex.split(" ".join(flags)), input=rows, url=service.url
    )
    assert (settled.returncode, settled.stderr, service.ask(name)["edges"]) == (0, "", 3)

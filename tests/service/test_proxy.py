"""Behind a real nginx, as it is configured by default, under a path prefix."""

import os
import re
import shutil
from contextlib import contextmanager, suppress

import httpx
import pytest
from playwright.sync_api import expect, sync_playwright
from pydantic import ValidationError

import substream
from benchmarks.service import free_port
from substream_app.settings import Settings
from tests.processes import FERRIES, Api, Process, Server, code_of, until
from tests.shared_data import require

KEY, READ, PREFIX = "proxy-key", "proxy-read-key", "/tools/graphs"
NGINX = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
CONFIGURATION = """
daemon off; master_process off; pid nginx.pid; events {{}}
http {{
    access_log off; client_max_body_size 0;
    client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
    server {{ listen 127.0.0.1:{port}; location {prefix}/ {{ proxy_pass {upstream}; }} }}
}}
"""


@contextmanager
def nginx(folder, upstream):
    """Its address. It takes the prefix off if `upstream` ends with a slash."""

    def answers():
        with suppress(httpx.TransportError):
            return httpx.get(f"http://127.0.0.1:{port}", trust_env=False)

    require(NGINX, "nginx is not installed")
    port = free_port()
    (folder / "nginx.conf").write_text(CONFIGURATION.format(port=port, prefix=PREFIX, upstream=upstream))
    with Process([NGINX, "-p", folder, "-c", "nginx.conf", "-e", "stderr"], folder / "nginx.log"):
        until(answers)
        yield f"http://127.0.0.1:{port}"


@pytest.fixture(scope="module")
def prefixed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefixed")
    with Server(folder, path_prefix=f"{PREFIX}/", api_key=KEY, read_key=READ) as server:
        server.upload("ferries", FERRIES)
        yield server


@pytest.fixture(scope="module", params=["/", ""], ids=["prefix taken off", "prefix passed on"])
def site(request, prefixed, tmp_path_factory):
    with nginx(tmp_path_factory.mktemp("nginx"), prefixed.url + request.param) as url:
        yield url


def test_links_keep_the_prefix(site, name):
    api, outside = Api().connect(site + PREFIX, KEY), Api().connect(site, KEY).http
    job = outside.get(api.put(name, "a b 1\n", wait=0).headers["location"], params={"wait": 200}).json()
    assert outside.get(job["result_url"]).json()["name"] == name
    assert api.put(name, "a b 1\n", replace=True).headers["location"] == job["result_url"]
    api.ask(name, "ranking")
    (latest,) = api.http.get("/v1/jobs", params={"graph": name, "limit": 1}).json()["results"]
    assert outside.get(latest["result_url"]).json()["total"] == 2
    assert api.http.get("/openapi.json").json()["servers"] == [{"url": PREFIX}]


def test_the_prefix_does_not_switch_off_the_key(site, prefixed):
    for base in (site + PREFIX, prefixed.url, prefixed.url + PREFIX, prefixed.url + 2 * PREFIX):
        stranger = Api().connect(base).http
        for path in ("/v1/graphs", "/metrics", "/v1/graphs/ferries/distances?source=Alder+Quay&limit=1"):
            assert code_of(stranger.get(path), 401) == "unauthorized"
    reader = Api().connect(site + PREFIX, READ)
    assert code_of(reader.append("ferries", "a b 1\n"), 403) == "forbidden"
    assert reader.ask("ferries", "distances", source="Alder Quay", limit=1)["reached"] == 11


def test_head_answers_as_get_does_without_a_body(prefixed):
    for path in ("/health", "/ready", "/", "/docs", "/v1/graphs/ferries"):
        head, get = prefixed.http.head(path), prefixed.http.get(path)
        assert (head.status_code, head.content) == (200, b"")
        assert int(head.headers["content-length"]) == len(get.content)
    assert prefixed.http.get(PREFIX).headers["location"] == f"{PREFIX}/"


def test_the_client_asks_about_a_thousand_long_ids(site, name):
    ids = [f"{number:064d}" for number in range(1001)]
    rows = "".join(f"{ids[it]} {ids[it + 1]} {it}\n" for it in range(1000)).encode()
    with (
        substream.Client(site + PREFIX, key=KEY) as owner,
        substream.Client(site + PREFIX, key=READ) as reader,
    ):
        owner.upload(name, rows, columns="source,target,time")
        remote, local = reader.graph(name), substream.read(rows, columns="source,target,time")
        assert list(remote.closeness(ids[1:])) == list(local.closeness(ids[1:]))
        assert list(remote.distances(ids[:1000], start=0.5)) == list(local.distances(ids[:1000], start=0.5))


def test_a_browser_gets_the_reference_and_with_no_key_the_dashboard(prefixed, service, tmp_path, name):
    require(shutil.which("chromium"), "chromium is not on PATH")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=shutil.which("chromium")) as browser,
    ):
        page = browser.new_page()
        with nginx(tmp_path, f"{prefixed.url}/") as url:
            page.goto(f"{url}{PREFIX}/docs")
            expect(page.get_by_text("List the graphs")).to_be_visible(timeout=60_000)
        service.upload(name, "a b 1\n")
        with nginx(tmp_path, f"{service.url}/") as url:
            page.goto(f"{url}{PREFIX}/")
            expect(page.get_by_role("link", name=re.compile(name)).first).to_be_visible(timeout=60_000)
            deleting = f"fetch('v1/graphs/{name}', {{method: 'DELETE'}}).then(it => it.status)"
            assert page.evaluate(deleting) == 204


@pytest.mark.parametrize("prefix", ["/v1", "docs/api", "/a/../b", "/a b", "https://example.org/a", '/"><b>'])
def test_a_prefix_that_could_be_misread_is_refused(prefix):
    with pytest.raises(ValidationError):
        Settings(path_prefix=prefix)

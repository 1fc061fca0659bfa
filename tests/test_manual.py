"""The examples of the README, the guides and the reference run, and print what they say."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from substream_app.main import create_api
from substream_app.settings import Settings
from tests.processes import PROJECT, Server, environment

EXAMPLE = re.compile(r"```(sh|python)\n(.*?)```\n(?:```(?:csv|json|text)\n(.*?)```)?", re.DOTALL)
PAGES = [*PROJECT.glob("*.md"), *sorted((PROJECT / "docs").rglob("*.md"))]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    shutil.copytree(PROJECT / "examples", folder / "examples")
    settings = environment()
    settings["PATH"] = f"{Path(sys.executable).parent}:{settings['PATH']}"
    with Server(folder) as server:

        def run(language, code):
            code = re.sub(r"(http://)?(localhost|127\.0\.0\.1):8000", server.url, code)
            strict = 'curl() { command curl --noproxy "*" --silent --fail-with-body "$@"; }\n'
            command = (
                [sys.executable, "-c", code]
                if language == "python"
                else ["bash", "-eo", "pipefail", "-c", strict + code]
            )
            done = subprocess.run(command, cwd=folder, env=settings, capture_output=True, text=True)
            assert done.returncode == 0, code + done.stdout + done.stderr
            return done.stdout

        yield run


@pytest.mark.parametrize(
    "page", ["README.md", "docs/api.md", *(f"docs/guides/{it}.md" for it in ("contacts", "gtfs", "measures"))]
)
def test_a_pages_examples_print_what_it_shows(run, page):
    examples = EXAMPLE.findall((PROJECT / page).read_text())
    assert any(shown for _, _, shown in examples)
    for language, code, shown in examples:
        printed = run(language, code)
        assert not shown or printed.strip() == shown.strip(), code


def test_the_python_pages_examples_print_what_their_comments_say(run):
    for _, code, _ in EXAMPLE.findall((PROJECT / "docs" / "python.md").read_text()):
        printed = run("python", code).replace("\n", ", then ")
        assert all(said in printed for said in re.findall(r"print\(.*  # (.*)", code)), printed


def test_every_routes_example_works(run):
    operations = [it for path in create_api().openapi()["paths"].values() for it in path.values()]
    commands = [re.search("`(curl .*)`", it["description"])[1] for it in operations]
    upload = commands[0].replace("?", "?replace=true&")
    for command in commands:
        job = re.search('"id":"(.*?)"', run("sh", f"{upload} >/dev/null; curl localhost:8000/v1/jobs"))[1]
        run("sh", (upload if command == commands[0] else command).replace("JOB", job))


def test_every_setting_is_in_the_manual():
    page = (PROJECT / "docs" / "operations.md").read_text()
    assert [name for name in Settings.model_fields if f"`{name.upper()}`" not in page] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall("^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", it).lower().replace(" ", "-") for it in headings]

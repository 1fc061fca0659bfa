"""The package as users get it, installed outside the checkout."""

import os
import shutil
import site
import subprocess
import sys

import pytest

import substream
from substream.warm_up import warm_up
from tests.processes import FERRIES, PROJECT, Server, environment
from tests.shared_data import require

PIP = [sys.executable, "-m", "pip", "--quiet"]
THEIR_PROGRAM = """
import app.main, workers.tasks, substream
print(app.main.owner, workers.tasks.owner, substream.__version__)
"""


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def new_environment(folder):
    """It borrows our dependencies, but not the .pth file that leads to the checkout."""
    run(sys.executable, "-m", "venv", "--without-pip", folder)
    (packages,) = folder.glob("lib/python*/site-packages")
    (packages / "dependencies.pth").write_text(site.getsitepackages()[0])
    return folder / "bin" / "python", packages


def their_project(folder):
    """With the folders that a FastAPI project usually has."""
    for module in ("app/main.py", "workers/tasks.py"):
        (folder / module).parent.mkdir(parents=True)
        (folder / module).write_text("owner = 'theirs'")
        (folder / module).with_name("__init__.py").touch()
    (folder / "pyproject.toml").write_text(
        'project = {name = "theirs", version = "1"}\n'
        'build-system = {requires = ["hatchling"], build-backend = "hatchling.build"}\n'
        'tool.hatch.build.packages = ["app", "workers"]\n'
    )
    return folder


def test_a_wheel_and_an_install_from_git_serve_beside_a_users_own_app_and_workers(tmp_path):
    require((PROJECT / ".git").exists(), "this is not a git checkout")
    python, packages = new_environment(tmp_path / "venv")
    run(*PIP, "wheel", "--no-deps", "--wheel-dir", tmp_path, PROJECT)
    theirs, installed = their_project(tmp_path / "theirs"), []
    for source in (next(tmp_path.glob("*.whl")), f"git+file://{PROJECT}"):
        run(*PIP, "--python", python, "install", "--no-deps", "--force-reinstall", source)
        (record,) = packages.glob("substream-*/RECORD")
        assert all(
            line.startswith(("substream", "../../../bin/substream,")) for line in record.read_text().split()
        )
        assert "License-Expression: MIT" in record.with_name("METADATA").read_text()
        assert "The Substream authors" in (record.parent / "licenses" / "LICENSE").read_text()
        run(*PIP, "--python", python, "install", "--no-deps", theirs)
        assert run(python, "-c", THEIR_PROGRAM, cwd=tmp_path) == f"theirs theirs {substream.__version__}\n"
        command = python.with_name("substream")
        assert run(command, "--version") == f"substream {substream.__version__}\n"
        installed.append({line.partition(",")[0] for line in record.read_text().split()})
    assert installed[0] == installed[1]
    printed = run(command, "distances", FERRIES, "Alder Quay", cwd=theirs, env=environment(PYTHONPATH=theirs))
    assert "Marram Sands,720" in printed
    folders = list(packages.glob("substream*/**/"))
    for folder in folders:
        folder.chmod(0o555)
    with Server(tmp_path, command=(command, "serve"), PYTHONPATH=theirs) as server:
        server.upload("ferries", FERRIES, replace=True)
        assert server.ask("ferries", "distances", source="Alder Quay")["reached"] == 11
        assert server.http.get("/dashboard/ferries.csv").content == FERRIES.read_bytes()
    assert not list(packages.rglob("*.nbi"))
    for folder in folders:
        folder.chmod(0o755)


NOTHING_IS_COMPILED = """
from numba.core import event
from substream.warm_up import warm_up

with event.install_recorder("numba:compile") as compiling:
    warm_up()
assert not compiling.buffer, ("compiled again", compiling.buffer[0][1].data)

import gc, tempfile, substream
from numba.core.dispatcher import Dispatcher
from substream.ranking import few_sources
from substream.ranking.ranker import MEASURES
from substream.sweeps import lineup
from tests import naive
from tests.random_graphs import cases

few_sources.SECONDS_PER_EDGE = -1
lineup._WORTH_BITS = lineup._HUB_BATCHES = lineup._HUB_STEPS_PER_VERTEX = 0

def signatures():
    return {(it.__name__, *it.overloads) for it in gc.get_objects() if type(it).__name__ == "CPUDispatcher"}

before = signatures()
for case in cases(40):
    with tempfile.TemporaryDirectory() as folder:
        case.graph.save(folder)
        for graph in (case.graph, substream.Graph.open(folder)):
            scope, vertex = case.scope() | {"block": case.vertices[1 : case.span % 4]}, case.vertex()
            for metric in naive.METRICS:
                list(graph.distances([vertex, case.vertex()], metric=metric, **scope))
                list(graph.distances(target=vertex, metric=metric, limit=1, **scope))
                list(graph.distances(vertex, metric=metric, via=True, **scope))
                list(graph.path(vertex, case.vertex(), metric=metric, **scope))
                list(graph.table(case.vertices, [vertex], metric=metric, **scope))
                for measure in MEASURES:
                    list(graph.ranking(measure=measure, metric=metric, direction="in", **scope))
                graph.closeness(case.vertices, metric=metric, floor=0.5, **scope)
            list(graph.timeline(vertex))
            graph.distances(vertex).to_arrow()
            graph.append([("new", vertex, case.time(1))], columns="source,target,time").erase("new")
assert signatures() == before, signatures() - before
"""


def test_a_second_start_compiles_nothing_and_no_request_does_after_it():
    warm_up()
    run(sys.executable, "-c", NOTHING_IS_COMPILED, cwd=PROJECT)


def test_an_upgrade_that_renames_a_kernels_argument_does_not_stumble_on_the_old_cache(tmp_path):
    module = shutil.copytree(PROJECT / "substream", tmp_path / "substream") / "model" / "texts.py"
    program = (
        "import pyarrow; from substream.model.texts import *; "
        "it = Texts.of(pyarrow.array(['a', 'b'])); print(find_all(it, it))"
    )
    for name in ("Texts", "Strings"):
        module.write_text(module.read_text().replace("Texts", name))
        settings = environment(NUMBA_CACHE_DIR=tmp_path / "cache")
        assert (
            run(sys.executable, "-c", program.replace("Texts", name), cwd=tmp_path, env=settings) == "[0 1]\n"
        )


@pytest.mark.skipif(not os.path.isdir("/proc"), reason="needs a folder that nobody can write to")  # noqa: PTH112
def test_without_a_writable_home_the_cache_is_a_private_temporary_folder(tmp_path):
    settings = environment(HOME="/proc/nobody", XDG_CACHE_HOME="", NUMBA_CACHE_DIR="", TMPDIR=tmp_path)
    found = run(
        sys.executable, "-c", "import substream.machine.jit as it; print(it.cache_folder())", env=settings
    )
    assert found.startswith(f"{tmp_path}/substream-{os.getuid()}/")

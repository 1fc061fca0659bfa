"""A service whose kernel cache is not complete."""

import shutil
import subprocess
import sys

import substream
from substream.machine.jit import cache_folder
from substream.warm_up import warm_up
from tests.processes import FERRIES, PROJECT, Server, until

THE_README_NEEDS_NO_MORE = """
import gc, substream
from substream.results.rendering import result_csv
from substream.warm_up import FIRST_STAGES

def signatures():
    kernels = [it for it in gc.get_objects() if type(it).__name__ == "CPUDispatcher"]
    return {(it.__name__, signature) for it in kernels for signature in it.overloads}

[work() for stage in FIRST_STAGES for work in stage]
before = signatures()
substream.read("examples/ferries.csv").save(folder)
list(result_csv(substream.Graph.open(folder).distances("Alder Quay", limit=3)))
assert signatures() == before, signatures() - before
"""


def test_the_first_stages_hold_the_readmes_upload_and_query(tmp_path):
    program = f"folder = {str(tmp_path)!r}{THE_README_NEEDS_NO_MORE}"
    done = subprocess.run([sys.executable, "-c", program], cwd=PROJECT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_it_answers_before_all_is_compiled_and_a_request_waits_for_what_it_lacks(tmp_path):
    warm_up()
    kernels = shutil.copytree(cache_folder(), tmp_path / "cache" / cache_folder().name)
    for path in (lacking := list(kernels.rglob("path_log.*"))):
        path.unlink()
    right = list(substream.read(FERRIES).path("Alder Quay", "Tern Rock"))
    with Server(tmp_path, NUMBA_CACHE_DIR=kernels.parent, max_query_seconds=0.5) as server:
        assert lacking and not server.events("kernels_ready")
        server.upload("ferries", FERRIES)
        assert server.ask("ferries", "path", source="Alder Quay", target="Tern Rock")["edges"] == right
        until(lambda: len(server.events("kernels_ready")) == 2, 400)
    assert list(kernels.rglob("path_log.*.nbc")) and not server.events("compiling_failed")

"""A cache that is damaged or cannot be written costs time and one line, and never an answer."""

import subprocess
import sys

from tests.processes import environment

PROGRAM = """
import resource, sys
from substream.machine.jit import kernel

@kernel
def double(number):
    return 2 * number

@kernel
def halve(number):
    return number / 2

if sys.argv[1:]:
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[1]),) * 2)
print(double(2), halve(3), sum(len(it.stats.cache_hits) for it in (double, halve)))
"""


def run(folder, *arguments):
    """How many kernels came from the cache, and the lines of complaint."""
    (folder / "program.py").write_text(PROGRAM)
    command, settings = (
        [sys.executable, "program.py", *arguments],
        environment(NUMBA_CACHE_DIR=folder / "cache"),
    )
    done = subprocess.run(command, cwd=folder, env=settings, capture_output=True, text=True)
    assert done.stdout.startswith("4 1.5 "), done.stderr
    return int(done.stdout.split()[2]), done.stderr.splitlines()


def test_damaged_files_are_dropped_and_written_again(tmp_path):
    assert run(tmp_path) == (0, [])
    next(tmp_path.rglob("*double*.nbi")).write_bytes(b"")
    code = next(tmp_path.rglob("*halve*.nbc"))
    code.write_bytes(code.read_bytes()[:100])
    hits, (line,) = run(tmp_path)
    assert hits == 0 and "damaged" in line
    assert run(tmp_path) == (2, [])


def test_a_cache_that_takes_no_more_is_bypassed(tmp_path):
    """A cap on file size fails writes as a full disk does: first of the code, and then of a folder."""
    _, (line,) = run(tmp_path, "2000")
    assert "cannot be written" in line and not list(tmp_path.rglob("*.nb?"))
    (kernels,) = (tmp_path / "cache").glob("*/*")
    kernels.rmdir()
    kernels.touch()
    _, (line,) = run(tmp_path)
    assert "cannot be written" in line and not list(tmp_path.rglob("*.nb?"))

"""The library speaks to a person at a terminal or in a notebook, and never to a pipe."""

import os
import pty
import subprocess
import sys

import nbformat
import pytest
from nbclient import NotebookClient

from tests.processes import PROJECT, environment

LONG_RANKING = """
import substream, substream.notices
substream.notices._QUIET_SECONDS = 0
graph = substream.read("examples/ferries.csv")
"""
COMPILING = """
import numpy, substream.graph
from substream.model.texts import find
for kind in (numpy.int16, numpy.int32):
    find(numpy.array([0, 1], kind), numpy.frombuffer(b"a", numpy.uint8), b"a")
"""


def said(program, on_terminal=True, **settings):
    ours, theirs = pty.openpty() if on_terminal else os.pipe()
    subprocess.run(
        [sys.executable, "-c", program], stderr=theirs, cwd=PROJECT, env=environment(**settings), check=True
    )
    os.write(theirs, b".")
    try:
        return os.read(ours, 2**16).decode().removesuffix(".")
    finally:
        os.close(ours)
        os.close(theirs)


def test_compiling_is_announced_once(tmp_path):
    assert said(COMPILING, NUMBA_CACHE_DIR=tmp_path).count("compiling") == 1
    assert said(COMPILING, NUMBA_CACHE_DIR=tmp_path) == ""


def test_the_programs_own_kernels_are_left_alone():
    program = "import numba, substream.graph; exec('one = lambda: 1', own := {}); numba.njit(own['one'])()"
    assert said(program) == ""


def test_a_long_ranking_shows_a_bar_and_leaves_nothing():
    assert "preparing [---" in (text := said(LONG_RANKING + "graph.ranking()")) and text.endswith(" \r")


@pytest.mark.parametrize(
    ("asked", "settings"), [("progress=None", {}), ("", {"quiet": 1}), ("", {"on_terminal": False})]
)
def test_it_can_be_told_not_to(asked, settings):
    assert said(f"{LONG_RANKING}graph.ranking({asked})", **settings) == ""


def test_the_tour_runs_and_a_notebook_gets_tables_charts_and_a_bar(tmp_path, monkeypatch):
    for setting in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(setting, str(tmp_path))
    tour = nbformat.read(PROJECT / "examples" / "tour.ipynb", 4)
    nbformat.validate(tour)
    tour.cells.append(nbformat.v4.new_code_cell(LONG_RANKING.replace("examples/", "") + "graph.ranking();"))
    NotebookClient(tour, timeout=600, resources={"metadata": {"path": PROJECT / "examples"}}).execute()
    *shown, bar = (cell.outputs for cell in tour.cells if cell.cell_type == "code")
    kinds = [kind for outputs in shown for it in outputs for kind in it.get("data", ["stream"])]
    assert kinds.count("image/png") == 3 and kinds.count("text/html") >= 3 and "stream" not in kinds
    assert "preparing [" in "".join(it.text for it in bar)

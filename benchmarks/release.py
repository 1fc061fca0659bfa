"""The first release's library, in a process of its own, as a peer."""

import json
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from benchmarks.graphs import SCRATCH, Public

COMMIT = "17b6421"
_PROGRAM = """
import functools, json, sys, time, substream
read = functools.cache(substream.read)
for line in sys.stdin:
    path, columns, directed, asked = json.loads(line)
    graph = read(path, columns=columns, directed=directed)
    began = time.perf_counter()
    scores = graph.ranking(**asked).to_arrow().columns[-1]
    print(json.dumps([time.perf_counter() - began, scores.to_pylist()]), flush=True)
"""


class Release(ExitStack):
    def __init__(self) -> None:
        super().__init__()
        folder = SCRATCH / COMMIT
        if not folder.exists():
            code = subprocess.check_output(
                ["git", "archive", COMMIT, "substream"], cwd=Path(__file__).parents[1]
            )
            folder.mkdir(parents=True)
            subprocess.run(["tar", "x"], input=code, cwd=folder, check=True)
        pipe, command = subprocess.PIPE, [sys.executable, "-c", _PROGRAM]
        self._process = self.enter_context(
            subprocess.Popen(command, stdin=pipe, stdout=pipe, cwd=folder, text=True)
        )

    def ranking(self, graph: Public, **asked: Any) -> tuple[float, list[float]]:
        """Its seconds, and its scores in order."""
        assert self._process.stdin and self._process.stdout
        print(
            json.dumps([str(graph.path), graph.columns, graph.directed, asked]),
            file=self._process.stdin,
            flush=True,
        )
        seconds, scores = json.loads(self._process.stdout.readline())
        return seconds, scores

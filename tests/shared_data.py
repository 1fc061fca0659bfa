"""The public graphs and their right answers, which lie beside the project and not in it."""

import json
import os
from pathlib import Path

import pytest

SHARED = Path(os.environ.get("SUBSTREAM_SHARED_DIR") or Path(__file__).parents[2] / "shared")
GRAPHS = [
    "askubuntu",
    "collegemsg",
    "digg",
    "hospital",
    "infectious",
    "kuopio",
    "mathoverflow",
    "radoslaw",
    "venice",
]
MEASURED = ["collegemsg", "digg", "hospital", "infectious", "kuopio", "venice"]


def require(present, reason):
    """Skip where something outside the project is absent. In CI that is a failure."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def data_file(name):
    path = SHARED / "data" / name
    require(path.exists(), f"the public graph {name} is absent; set SUBSTREAM_SHARED_DIR")
    return path


def expected(graph):
    path = SHARED / "expected" / f"{graph}.json"
    require(path.exists(), f"the right answers for {graph} are absent; set SUBSTREAM_SHARED_DIR")
    return json.loads(path.read_text())

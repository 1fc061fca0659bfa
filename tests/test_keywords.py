"""Parameters are declared once, and still show wherever a user looks for them."""

import pydoc
import subprocess
import sys

import pytest

import substream
from substream.client import RemoteGraph
from substream.parameters.for_questions import Walks
from substream.parameters.keywords import members
from tests.processes import FERRIES, PROJECT


@pytest.mark.parametrize("owner", [substream.Graph, RemoteGraph])
def test_help_lists_each_keyword_with_its_meaning(owner):
    text = pydoc.render_doc(owner.distances, renderer=pydoc.plaintext)
    assert "**" not in text and "'fastest'" in text
    assert all(f"{name}: {about.help}" in text for name, about in members(Walks).items())


def test_an_unknown_keyword_or_choice_is_refused_by_name():
    with pytest.raises(TypeError, match=r"read\(\) got an unexpected keyword argument 'directd'"):
        substream.read(FERRIES, directd=False)
    with pytest.raises(substream.SubstreamError, match="Give one of out, in") as raised:
        substream.read(FERRIES).ranking(direction="up")
    assert raised.value.extra == {"parameter": "direction"}


def test_mypy_catches_a_mistyped_keyword_and_a_wrong_value(tmp_path):
    lines = [
        "import substream",
        "graph = substream.read('x', directed=False)",
        "graph.distances('a', max_wait='1h', metric='hops').reached",
        "substream.read('x', directd=False)",
        "graph.ranking(max_wiat=5)",
        "graph.path('a', 'b', metric='nearest')",
        "substream.Client().graph('g').distances('a', limt=1)",
    ]
    (program := tmp_path / "program.py").write_text("\n".join(lines))
    done = subprocess.run(
        [sys.executable, "-m", "mypy", program], cwd=PROJECT, capture_output=True, text=True
    )
    faulty = [int(line.split(":")[1]) for line in done.stdout.splitlines() if ": error:" in line]
    assert faulty == [4, 5, 6, 7], done.stdout

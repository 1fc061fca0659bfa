"""The layout that CONTRIBUTING.md describes."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter

import pytest

from substream.errors import CODES
from tests.processes import PROJECT

LIBRARY = PROJECT / "substream"
PACKAGES = [LIBRARY, PROJECT / "app" / "substream_app", PROJECT / "workers" / "substream_workers"]
ORDERS = {
    "": "substream substream_app substream_workers",
    "substream.": """errors terms parameters progress notices
        machine model results reading index versions storage passes sweeps ranking journeys queries
        client graph warm_up""",
    "substream.reading.": "options cells unpacking formats roles values heartbeat pipeline",
}


def imports_by_module():
    """Also those inside functions and for type checkers."""
    found = {}
    for package in PACKAGES:
        for path in package.rglob("*.py"):
            names = set()
            for node in ast.walk(ast.parse(path.read_text())):
                if isinstance(node, ast.ImportFrom):
                    assert not node.level, path
                    names |= {f"{node.module}.{it.name}" for it in node.names}
                elif isinstance(node, ast.Import):
                    names |= {it.name for it in node.names}
            module = ".".join(path.relative_to(package.parent).with_suffix("").parts)
            found[module.removesuffix(".__init__")] = names
    return {
        module: {name if name in found else name.rpartition(".")[0] or name for name in names}
        for module, names in found.items()
    }


IMPORTS = imports_by_module()


@pytest.mark.parametrize("within", ORDERS)
def test_each_part_imports_only_from_those_before_it(within):
    def place(module):
        return ORDERS[within].split().index(module.removeprefix(within).partition(".")[0])

    modules = {module for module in IMPORTS if module.startswith(within)}
    assert [(it, used) for it in modules for used in IMPORTS[it] & modules if place(used) > place(it)] == []


def test_there_is_no_import_cycle():
    assert set(TopologicalSorter(IMPORTS).static_order()) >= set(IMPORTS)


def test_the_library_needs_nothing_of_the_service_or_of_unix():
    used = {
        name for module, names in IMPORTS.items() if module.split(".")[0] == "substream" for name in names
    }
    assert not {name.split(".")[0] for name in used} & {"fastapi", "starlette", "redis", "rq", "fcntl"}


def test_questions_hold_no_kernels():
    questions = [module for module in IMPORTS if module.startswith("substream.queries.")]
    assert questions and [it for it in questions if "substream.machine.jit" in IMPORTS[it]] == []


def test_folders_stay_small_and_the_librarys_file_names_differ():
    files = [path for package in PACKAGES for path in package.rglob("*.py") if path.name != "__init__.py"]
    sizes = Counter(path.parent for path in files)
    assert sizes[LIBRARY] <= 8 and max(sizes.values()) <= 16
    names = Counter(path.name for path in files if path.is_relative_to(LIBRARY))
    assert [name for name, count in names.items() if count > 1] == []


def test_the_manual_lists_every_error_code_with_its_status():
    rows = re.findall(r"^\| (\d{3}) \| (.*?) \|", (PROJECT / "docs" / "errors.md").read_text(), re.MULTILINE)
    listed = {code: int(status) for status, codes in rows for code in re.findall("`(.*?)`", codes)}
    assert listed == {code: kind.status for code, kind in CODES.items()}

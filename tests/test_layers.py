import ast
import re

import pytest

from substream.errors import CODES
from tests.processes import PROJECT

FORBIDDEN = {"substream": {"app", "workers", "fastapi", "starlette", "redis", "rq"}, "app": {"workers"}}


@pytest.mark.parametrize("package", FORBIDDEN)
def test_imports_point_one_way(package):
    for path in (PROJECT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [node.module] if isinstance(node, ast.ImportFrom) else [it.name for it in node.names]
                assert not {name.split(".")[0] for name in names} & FORBIDDEN[package], path


def test_the_manual_lists_every_error_code_with_its_status():
    rows = re.findall(r"^\| (\d{3}) \| (.*?) \|", (PROJECT / "docs" / "api.md").read_text(), re.MULTILINE)
    listed = {code: int(status) for status, codes in rows for code in re.findall("`(.*?)`", codes)}
    assert listed == {code: kind.status for code, kind in CODES.items()}

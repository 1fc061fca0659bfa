"""The decorator for Numba kernels, and where their machine code is kept between runs."""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from substream.machine.kernel_cache import cached

Function = TypeVar("Function", bound=Callable[..., Any])

_NAMED_TUPLE = re.compile(rb"\nclass \w+\(NamedTuple\):(?:\s*\n    .*)*")


def kernel(function: Function) -> Function:
    """Compile on first use, run without the GIL, and keep the code for the next process."""
    return _compiled(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that makes no arrays. It can do without reference counts, which slow an inner loop."""
    return _compiled(function, _nrt=False)


def _compiled(function: Function, **options: bool) -> Function:
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    return cast(Function, cached(compiled, cache_folder))


def inlined(function: Function) -> Function:
    """A piece of a kernel, compiled into each caller."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))


def _shared_code() -> Iterator[bytes]:
    """Numba notices a change only in a kernel's own file, and fails on a cache that names a lost class.

    So whatever kernels take from another file is in `machine/`, or is a named tuple.
    """
    package = Path(__file__).parents[1]
    for path in sorted(package.rglob("*.py")):
        code = path.read_bytes()
        for piece in [code] if path.parent.name == "machine" else _NAMED_TUPLE.findall(code):
            yield bytes(path.relative_to(package)) + piece


@cache
def cache_folder() -> Path:
    """A writable folder outside the package, named after the code that kernels share."""
    digest = hashlib.sha256(b"".join(_shared_code())).hexdigest()[:12]
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
    user = os.getuid() if hasattr(os, "getuid") else 0
    spare = Path(tempfile.gettempdir()) / f"substream-{user}"
    for root in (Path(os.environ.get("NUMBA_CACHE_DIR") or Path(home) / "substream"), spare):
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache is code: in the shared temporary folder, trust only a folder of our own.
            if os.access(root, os.W_OK) and (root != spare or root.lstat().st_uid == user):
                return root / digest
        except OSError:
            continue
    return Path(tempfile.mkdtemp(prefix="substream-"))

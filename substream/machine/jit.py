"""The decorator for Numba kernels, and where their machine code is kept between runs."""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from substream.machine.kernel_cache import cached

Function = TypeVar("Function", bound=Callable[..., Any])

_MEASURES = ("sweeps", "ranking")
_NAMED_TUPLE = re.compile(rb"\nclass \w+\(NamedTuple\):(?:\s*\n    .*)*")


def kernel(function: Function) -> Function:
    """Compile on first use, run without the GIL, and keep the code for the next process."""
    return _compiled(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that makes no arrays. It can do without reference counts, which slow an inner loop."""
    return _compiled(function, _nrt=False)


def _compiled(function: Function, **options: bool) -> Function:
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    return cast(Function, cached(compiled, lambda: _folder_of(function)))


def inlined(function: Function) -> Function:
    """A piece of a kernel, compiled into each caller."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))


class Direct:
    """`call` runs a kernel without looking at the types of its arguments, which is most of what a call costs.

    So they must be the same each time, and arrays contiguous.
    """

    def __init__(self, kernel: Callable[..., Any]) -> None:
        self._kernel: Any = kernel
        self.call: Callable[..., Any] = self._first_call

    def _first_call(self, *arguments: Any) -> Any:
        outcome = self._kernel(*arguments)
        compiled = self._kernel.overloads.get(tuple(map(self._kernel.typeof_pyval, arguments)))
        self.call = compiled.entry_point if compiled else self._kernel
        return outcome


def _folder_of(function: Callable[..., Any]) -> Path:
    """The measures also call the kernels of their driver. Other kernels outlive a change to those."""
    is_measure = function.__module__.removeprefix("substream.").partition(".")[0] in _MEASURES
    return cache_folder() / _digest("sweeps", True) if is_measure else cache_folder()


@cache
def _digest(shared: str, of_measures: bool) -> str:
    """Numba notices a change only in a kernel's own file, and fails on a cache that names a lost class.

    So whatever kernels take from another file is in a `shared` folder, or is a named tuple.
    """
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    for path in sorted(package.rglob("*.py")):
        folder = path.relative_to(package).parts[0]
        if (folder in _MEASURES) == of_measures:
            code = path.read_bytes()
            for piece in [code] if folder == shared else _NAMED_TUPLE.findall(code):
                digest.update(bytes(path.relative_to(package)) + piece)
    return digest.hexdigest()[:12]


@cache
def cache_folder() -> Path:
    """A writable folder outside the package, named after the code that kernels share."""
    digest = _digest("machine", False)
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

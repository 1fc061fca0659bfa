"""Exact distances and closeness in temporal graphs. The names listed here are the public ones."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from substream.client import AsyncClient, Client
    from substream.errors import ReadWarning, SubstreamError
    from substream.graph import Graph, read
    from substream.results.result import Distances, Path, Ranking, Result, Table

__version__ = "0.1.0"
__all__ = [
    "AsyncClient",
    "Client",
    "Distances",
    "Graph",
    "Path",
    "Ranking",
    "ReadWarning",
    "Result",
    "SubstreamError",
    "Table",
    "read",
]

_HOMES = {
    "AsyncClient": "client",
    "Client": "client",
    "Graph": "graph",
    "read": "graph",
    "ReadWarning": "errors",
    "SubstreamError": "errors",
}


def __getattr__(name: str) -> Any:
    # On demand, so that the client and the command line do not wait for Numba.
    if name not in __all__:
        raise AttributeError(f"module 'substream' has no attribute {name!r}")
    return getattr(import_module(f"substream.{_HOMES.get(name, 'results.result')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

"""Each method of the client is written once, as a generator of steps that does no waiting itself.

A `Connection` takes the steps by blocking, and an `AsyncConnection` by awaiting.
"""

from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass, field
from typing import IO, Any, TypeVar

from substream.client.bodies import Body

Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Call:
    """A request, with its retries. The generator gets the `httpx.Response`, or a `SubstreamError`."""

    method: str
    path: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    body: Body | None = None
    headers: Mapping[str, str] = field(default_factory=dict)
    sink: IO[bytes] | None = None
    """Takes the answer's body as it arrives."""
    repeatable: bool = False
    """Sending it twice does no harm, although it is no GET."""
    patience: int = 1
    """How many times the usual number of retries it gets."""


Step = Call | Callable[[], Any]
"""A function stands for work that would hold up an event loop."""

Steps = Generator[Step, Any, Outcome]

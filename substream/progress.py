"""How long work reports on itself, and how it is stopped."""

from collections.abc import Callable
from contextvars import ContextVar

Progress = Callable[[str, float], None]
"""Called often, from any thread, with a phase and the share done (0 to 1). Raising stops the work."""


def silent(phase: str, share: float) -> None:
    """The progress of work that nobody watches."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """Progress for the piece of a task that takes it from `start` to `end`."""
    return lambda phase, share: progress(phase, start + (end - start) * share)


WATCHER: ContextVar[Progress] = ContextVar("watcher", default=silent)
"""The progress of the questions that take no `progress`. Whoever runs one sets this, to stop it."""


def checkpoint() -> None:
    """Called between the passes of a question, and between the pieces of a long pass."""
    WATCHER.get()("searching", 0.0)

"""What the library tells a person unasked: doubts about a file, a wait for the compiler, a long ranking."""

import os
import sys
import threading
import time
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from substream.errors import ReadWarning
from substream.progress import Progress, silent

_QUIET_SECONDS, _REDRAW_SECONDS, _BAR_WIDTH = 2.0, 0.2, 24
_hushed = False


def hush() -> None:
    """For the service and the command line, which say these things in their own ways."""
    global _hushed
    _hushed = True
    warnings.simplefilter("ignore", ReadWarning)


def warn_of(details: Iterable[dict[str, Any]]) -> None:
    """Of `warning_details`, as coming from the line that called the library."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("substream."):
        frame, level = frame.f_back, level + 1
    for detail in details:
        warnings.warn(ReadWarning(**detail), stacklevel=level)


def announce_compiling() -> None:
    """From now on. Code that is loaded from the cache sends no event."""
    from numba.core import event

    class Once(event.Listener):  # type: ignore[misc]
        said = False

        def on_start(self, compiling: Any) -> None:
            if not self.said and str(compiling.data["dispatcher"].__module__).startswith("substream."):
                self.said = True
                if _is_watched():
                    _write("Substream is compiling for this processor. Later runs reuse the code.\n")

        def on_end(self, compiling: Any) -> None:
            pass

    event.register("numba:compile", Once())


@contextmanager
def shown(progress: Progress | None) -> Iterator[Progress]:
    """The caller's own progress; nothing for None; and otherwise a bar, if a person is there to see it."""
    if progress is not silent or not _is_watched():
        yield progress or silent
        return
    bar = _Bar()
    try:
        yield bar
    finally:
        bar.erase()


class _Bar:
    """One line that is written over, which terminals and notebooks both understand."""

    def __init__(self) -> None:
        self._next, self._width, self._drawing = time.monotonic() + _QUIET_SECONDS, 0, threading.Lock()

    def __call__(self, phase: str, share: float) -> None:
        with self._drawing:
            if (now := time.monotonic()) >= self._next:
                line = f"{phase} [{'#' * int(share * _BAR_WIDTH):-<{_BAR_WIDTH}}] {share:4.0%}"
                self._next, self._width = now + _REDRAW_SECONDS, max(self._width, len(line))
                _write(f"\r{line:<{self._width}}")

    def erase(self) -> None:
        if self._width:
            _write(f"\r{' ' * self._width}\r")


def _is_watched() -> bool:
    if _hushed or os.environ.get("SUBSTREAM_QUIET", "") not in ("", "0") or sys.stderr is None:
        return False
    return sys.stderr.isatty() or type(sys.stderr).__module__.startswith("ipykernel.")


def _write(text: str) -> None:
    print(text, end="", file=sys.stderr, flush=True)

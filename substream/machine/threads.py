"""Spreading `nogil` kernels over the cores."""

import ctypes
import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from contextvars import copy_context
from functools import cache, partial
from queue import SimpleQueue
from typing import ClassVar, TypeVar

from substream.machine.cgroups import cpu_quota

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_PROMPT_EDGES = 1_000_000
_current_core = ctypes.PyDLL(None).sched_getcpu if hasattr(os, "sched_setaffinity") else None
_quota = cache(cpu_quota)


def cores() -> int:
    """Those that this process may run on, or fewer if its container has a quota."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(allowed, _quota() or allowed)


def elsewhere() -> Callable[[], None]:
    """What a new thread calls to leave this thread's core, and is then free again."""
    core = _current_core() if _current_core else None
    return lambda: _keep_off(core, 0)()


def _keep_off(core: int | None, thread: int) -> Callable[[], None]:
    """Return what that thread calls to be free again.

    In a virtual machine, Linux may take milliseconds to move it to a core that has been idle.
    """

    def bind(cores: set[int], thread: int) -> None:
        with suppress(OSError):
            os.sched_setaffinity(thread, cores)

    if core is None:
        return lambda: None
    allowed = os.sched_getaffinity(0)
    bind(allowed - {core} or allowed, thread)
    return lambda: bind(allowed, 0)


class _Helper:
    """A thread that is kept, since starting and ending one would be a tenth of a small ranking."""

    idle: ClassVar[list["_Helper"]] = []

    def __init__(self) -> None:
        self._tasks, self._ends = SimpleQueue[Callable[[], None]](), SimpleQueue[None]()
        self._thread = threading.Thread(target=self._serve, name="substream-helper", daemon=True)
        self._thread.start()

    @classmethod
    def begin(cls, task: Callable[[], None]) -> "_Helper":
        """In the caller's context, so that whoever watches that can stop this too. It raises nothing."""
        try:
            helper = cls.idle.pop()
        except IndexError:
            helper = cls()
        free = _keep_off(_current_core() if _current_core else None, helper._thread.native_id or 0)

        def run() -> None:
            free()
            task()

        helper._tasks.put(partial(copy_context().run, run))
        return helper

    def join(self) -> None:
        self._ends.get()
        self.idle.append(self)

    def _serve(self) -> None:
        while True:
            self._tasks.get()()
            self._ends.put(None)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_Helper.idle.clear)


def in_parallel(work: Callable[[Item], Outcome], items: Sequence[Item], threads: int | None) -> list[Outcome]:
    """`work` on each item, with the caller as one of the threads. The first failure stops the rest."""
    outcomes: dict[int, Outcome] = {}
    failures: list[BaseException] = []
    turns = iter(range(len(items)))

    def take_turns() -> None:
        try:
            for turn in turns:
                if failures:
                    return
                outcomes[turn] = work(items[turn])
        except BaseException as failure:
            failures.append(failure)

    helpers = [_Helper.begin(take_turns) for _ in range(min(threads or cores(), len(items)) - 1)]
    take_turns()
    for helper in helpers:
        helper.join()
    if failures:
        raise failures[0]
    return [outcomes[turn] for turn in range(len(items))]


def watched(work: Callable[[], Outcome], pulse: Callable[[], None], edges: int) -> Outcome:
    """Work on `edges` edges that cannot report on itself, with a `pulse` that can raise to give it up.

    Work that is given up runs on to its end unseen, so it must change nothing but its own arrays.
    """
    pulse()
    if edges < _PROMPT_EDGES:
        return work()
    pool = ThreadPoolExecutor(1)
    outcome = pool.submit(work)
    pool.shutdown(wait=False)
    while not wait([outcome], timeout=0.2).done:
        pulse()
    return outcome.result()

"""Spreading `nogil` kernels over the cores."""

import ctypes
import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from contextvars import copy_context
from functools import cache
from typing import TypeVar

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
    """What a new thread calls to leave this thread's core, and is then free again.

    In a virtual machine, Linux may take milliseconds to move it to a core that has been idle.
    """
    core = _current_core() if _current_core else None

    def leave() -> None:
        if core is not None and len(allowed := os.sched_getaffinity(0)) > 1:
            with suppress(OSError):
                os.sched_setaffinity(0, allowed - {core})
                os.sched_setaffinity(0, allowed)

    return leave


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

    def help_out(leave: Callable[[], None]) -> None:
        leave()
        take_turns()

    # In the caller's context, so that whoever watches it can stop these too.
    others = [
        threading.Thread(target=copy_context().run, args=(help_out, elsewhere()))
        for _ in range(min(threads or cores(), len(items)) - 1)
    ]
    for thread in others:
        thread.start()
    take_turns()
    for thread in others:
        thread.join()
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

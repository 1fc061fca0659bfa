"""Timing and printing."""

import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

Outcome = TypeVar("Outcome")


def timed(work: Callable[[], Outcome], runs: int = 1) -> tuple[float, Outcome]:
    """The least time of some runs, and the last one's outcome."""
    times = []
    for _ in range(runs):
        began = time.perf_counter()
        outcome = work()
        times.append(time.perf_counter() - began)
    return min(times), outcome


def in_turns(works: list[Callable[[], object]], rounds: int) -> list[float]:
    """Each one's least time. They take turns, so that a change in the machine's speed falls on all alike."""
    times = [[timed(work)[0] for work in works] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def in_new_process(work: Callable[..., Outcome], *arguments: Any) -> Outcome:
    """A process's peak memory only rises, and its children start from it."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def agree(same: object, what: str) -> None:
    if not same:
        raise SystemExit(f"The answers differ: {what}")


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size or unit == "µs":
            return f"{seconds / size:,.{0 if seconds >= 100 * size else 1}f} {unit}"
    raise AssertionError


def header(*names: str) -> None:
    print()
    row(*names)
    print("|---" + "|---:" * (len(names) - 1) + "|")


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)

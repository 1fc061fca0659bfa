"""Timing and printing."""

import multiprocessing
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from statistics import geometric_mean
from typing import Any, NamedTuple, TypeVar

Outcome = TypeVar("Outcome")


class Pair(NamedTuple):
    ours: float
    theirs: float
    at_least: bool = False
    """The peer was stopped after `theirs` seconds."""


def middle(pairs: Sequence[Pair]) -> Pair:
    """The one with the median ratio. A ranking of a few milliseconds sees only one of the machine's moods."""
    return sorted(pairs, key=lambda it: it.theirs / it.ours)[len(pairs) // 2]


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


def show_ratios(results: dict[str, dict[str, Pair]], peer: str) -> None:
    """A table per task, from each graph's pairs by task."""
    for task in dict.fromkeys(task for found in results.values() for task in found):
        header(task, "Substream", peer, "Ratio")
        pairs = {name: found[task] for name, found in results.items() if task in found}
        for name, (ours, theirs, at_least) in pairs.items():
            row(
                name,
                duration(ours),
                "> " * at_least + duration(theirs),
                f"{'> ' * at_least}{theirs / ours:,.2f}×",
            )
        mean, at_least = (
            geometric_mean(it.theirs / it.ours for it in pairs.values()),
            any(it.at_least for it in pairs.values()),
        )
        row("**Geometric mean**", "", "", f"**{'> ' * at_least}{mean:,.2f}×**")

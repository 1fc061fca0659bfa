"""What a container may use of the machine, from Linux's control groups of either version."""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_UNLIMITED = 2**60
"""The first version writes "no limit" as a number above this."""


def cpu_quota(root: Path = Path("/")) -> int | None:
    """In cores, rounded up."""
    quotas = [
        numbers[0] / numbers[1]
        for group in _groups("cpu", root)
        for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"])
        if len(numbers := _numbers(group, files)) == 2
    ]
    return math.ceil(min(quotas)) if quotas else None


def memory_limit(root: Path = Path("/")) -> int | None:
    """In bytes."""
    files = ["memory.max", "memory.limit_in_bytes"]
    return min((it for group in _groups("memory", root) for it in _numbers(group, files)), default=None)


def _numbers(group: Path, files: list[str]) -> list[int]:
    words = [word for file in files for word in _text(group / file).split()]
    return [int(word) for word in words if word.isdecimal() and 0 < int(word) < _UNLIMITED]


def _groups(controller: str, root: Path) -> Iterator[Path]:
    """This process's group and those above it, whose limits bind it too."""
    memberships = (line.split(":", 2) for line in _text(root / "proc/self/cgroup").splitlines())
    ours = {name: Path(path) for _, names, path in memberships for name in names.split(",")}
    for line in _text(root / "proc/self/mountinfo").splitlines():
        fields = line.split()
        top, mounted, kind, options = fields[3], fields[4], fields[fields.index("-") + 1], fields[-1]
        name = {"cgroup2": "", "cgroup": controller}.get(kind)
        if name in ours and (not name or name in options.split(",")):
            # A container sees only its own part of the tree.
            below = ours[name].relative_to(top) if ours[name].is_relative_to(top) else Path()
            yield from (root / mounted.lstrip("/") / group for group in (below, *below.parents))


def _text(path: Path) -> str:
    with suppress(OSError):
        return path.read_text(errors="replace")
    return ""

import multiprocessing
import os
import threading
import weakref
from contextvars import copy_context

import pytest

from substream.machine import threads
from substream.machine.cgroups import cpu_quota, memory_limit
from substream.machine.threads import in_parallel
from substream.progress import WATCHER


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="only Linux binds threads to cores")
def test_no_thread_stays_bound_to_a_core():
    allowed, together = os.sched_getaffinity(0), threading.Barrier(3, timeout=60)

    def cores_of_this_thread(_):
        together.wait()
        return os.sched_getaffinity(0)

    assert in_parallel(cores_of_this_thread, range(3), 3) == [allowed] * 3


def test_every_thread_has_the_callers_watcher():
    together = threading.Barrier(3, timeout=60)

    def watcher_of_this_thread(_):
        together.wait()
        return WATCHER.get()

    context = copy_context()
    context.run(WATCHER.set, print)
    assert context.run(in_parallel, watcher_of_this_thread, range(3), 3) == [print] * 3


def meet(parties):
    together = threading.Barrier(parties, timeout=60)
    return sorted(in_parallel(lambda _: together.wait(), range(parties), parties))


def test_helpers_are_kept_but_not_what_they_worked_on():
    meet(3)
    before, item = threading.active_count(), threading.Event()
    in_parallel(lambda it: it, [item] * 3, 3)
    item = weakref.ref(item)
    assert item() is None and threading.active_count() <= before


def test_a_helper_may_have_helpers():
    assert in_parallel(meet, [2, 3], 2) == [[0, 1], [0, 1, 2]]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_process_starts_helpers_of_its_own():
    meet(2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(meet, [2]).get(90) == [0, 1]


SECOND = "30 23 0:26 / /cg rw shared:4 - cgroup2 cgroup2 rw"
FIRST = """33 32 0:30 /docker/a /cg/cpu rw - cgroup cgroup rw,cpu,cpuacct
36 32 0:33 /docker/a /cg/memory rw - cgroup cgroup rw,memory"""
IN_FIRST = "4:memory:/docker/a\n1:cpu,cpuacct:/docker/a\n0::/"
CONTAINERS = {
    "second version": (SECOND, "0::/", {"cpu.max": "150000 100000", "memory.max": "4096"}, (2, 4096)),
    "second version, no limits": (
        SECOND,
        "0::/",
        {"cpu.max": "max 100000", "memory.max": "max"},
        (None, None),
    ),
    "a tighter group above": (
        SECOND,
        "0::/pod/a",
        {"pod/cpu.max": "5 100", "pod/a/cpu.max": "400 100", "pod/memory.max": "7", "pod/a/memory.max": "9"},
        (1, 7),
    ),
    "first version": (
        FIRST,
        IN_FIRST,
        {"cpu/cpu.cfs_quota_us": "300", "cpu/cpu.cfs_period_us": "100", "memory/memory.limit_in_bytes": "8"},
        (3, 8),
    ),
    "first version, no limits": (
        FIRST,
        IN_FIRST,
        {
            "cpu/cpu.cfs_quota_us": -1,
            "cpu/cpu.cfs_period_us": 9,
            "memory/memory.limit_in_bytes": 2**63 - 4096,
        },
        (None, None),
    ),
    "no groups": ("", "", {}, (None, None)),
}


@pytest.mark.parametrize("container", CONTAINERS)
def test_a_containers_limits_are_read(tmp_path, container):
    mounts, groups, files, limits = CONTAINERS[container]
    files = {f"cg/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/mountinfo": mounts, "proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(str(text))
    assert (cpu_quota(tmp_path), memory_limit(tmp_path)) == limits


def test_a_quota_bounds_the_threads(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)), raising=False)
    for quota, cores in ((None, 64), (3, 3), (100, 64)):
        monkeypatch.setattr(threads, "_quota", lambda quota=quota: quota)
        assert threads.cores() == cores

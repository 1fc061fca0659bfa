"""Loading the kernels before the first request. Processes that start together share the compiling."""

from substream.machine.jit import cache_folder
from substream.warm_up import STAGES, warm_up
from substream_app.store.locks import claimed, locked


def warm_up_together() -> None:
    """Each process first takes the parts that no other has begun, and then loads the others' work."""
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        _share_the_parts()
    except OSError:  # no room for the locks, and so none for code to share
        warm_up()


def _share_the_parts() -> None:
    for stage in STAGES:
        begun_by_others = []
        for work in stage:
            with claimed(lock := cache_folder() / f"{work.__name__}.lock") as ours:
                if ours:
                    work()
                else:
                    begun_by_others.append((lock, work))
        for lock, work in begun_by_others:
            with locked(lock):
                work()

"""Getting the kernels. With a cold cache, a process waits only for those of a first upload and query.

Helper processes compile the rest, lowest in priority. Until then a request compiles what it lacks itself.
"""

import gc
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress

from numba.core import event

from substream.machine.jit import cache_folder
from substream.machine.threads import cores
from substream.notices import hush
from substream.warm_up import FIRST_STAGES, STAGES, warm_up
from substream_app.logs import log, log_failure
from substream_app.store.locks import claimed, locked

is_compiling = threading.Event()
"""While it is set, a query may take many seconds longer than its work."""
_MOST_HELPERS = 2


def get_kernels() -> None:
    hush()
    if not _loaded_from_cache():
        is_compiling.set()
        compile_together(FIRST_STAGES)
        threading.Thread(target=_get_the_rest, daemon=True).start()


def compile_together(stages: Sequence[Sequence[Callable[[], None]]] = STAGES) -> None:
    """Each process first takes the parts that no other has begun, and then loads the others' work."""
    for stage in stages:
        left = list(stage)
        with suppress(OSError):  # no room for the locks, and so none for code to share
            cache_folder().mkdir(parents=True, exist_ok=True)
            for work in stage:
                with claimed(cache_folder() / f"{work.__name__}.lock") as ours:
                    if ours:
                        work()
                        left.remove(work)
            for work in left:
                with locked(cache_folder() / f"{work.__name__}.lock"):
                    pass
        for work in left:
            work()


class _NotCached(BaseException):
    pass


class _Refusal(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        raise _NotCached

    def on_end(self, _: object) -> None:
        pass


def _loaded_from_cache() -> bool:
    gc.disable()  # looking for garbage would take a fifth of the time
    try:
        with event.install_listener("numba:compile", _Refusal()):
            warm_up()
    except _NotCached:
        return False
    finally:
        gc.enable()
    return True


def _get_the_rest() -> None:
    try:
        with suppress(OSError):
            _help_out()
        compile_together()
        log("info", "kernels_ready", pid=os.getpid())
    except Exception:
        log_failure("compiling_failed")
    finally:
        is_compiling.clear()


def _help_out() -> None:
    """Run a helper, or wait for that of another process."""
    places = [cache_folder() / f"helper-{it}.lock" for it in range(min(_MOST_HELPERS, cores()))]
    for place in places:
        with claimed(place) as ours:
            if ours:
                with subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__], stdin=subprocess.PIPE
                ) as helper:
                    helper.wait()
                return
    with locked(places[0]):
        pass


def _end_with_parent() -> None:
    os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    os.nice(19)
    hush()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    compile_together()

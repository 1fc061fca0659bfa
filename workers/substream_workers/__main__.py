"""A worker process: threads that take calls, and a watch over the data folder."""

import os
import signal
import threading
import time

from substream.machine.threads import cores
from substream_app.compiling import get_kernels
from substream_app.logs import log, log_failure, set_up_logs
from substream_app.memory import keep_freed_memory, set_aside_what_is_loaded
from substream_app.settings import load_settings
from substream_workers.tasks import perform
from substream_workers.upkeep import Upkeep
from substream_workers.worker import the_worker

_STOP_SECONDS = 10
_KEPT_BYTES = 64 * 2**20


def main() -> None:
    keep_freed_memory(_KEPT_BYTES)
    settings = load_settings()
    set_up_logs(settings.log_level)
    get_kernels()
    worker = the_worker()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: setattr(worker, "stopping", True))
    set_aside_what_is_loaded()
    # Several of each, so that one long job does not hold up all others. A shard takes one thread.
    worker.queues.take_calls(
        {"changes": 2, "rankings": 4, "turns": 2, "shards": settings.threads or cores()}, perform
    )
    log("info", "worker_ready", pid=os.getpid())
    upkeep = Upkeep(worker)
    while not worker.stopping:
        try:
            upkeep.round()
        except Exception:
            log_failure("upkeep_failed")
        time.sleep(0.5)
    deadline = time.monotonic() + _STOP_SECONDS
    while worker.busy and time.monotonic() < deadline:
        time.sleep(0.05)
    leaving = threading.Thread(target=worker.queues.leave)
    leaving.start()
    leaving.join(1)  # Redis may hang
    os._exit(0)  # the other threads wait for calls


main()

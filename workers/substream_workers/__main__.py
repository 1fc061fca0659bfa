"""A worker process: RQ loops on threads, and a watch over the data folder."""

import os
import signal
import threading
import time

from substream.machine.threads import cores
from substream_app.compiling import warm_up_together
from substream_app.logs import log, log_failure, set_up_logs
from substream_app.memory import keep_freed_memory
from substream_app.settings import load_settings
from substream_workers import tasks  # noqa: F401 (imported now, and not during the first job)
from substream_workers.loops import take_calls
from substream_workers.upkeep import Upkeep
from substream_workers.worker import the_worker

_STOP_SECONDS = 10
_KEPT_BYTES = 64 * 2**20


def main() -> None:
    keep_freed_memory(_KEPT_BYTES)
    settings = load_settings()
    set_up_logs(settings.log_level)
    warm_up_together()
    worker = the_worker()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: setattr(worker, "stopping", True))
    # Two of each, so that one long job does not hold up all others. A shard takes one thread.
    for lane in ("changes", "changes", "rankings", "rankings", *["shards"] * (settings.threads or cores())):
        threading.Thread(target=take_calls, args=(worker.queues, lane), daemon=True).start()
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
    os._exit(0)  # the loops are blocked on Redis


main()

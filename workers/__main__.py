"""A worker process: RQ loops on threads, and a watch over the data folder."""

import os
import signal
import threading
import time

from app.logs import log, log_failure, set_up_logs
from app.memory import keep_freed_memory
from app.settings import load_settings
from substream.threads import cores
from substream.warm_up import warm_up
from workers import tasks  # noqa: F401 (imported now, and not during the first job)
from workers.loops import take_calls
from workers.upkeep import Upkeep
from workers.workshop import the_workshop

_STOP_SECONDS = 10
_KEPT_BYTES = 64 * 2**20


def main() -> None:
    keep_freed_memory(_KEPT_BYTES)
    settings = load_settings()
    set_up_logs(settings.log_level)
    warm_up()
    workshop = the_workshop()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: setattr(workshop, "stopping", True))
    # Two of each, so that one long job does not hold up all others. A shard takes one thread.
    for lane in ("changes", "changes", "rankings", "rankings", *["shards"] * (settings.threads or cores())):
        threading.Thread(target=take_calls, args=(workshop.queues, lane), daemon=True).start()
    log("info", "worker_ready", pid=os.getpid())
    upkeep = Upkeep(workshop)
    while not workshop.stopping:
        try:
            upkeep.round()
        except Exception:
            log_failure("upkeep_failed")
        time.sleep(0.5)
    deadline = time.monotonic() + _STOP_SECONDS
    while workshop.busy and time.monotonic() < deadline:
        time.sleep(0.05)
    os._exit(0)  # the loops are blocked on Redis


main()

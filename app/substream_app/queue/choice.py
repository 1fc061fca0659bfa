"""Which queue a process uses."""

import os
from pathlib import Path

from substream_app.queue.calls import Queues
from substream_app.queue.on_sockets import SOCKETS, OnSockets
from substream_app.settings import Settings


def queues_for(settings: Settings, folder_id: str) -> Queues:
    if settings.redis_url is None and SOCKETS in os.environ:
        return OnSockets(Path(os.environ[SOCKETS]))
    from substream_app.queue.on_redis import OnRedis  # slow to import

    return OnRedis(settings.queue_url(), folder_id)

"""Reporting progress steadily, also through a step that cannot be divided, such as a sort."""

import threading

from substream.progress import Progress

_BEAT_SECONDS = 0.2


class Heartbeat:
    """What `progress` raises between two pulses is raised again by the next one."""

    def __init__(self, progress: Progress) -> None:
        self.share = 0.0
        self._progress = progress
        self._failure: BaseException | None = None
        self._lock, self._done = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._beat, name="substream-heartbeat")

    def __enter__(self) -> "Heartbeat":
        self.pulse()
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._thread.join()
        if self._failure:
            raise self._failure  # on its way out through a decoder, it may have been taken for damage

    def pulse(self) -> None:
        self._report()
        if self._failure:
            raise self._failure

    def _beat(self) -> None:
        while not self._done.wait(_BEAT_SECONDS):
            self._report()

    def _report(self) -> None:
        with self._lock:
            try:
                if not self._failure:
                    self._progress("reading", self.share)
            except BaseException as failure:
                self._failure = failure

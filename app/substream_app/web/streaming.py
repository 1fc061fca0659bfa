"""Answers that are made as they are sent, so that a long one takes little memory."""

import asyncio
from collections.abc import AsyncIterator, Iterator

from fastapi.responses import StreamingResponse
from starlette.types import Message, Receive, Scope, Send

from substream.progress import WATCHER
from substream_app.logs import log
from substream_app.service import Service
from substream_app.watch import LOOK_SECONDS, Withdrawn

STALLED_SECONDS = 120


class Streamed(StreamingResponse):
    """Counts as a running query until it ends, however it ends. It keeps the watcher of its query."""

    def __init__(self, headers: list[tuple[bytes, bytes]], pieces: Iterator[bytes | memoryview]) -> None:
        self.status_code, self.raw_headers, self.background, self._pieces = 200, headers, None, pieces
        self._watch = WATCHER.get()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        service: Service = scope["app"].state.service
        self.body_iterator = self._made_by(service)
        with service.admitted():
            await super().__call__(scope, receive, send)

    async def stream_response(self, send: Send) -> None:
        async def send_in_time(message: Message) -> None:
            async with asyncio.timeout(STALLED_SECONDS):
                await send(message)

        # The server cuts the connection of an answer that is left unfinished.
        sending = asyncio.create_task(super().stream_response(send_in_time))
        try:
            while not (await asyncio.wait([sending], timeout=LOOK_SECONDS))[0]:
                self._watch("sending", 0.0)
            sending.result()
        except TimeoutError:
            log("warning", "reader_stalled")
        except Withdrawn:
            log("warning", "answer_withdrawn")
        finally:
            sending.cancel()

    async def _made_by(self, service: Service) -> AsyncIterator[bytes | memoryview]:
        while (piece := await service.on_query_thread(lambda: next(self._pieces, None))) is not None:
            yield piece

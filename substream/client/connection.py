"""Takes an operation's steps over HTTP: by blocking, or by awaiting."""

import time
from contextlib import aclosing, closing
from typing import IO, Any

import anyio
import httpx
from anyio.to_thread import run_sync

from substream.client.calls import Call, Outcome, Steps
from substream.client.endpoint import Endpoint
from substream.client.retries import Retries, foreign_answer

TIMEOUT, RETRIES = 300.0, 3
_MEDIA_TYPES = ("application/json", "application/vnd.apache.", "text/csv")


class Connection:
    def __init__(self, endpoint: Endpoint, retries: int = RETRIES) -> None:
        self.endpoint, self._retries = endpoint, retries
        self.http = httpx.Client(**endpoint.client_settings())

    def run(self, steps: Steps[Outcome]) -> Outcome:
        """Whatever a step raises, also an interrupt, is raised inside the generator, which may tidy up."""
        try:
            step = next(steps)
            while True:
                try:
                    outcome = self._send(step) if isinstance(step, Call) else step()
                except BaseException as failure:
                    step = steps.throw(failure)
                else:
                    step = steps.send(outcome)
        except StopIteration as end:
            result: Outcome = end.value
            return result

    def _send(self, call: Call) -> httpx.Response:
        retries = Retries(call, self.endpoint.url, self._retries)
        while True:
            request = self.endpoint.request(self.http, call, call.body and call.body.chunks())
            try:
                with closing(self.http.send(request, stream=True)) as response:
                    if sink := _sink_for(call, response, self.endpoint):
                        sink.writelines(response.iter_bytes())
                    else:
                        response.read()
            except httpx.RequestError as failure:
                time.sleep(retries.pause_after(failure))
                continue
            if response.is_success:
                return response
            time.sleep(retries.pause_after(response))


class AsyncConnection:
    def __init__(self, endpoint: Endpoint, retries: int = RETRIES) -> None:
        self.endpoint, self._retries = endpoint, retries
        self.http = httpx.AsyncClient(**endpoint.client_settings())

    async def run(self, steps: Steps[Outcome]) -> Outcome:
        resume: Any = steps.send
        outcome = None
        while True:
            try:
                step = resume(outcome)
            except StopIteration as end:
                result: Outcome = end.value
                return result
            try:
                resume, outcome = (
                    steps.send,
                    await (self._send(step) if isinstance(step, Call) else run_sync(step)),
                )
            except GeneratorExit:  # nothing may be awaited any more
                raise
            except BaseException as failure:
                resume, outcome = steps.throw, failure

    async def _send(self, call: Call) -> httpx.Response:
        retries = Retries(call, self.endpoint.url, self._retries)
        while True:
            request = self.endpoint.request(self.http, call, call.body and call.body.chunks_in_threads())
            try:
                async with aclosing(await self.http.send(request, stream=True)) as response:
                    if sink := _sink_for(call, response, self.endpoint):
                        async for chunk in response.aiter_bytes(2**20):
                            await run_sync(sink.write, chunk)
                    else:
                        await response.aread()
            except httpx.RequestError as failure:
                await anyio.sleep(retries.pause_after(failure))
                continue
            if response.is_success:
                return response
            await anyio.sleep(retries.pause_after(response))


def _sink_for(call: Call, response: httpx.Response, endpoint: Endpoint) -> IO[bytes] | None:
    """Emptied of an earlier attempt. A login page or another site's answer is never taken for a result."""
    if not response.is_success:
        return None
    kind = response.headers.get("content-type", "")
    if response.status_code != 204 and not kind.startswith(_MEDIA_TYPES):
        raise foreign_answer(response, endpoint.url)
    if call.sink:
        call.sink.seek(0)
        call.sink.truncate()
    return call.sink

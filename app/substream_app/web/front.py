"""What every request passes through: its id and prefix, access, the log, the metrics, and the last catch."""

import re
import secrets
import time
from itertools import count

from starlette.middleware.cors import CORSMiddleware
from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from substream.errors import SubstreamError
from substream_app.logs import log, log_failure
from substream_app.settings import Settings
from substream_app.web.access import Access
from substream_app.web.metrics import count_request
from substream_app.web.problems import disk_full, problem_response

_THEIR_ID = re.compile(rb"[A-Za-z0-9._:-]{1,64}")
_EXPOSED = ["ETag", "Location", "Retry-After", "Substream-Graph", "Substream-Version", "X-Request-Id"]


class Front:
    def __init__(self, app: ASGIApp, settings: Settings, questions: frozenset[str]) -> None:
        self._app, self._access, self._prefix = app, Access(settings, questions), settings.path_prefix
        self._process, self._numbers = secrets.token_hex(4).encode(), count()
        self._inner: ASGIApp = self._guarded
        if settings.cors_origins:
            methods = ["GET", "HEAD", "POST", "PUT", "DELETE"]
            self._inner = CORSMiddleware(
                self._guarded, settings.cors_origins, methods, ["*"], expose_headers=_EXPOSED
            )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        began, status, method = time.perf_counter(), 0, scope["method"]
        if method == "HEAD":  # a copy, because the server looks at its own to leave out the body
            scope = {**scope, "method": "GET"}
        path = scope["path"]
        if prefix := self._prefix:  # a proxy may pass it on, or take it off
            path = path.removeprefix(prefix) if f"{path}/".startswith(f"{prefix}/") else path
            scope["root_path"], scope["path"] = prefix, prefix + path
        scope["substream.path"] = path
        headers = scope["substream.headers"] = dict(scope["headers"])
        request_id = headers.get(b"x-request-id")
        if request_id is None or not _THEIR_ID.fullmatch(request_id):
            request_id = b"%s-%x" % (self._process, next(self._numbers))
        scope["substream.id"] = request_id.decode()

        async def stamped(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = scope["substream.status"] = message["status"]
                added = [(b"x-request-id", request_id), (b"x-content-type-options", b"nosniff")]
                message["headers"] = [*message["headers"], *added]
            await send(message)

        try:
            await self._inner(scope, receive, stamped)
        finally:
            seconds, route = time.perf_counter() - began, getattr(scope.get("route"), "path", "other")
            count_request(method, route, status, seconds)
            # Not the query: it names vertices, which must be possible to erase.
            log(
                "debug" if route in ("/health", "/ready", "/metrics") else "info",
                "request",
                request_id=scope["substream.id"],
                method=method,
                path=scope["path"][:300],
                status=status,
                ms=round(1000 * seconds, 2),
            )

    async def _guarded(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            if not scope["substream.path"]:  # the dashboard's links need the slash after the prefix
                return await RedirectResponse(f"{self._prefix}/", 308)(scope, receive, send)
            self._access.check(scope["method"], scope["substream.path"], scope["substream.headers"])
            await self._app(scope, receive, send)
        except Exception as failure:
            error = failure if isinstance(failure, SubstreamError) else disk_full(failure)
            if error is None:
                log_failure("request_failed", request_id=scope["substream.id"])
                detail = f"This is a fault in Substream. The log has its cause under {scope['substream.id']}."
                error = SubstreamError("internal_error", detail)
            if "substream.status" in scope:
                raise  # the connection is cut, so that half an answer does not pass for a whole one
            await problem_response(error)(scope, receive, send)

"""Where the service is, and how a call to it is spelled."""

import os
import re
import ssl
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

import httpx
import numpy as np

from substream.client.calls import Call
from substream.errors import invalid_parameter

DEFAULT_URL = "http://127.0.0.1:8000"
_CONNECT_SECONDS = 10
_LOOPBACK = re.compile(r"localhost|127(\.\d+){3}|::1")


class Endpoint:
    def __init__(self, url: str | None, key: str | None, timeout: float | None) -> None:
        self._url, self._timeout = _checked(url or os.environ.get("SUBSTREAM_URL") or DEFAULT_URL), timeout
        self.url = str(self._url.copy_with(userinfo=b"")).rstrip("/")
        """Without a password, so that errors can show it."""
        if key is None:
            key = os.environ.get("SUBSTREAM_API_KEY") or os.environ.get("SUBSTREAM_READ_KEY") or ""
        if not key.strip().isprintable():
            raise invalid_parameter("key", "The key holds a line break or the like. Copy it again.")
        self._headers = {b"authorization": b"Bearer " + key.strip().encode()} if key.strip() else {}

    def client_settings(self) -> dict[str, Any]:
        return {
            "base_url": self._url,
            "headers": self._headers,
            # Loading the certificates takes longer than most queries, and plain HTTP needs none.
            "verify": self._url.scheme == "https" or ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT),
            # A proxy from the environment cannot reach this machine's loopback.
            "trust_env": self._url.scheme == "https" or not _LOOPBACK.fullmatch(self._url.host),
            # Fewer than the service's default limit on queries, so that a burst waits here for its turn.
            "limits": httpx.Limits(max_connections=32),
        }

    def request(self, http: httpx.Client | httpx.AsyncClient, call: Call, content: Any) -> httpx.Request:
        parameters = {name: spelled(value) for name, value in call.parameters.items() if value is not None}
        length = {"content-length": str(call.body.size)} if call.body else {}
        seconds = self._timeout and self._timeout + float(call.parameters.get("wait") or 0)
        timeout = httpx.Timeout(
            seconds, connect=min(seconds or _CONNECT_SECONDS, _CONNECT_SECONDS), pool=None
        )
        headers = {**call.headers, **length}
        try:
            return http.build_request(
                call.method, call.path, params=parameters, headers=headers, content=content, timeout=timeout
            )
        except (httpx.InvalidURL, UnicodeEncodeError) as fault:
            longest = isinstance(fault, httpx.InvalidURL)
            name = max(parameters, key=lambda it: _weight(parameters[it], longest))
            cause = "is too long for a URL. Ask in parts" if longest else "is not valid Unicode text"
            raise invalid_parameter(name, f"`{name}` {cause}.") from None


def spelled(value: Any) -> Any:
    """A parameter as text that the service reads as the library would read the value."""
    if isinstance(value, list | tuple):
        return [spelled(item) for item in value]
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, timedelta):
        return f"{Decimal(value // timedelta(microseconds=1)).scaleb(-6):f}s"
    if isinstance(value, np.datetime64):
        return f"{value}Z" if "T" in str(value) else f"{value}T00:00Z"
    return value.isoformat() if isinstance(value, date) else str(value)


def graph_path(name: str) -> str:
    return f"/v1/graphs/{_segment('name', name)}"


def job_path(id: str) -> str:
    return f"/v1/jobs/{_segment('id', id)}"


def _segment(parameter: str, text: str) -> str:
    """A slash or `..` would lead to another route, even when it is escaped."""
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._-]{0,99}", text):
        what = "a graph's name" if parameter == "name" else "a job's id"
        raise invalid_parameter(
            parameter,
            f"{text[:200]!r} is not {what}. Use up to 100 letters, digits, `.`, `_` and `-`, "
            "beginning with a letter or a digit.",
        )
    return text


def _weight(value: Any, by_length: bool) -> int:
    text = "".join(value)
    return len(text) if by_length else len(re.findall("[\ud800-\udfff]", text))


def _checked(url: str) -> httpx.URL:
    try:
        parsed = httpx.URL(url if "://" in url else f"http://{url}")
        if parsed.scheme in ("http", "https") and parsed.host and (parsed.port or 0) < 2**16:
            return parsed.copy_with(query=None, fragment=None)
    except (httpx.InvalidURL, UnicodeError):
        pass
    raise invalid_parameter("url", f"`url` is not a web address. Give one such as {DEFAULT_URL}.")

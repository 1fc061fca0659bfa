"""When a failed call is sent again, and what is raised when it is not."""

import random
import time
from contextlib import suppress
from email.utils import parsedate_to_datetime

import httpx

from substream.client.calls import Call
from substream.errors import SubstreamError

_FIRST_PAUSE, _LONGEST_PAUSE = 0.2, 5.0
_LONGEST_RETRY_AFTER = 60
_NEVER_SENT = (httpx.ConnectError, httpx.ConnectTimeout)


class Retries:
    """Of one call."""

    def __init__(self, call: Call, url: str, most: int) -> None:
        self._url, self._most, self._made = url, most * call.patience, 0
        self._repeatable = call.method == "GET" or call.repeatable

    def pause_after(self, failure: httpx.Response | httpx.RequestError) -> float:
        """The seconds before the next attempt. Raises if there is to be none."""
        backoff = min(_FIRST_PAUSE * 2 ** min(self._made, 10), _LONGEST_PAUSE) * random.uniform(0.75, 1.25)
        self._made += 1
        if isinstance(failure, httpx.Response):
            asked = _retry_after(failure)
            if asked is None:
                again = self._repeatable and failure.status_code in (429, 502, 503, 504)
            else:  # a refusal, so nothing was done
                again, backoff = asked <= _LONGEST_RETRY_AFTER, max(asked, backoff)
            if not again or self._made > self._most:
                raise _refusal(failure, self._url)
            return backoff
        # A query that timed out would only do so again.
        broken = self._repeatable and not isinstance(failure, httpx.TimeoutException)
        if not (broken or isinstance(failure, _NEVER_SENT)) or self._made > self._most:
            raise self._silence(failure) from failure
        return backoff

    def _silence(self, failure: httpx.RequestError) -> SubstreamError:
        cause = str(failure).rstrip(".") or type(failure).__name__
        if isinstance(failure, _NEVER_SENT):
            detail = f"Cannot reach {self._url} ({cause}). Check the URL, or start `substream serve`."
            return SubstreamError("unreachable", detail)
        doubt = "" if self._repeatable else " The change may have been accepted: look at the jobs."
        if isinstance(failure, httpx.TimeoutException):
            return SubstreamError("timeout", f"{self._url} did not answer within the timeout.{doubt}")
        return SubstreamError("connection_lost", f"The connection to {self._url} broke ({cause}).{doubt}")


def foreign_answer(response: httpx.Response, url: str) -> SubstreamError:
    moved = f" It points to {response.headers['location'][:200]}." if response.has_redirect_location else ""
    return SubstreamError(
        "bad_response",
        f"{url} answered {response.status_code} {response.reason_phrase}, but not as Substream does.{moved} "
        "Check the URL, and any proxy on the way.",
        http_status=response.status_code,
    )


def _refusal(response: httpx.Response, url: str) -> SubstreamError:
    with suppress(ValueError):
        match problem := response.json():
            case {"code": str(), "detail": str()}:
                return SubstreamError.from_problem(problem)
    return foreign_answer(response, url)


def _retry_after(response: httpx.Response) -> float | None:
    text = response.headers.get("retry-after")
    if text is None or response.status_code not in (429, 503):
        return None
    try:
        return int(text) if text.isdecimal() else parsedate_to_datetime(text).timestamp() - time.time()
    except ValueError:
        return None

"""Logs as one JSON object per line, so that users' text stays inside its string."""

import logging
import sys
import traceback
from datetime import UTC, datetime
from typing import Any

import orjson

_LEVELS = {"debug": 10, "info": 20, "warning": 30, "error": 40}
_least = [_LEVELS["info"]]


def log(level: str, event: str, **fields: Any) -> None:
    """Bypasses `logging`, which would take a fifth of a quick request's time."""
    if _LEVELS[level] >= _least[0]:
        line = {"time": datetime.now(UTC), "level": level, "event": event, **fields}
        try:
            sys.stderr.buffer.write(orjson.dumps(line, option=orjson.OPT_APPEND_NEWLINE | orjson.OPT_UTC_Z))
            sys.stderr.buffer.flush()
        except (OSError, orjson.JSONEncodeError):
            pass  # a full disk must not fail the work that is being logged


def log_failure(event: str, **fields: Any) -> None:
    log("error", event, traceback=traceback.format_exc().encode(errors="replace").decode(), **fields)


class _Forward(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        log(
            "error" if record.levelno >= logging.ERROR else "warning",
            record.name,
            message=self.format(record),
        )


def set_up_logs(level: str) -> None:
    """Libraries' warnings take the same form."""
    _least[0] = _LEVELS[level]
    logging.basicConfig(level=logging.WARNING, handlers=[_Forward()], format="%(message)s", force=True)

"""Errors and warnings, each as one line on standard error."""

import re
import sys
from itertools import starmap
from typing import Any, NoReturn

from substream.errors import SubstreamError
from substream.parameters.for_questions import DistanceOptions, RankingOptions
from substream.parameters.for_uploads import Uploading
from substream.parameters.keywords import members
from substream_app.cli.flags import flag_of, flags_of

MISUSED, INTERRUPTED, PIPE_CLOSED = 2, 130, 141
"""Exit statuses. The last two are what a shell reports for the signals."""

_ACTIVE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_FLAGS = {*members(Uploading), *members(DistanceOptions), *members(RankingOptions), "replace", "url"}
_FLAGS -= {"target"}  # also a role, and an argument
_ALSO_ROLES = {"transition", "date"}
_PHRASES = {
    " /v1/graphs ": " `substream graphs` ",
    " /v1/jobs ": " `substream jobs` ",
    " Search for it under `vertices`.": "",
    "give `date`": "give --date",
    "upload the graph with": "read the file with",
}


def printable(text: str) -> str:
    """With escapes for what a terminal would obey rather than show. They are valid in JSON too."""
    return _ACTIVE.sub(lambda match: f"\\u{ord(match[0]):04x}", text)


def say(message: str) -> None:
    print(f"substream: {printable(message)}", file=sys.stderr, flush=True)


def fail(message: str, status: int = 1) -> NoReturn:
    say(message)
    sys.exit(status)


def warn(graph: dict[str, Any]) -> None:
    """`graph` is its description. One that an older release stored has only the words."""
    remedies = {it["message"]: it["remedies"] for it in graph.get("warning_details", ())}
    for warning in graph["warnings"]:
        text = _with_flags(warning, None)
        ways = [" ".join(starmap(flags_of, it.items())) for it in remedies.get(warning, ())]
        if ways and not any(way in text for way in ways):
            text += f" To settle it: {' or '.join(ways)}"
        say(f"warning: {text}")


def in_flags(error: SubstreamError) -> str:
    """The error's words, with parameters spelled as they are typed here."""
    if error.code == "unauthorized":
        return "The key is missing or wrong. Set SUBSTREAM_API_KEY, or SUBSTREAM_READ_KEY for queries."
    return _with_flags(error.detail, error.extra.get("parameter"))


def _with_flags(text: str, at_fault: str | None) -> str:
    def flag(match: re.Match[str]) -> str:
        name, value = match.groups()
        if name not in _FLAGS or (name in _ALSO_ROLES and not value and name != at_fault):
            return match[0]
        return flags_of(name, value) if value and value != "true" else flag_of(name)

    for over_http, here in _PHRASES.items():
        text = text.replace(over_http, here)
    return re.sub(r"`(\w+)(?:=([^`]*))?`", flag, text)

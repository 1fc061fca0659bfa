"""Any question as a POST, with its parameters in a JSON object, for when they are too long for a URL.

It is turned into the GET before routing, so that both forms are checked and answered by the same code.
"""

import asyncio
import json
import re
from typing import Any
from urllib.parse import quote

from fastapi import Request
from starlette.types import ASGIApp, Receive, Scope, Send

from substream.errors import SubstreamError, invalid_parameter
from substream_app.web.bodies import question_body
from substream_app.web.problems import documented

_ON_A_GRAPH = re.compile(r"/v1/graphs/[^/]+/([^/]+)")
_MOST_VALUES = 10_000
_ERRORS = ("bad_request", "upload_too_large")


def question_in(path: str) -> str | None:
    found = _ON_A_GRAPH.fullmatch(path)
    return found[1] if found else None


def declare_post_forms(schema: dict[str, Any]) -> frozenset[str]:
    """Add one for each GET on a graph whose path has no POST of another meaning. Returns their questions."""
    questions = set()
    for path, operations in schema["paths"].items():
        if (question := question_in(path)) and "get" in operations and "post" not in operations:
            operations["post"] = _described(question, operations["get"])
            questions.add(question)
    return frozenset(questions)


class PostForm:
    def __init__(self, app: ASGIApp, questions: frozenset[str]) -> None:
        self._app, self._questions = app, questions

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") == "POST" and question_in(scope["substream.path"]) in self._questions:
            more = await asyncio.to_thread(_as_query, await question_body(Request(scope, receive)))
            scope["method"], scope["query_string"] = (
                "GET",
                b"&".join(filter(None, (scope["query_string"], more))),
            )
            scope["substream.headers"].pop(b"if-none-match", None)  # one address, many questions
        await self._app(scope, receive, send)


def _as_query(body: bytes) -> bytes:
    try:
        # Numbers stay text, as in a URL, so none is rounded.
        fields = json.loads(body, parse_float=str, parse_int=str, parse_constant=str)
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        raise SubstreamError(
            "bad_request",
            'The body is not a JSON object. Send the parameters as one: {"source": ["a", "b"]}.',
        )
    pairs: list[str] = []
    for name, given in fields.items():
        values = given if isinstance(given, list) else [] if given is None else [given]
        if len(pairs) + len(values) > _MOST_VALUES:
            raise invalid_parameter(
                name[:100], f"The body has more than {_MOST_VALUES:,} values. Ask in parts."
            )
        pairs += (_pair(name, value) for value in values)
    return "&".join(pairs).encode()


def _pair(name: str, value: Any) -> str:
    text = json.dumps(value) if isinstance(value, bool) else value
    try:
        return f"{quote(name[:100], '')}={quote(text, '')}" if isinstance(text, str) else _refuse(name)
    except UnicodeEncodeError:
        return _refuse(name)


def _refuse(name: str) -> str:
    raise invalid_parameter(
        name[:100], f"`{name[:100]}` must be valid text, a number, true or false, or a list of those."
    )


def _described(question: str, get: dict[str, Any]) -> dict[str, Any]:
    asked = [it for it in get["parameters"] if it["in"] == "query"]
    example = {it["name"]: it["schema"]["examples"][0] for it in asked if "examples" in it["schema"]}
    body = {
        "type": "object",
        "properties": {it["name"]: it["schema"] for it in asked},
        "required": [it["name"] for it in asked if it["required"]],
        "additionalProperties": False,
    }
    responses = {str(status): it for status, it in documented(*_ERRORS).items()} | get["responses"]
    return get | {
        "operationId": f"{get['operationId']}_by_post",
        "description": "As the GET, for parameters that are too long for a URL.\n\n"
        f"`curl localhost:8000/v1/graphs/ferries/{question} -d '{json.dumps(example)}'`",
        "parameters": [it for it in get["parameters"] if it not in asked],
        "requestBody": {
            "required": True,
            "content": {"application/json": {"schema": body, "example": example}},
        },
        "responses": {status: responses[status] for status in sorted(responses) if status != "304"},
    }

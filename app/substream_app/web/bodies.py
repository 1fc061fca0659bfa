"""Request bodies, taken as they arrive: the file itself, or the `file` of a form."""

import asyncio
import os
from collections.abc import AsyncIterator
from pathlib import Path

import xxhash
from fastapi import Request
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header
from starlette.requests import ClientDisconnect

from substream.errors import SubstreamError, invalid_parameter

_PIECE_BYTES = 2**21
_SILENCE_SECONDS = 120
_QUESTION_BYTES = 16 * 2**20

_BINARY = {"type": "string", "format": "binary"}
_EXAMPLE = {"edges": [{"source": "a", "target": "b", "time": 1}, {"source": "b", "target": "c", "time": 3}]}
FILE_BODY = {
    "requestBody": {
        "required": True,
        "description": "Edges in any supported format. The bytes decide which, not the `Content-Type`.",
        "content": {
            "application/json": {"schema": {"type": "object"}, "example": _EXAMPLE},
            "text/plain": {"schema": {"type": "string"}, "example": "a b 1\nb c 3\n"},
            "application/octet-stream": {"schema": _BINARY},
            "multipart/form-data": {
                "schema": {"type": "object", "properties": {"file": _BINARY}, "required": ["file"]}
            },
        },
    }
}


def check_length(request: Request, most: int, remedy: str) -> None:
    if int(request.headers.get("content-length", 0)) > most:
        raise _too_large(most, remedy)


async def limited(request: Request, most: int, remedy: str) -> AsyncIterator[bytes]:
    check_length(request, most, remedy)
    size, chunks = 0, request.stream()
    while True:
        try:
            async with asyncio.timeout(_SILENCE_SECONDS):
                chunk = await anext(chunks)
        except StopAsyncIteration:
            return
        except ClientDisconnect:
            raise SubstreamError(
                "bad_request", "The connection ended before the body did. Send it again."
            ) from None
        except TimeoutError:
            raise SubstreamError("bad_request", "The body stopped arriving. Send it again.") from None
        if (size := size + len(chunk)) > most:
            raise _too_large(most, remedy)
        yield chunk


async def question_body(request: Request) -> bytes:
    return b"".join([chunk async for chunk in limited(request, _QUESTION_BYTES, "Ask in parts.")])


def file_chunks(request: Request, most: int) -> AsyncIterator[bytes]:
    chunks = limited(request, most, "Compress the file, or raise SUBSTREAM_MAX_UPLOAD_BYTES.")
    kind, options = parse_options_header(request.headers.get("content-type"))
    return (
        _file_part(chunks, options.get(b"boundary", b""))
        if kind.lower() == b"multipart/form-data"
        else chunks
    )


async def receive_file(request: Request, path: Path, most: int) -> str:
    """Write the file durably, and return its checksum."""
    digest, pending = xxhash.xxh3_128(), bytearray()
    with path.open("xb") as file:

        def write(last: bool) -> None:
            digest.update(pending)
            file.write(pending)
            pending.clear()
            if last:
                file.flush()
                os.fsync(file.fileno())

        async for chunk in file_chunks(request, most):
            pending += chunk
            if len(pending) >= _PIECE_BYTES:
                await asyncio.to_thread(write, False)
        await asyncio.to_thread(write, True)
    return digest.hexdigest()


async def _file_part(chunks: AsyncIterator[bytes], boundary: bytes) -> AsyncIterator[bytes]:
    header, names, pieces, ended = bytearray(), list[bytes](), list[bytes](), list[bool]()

    def on_header(data: bytes, start: int, end: int) -> None:
        header.extend(data[start:end])

    def on_header_end() -> None:
        kind, options = parse_options_header(bytes(header))
        header.clear()
        if kind == b"form-data":
            names.append(options.get(b"name", b""))
            if names != [b"file"]:
                name = names[-1][:100].decode(errors="replace")
                raise invalid_parameter(
                    name, f"The form has a part `{name}`. Send one `file`, and parameters in the URL."
                )

    try:
        parser = MultipartParser(
            boundary,
            {
                "on_header_value": on_header,
                "on_header_end": on_header_end,
                "on_part_data": lambda data, start, end: pieces.append(data[start:end]),
                "on_end": lambda: ended.append(True),
            },
        )
        async for chunk in chunks:
            parser.write(chunk)
            while pieces:
                yield pieces.pop(0)
    except (FormParserError, ValueError):
        ended.clear()
    if not ended or not names:
        raise SubstreamError(
            "bad_request", "The form is cut off or has no `file`. Send it whole, or send just the file."
        )


def _too_large(most: int, remedy: str) -> SubstreamError:
    return SubstreamError(
        "upload_too_large", f"The body has more than {most:,} bytes, which is the limit. {remedy}"
    )

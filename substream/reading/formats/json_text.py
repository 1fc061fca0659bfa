"""Walking through JSON a value at a time, so that a document need not fit in memory.

The standard decoder can hand numbers over as the text that they were. orjson would round them.
"""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from substream.errors import SubstreamError
from substream.machine.arrays import Array, Int64s
from substream.machine.jit import kernel
from substream.reading.unpacking.compression import Intake
from substream.reading.unpacking.encodings import next_chunk

_DECODER = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str, strict=False)
_STRICT_DECODER = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str)
_RUN_CHARACTERS = 2**15
_BLANKS = re.compile(r"(?:[\s\x1e]++|(?://|```)[^\r\n]*+)*+")
_QUOTE, _BACKSLASH, _OPENING, _CLOSING = b'"\\{}'


class CutOff(Exception):
    """The start of a file has been read to its end."""


class JsonText:
    def __init__(self, chunks: Iterator[bytes], intake: Intake) -> None:
        self._chunks, self._intake = chunks, intake
        self._text, self._at = "", 0
        self._line, self._counted = 1, 0
        self._passed = self._singly_until = 0
        self._nesting = np.zeros(3, np.int64)

    @property
    def line(self) -> int:
        self._line += self._text.count("\n", self._counted, self._at)
        self._counted = self._at
        return self._line

    def peek(self) -> str:
        """The next character that is not blank; empty at the end."""
        while True:
            character = self._text[self._at : self._at + 1]
            if character > " " and character not in "/`":
                return character
            blanks = _BLANKS.match(self._text, self._at)
            end = blanks.end() if blanks else self._at
            if end + 2 < len(self._text):
                self._at = end
                return self._text[end]
            self._at = max(self._at, self._text.rfind("\n", self._at, end))
            self._check_length()
            skipped = end - self._at
            if not self._read_more():
                self._at += skipped
                return self._text[self._at : self._at + 1]

    def accept(self, character: str) -> bool:
        found = self.peek() == character
        self._at += found
        return found

    def expect(self, character: str) -> None:
        if not self.accept(character):
            raise self.malformed(f"expected {character!r}" if self.peek() else "it ends too early")

    def value(self) -> Any:
        """A whole value, which may be as long as a line."""
        self.peek()
        while True:
            try:
                value, end = _DECODER.raw_decode(self._text, self._at)
            except json.JSONDecodeError as error:
                cut = error.pos + 8 >= len(self._text) or error.msg.startswith("Unterminated")
                if cut:
                    self._check_length()
                if cut and self._read_more():
                    continue
                self._at = min(error.pos, len(self._text))
                raise self.malformed(
                    "it ends too early" if cut and error.pos >= len(self._text) else error.msg, cut
                ) from None
            except RecursionError:
                raise self._too_deep() from None
            self._check_length(end)
            # A number at the end of the text may go on in the next chunk.
            size = end - self._at
            if end + 2 < len(self._text) or not self._read_more():
                self._at += size
                return value

    def several(self, one_a_line: bool) -> list[Any]:
        """The next values of a list, or of JSON Lines, in one call to the decoder. Empty where that fails.

        Text that begins where a value does, and is a list when put in brackets, holds only whole values.
        """
        opening = self.peek()
        if opening not in ("{", "[") or self.position < self._singly_until:
            return []
        reach = min(_RUN_CHARACTERS, self._intake.limits.line_bytes)
        run = self._text[self._at : self._text.rfind("}" if opening == "{" else "]", 0, self._at + reach) + 1]
        listed = "[" + (run.replace("\n", ",\n") if one_a_line else run) + "]"
        with suppress(ValueError, RecursionError):
            values: list[Any] = _STRICT_DECODER.decode(listed)
            if values and (not one_a_line or len(values) == run.count("\n") + 1):
                self._at += len(run)
                return values
        self._singly_until = self.position + reach
        return []

    @property
    def position(self) -> int:
        return self._passed + self._at

    def members(self, closing: str) -> Iterator[None]:
        """Stops before each member of the array or object that has just been opened."""
        while not self.accept(closing):
            yield
            if not self.accept(","):
                self.expect(closing)
                return

    def malformed(self, cause: str, cut: bool = False) -> Exception:
        if self._intake.truncated and (cut or not self.peek()):
            return CutOff()
        near = self._text[max(0, self._at - 20) : self._at + 20]
        detail = (
            f"The JSON is broken on line {self.line}, near {near!r}: {cause}. Correct it, or save it again."
        )
        return SubstreamError("unreadable_file", detail, line=self.line, value=near)

    def _check_length(self, end: int | None = None) -> None:
        limit = self._intake.limits.line_bytes
        if (end or len(self._text)) - self._at > limit:
            detail = (
                f"A JSON value on line {self.line} is longer than {limit:,} bytes. Give one object an edge."
            )
            raise SubstreamError("line_too_long", detail, line=self.line, limit=limit)

    def _read_more(self) -> bool:
        line, rest = self.line, self._text[self._at :]
        chunk = next_chunk(self._chunks, rest.encode(), line)
        if chunk is None:
            return False
        if _deepest(np.frombuffer(chunk, np.uint8), self._nesting) > self._intake.limits.json_depth:
            raise self._too_deep()
        self._passed = self.position
        self._text, self._at, self._counted = rest + chunk.decode(), 0, 0
        return True

    def _too_deep(self) -> SubstreamError:
        limit = self._intake.limits.json_depth
        detail = f"The JSON is nested more than {limit} levels deep. Give a flat list of edges."
        return SubstreamError("json_too_deep", detail, limit=limit)


@kernel
def _deepest(text: Array, nesting: Int64s) -> int:
    """`nesting` carries the depth, and being in a string or after a backslash, from chunk to chunk."""
    depth, quoted, escaped = nesting[0], nesting[1] == 1, nesting[2] == 1
    deepest = depth
    for byte in text:
        if escaped:
            escaped = False
        elif byte == _QUOTE:
            quoted = not quoted
        elif quoted:
            escaped = byte == _BACKSLASH
        else:
            # Square brackets differ from curly ones in one bit.
            depth += np.int64(byte | 32 == _OPENING) - np.int64(byte | 32 == _CLOSING)
            deepest = max(deepest, depth)
    nesting[0], nesting[1], nesting[2] = depth, quoted, escaped
    return int(deepest)

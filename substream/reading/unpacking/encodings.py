"""Text in the encoding that it was saved in, as UTF-8."""

import codecs
import re
from collections.abc import Iterator

from substream.errors import SubstreamError
from substream.model.doubts import Doubt, choices
from substream.reading.unpacking.compression import CHUNK_BYTES, Stream

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_LARGEST_CHUNK = 2**20


class Decoder:
    """ASCII reads the same in UTF-8 and in the code pages, so the first other byte decides between them.

    `code_page` is the one to take if that byte is not UTF-8.
    """

    def __init__(self, stream: Stream, encoding: str | None, code_page: str | None, truncated: bool) -> None:
        self._stream, self._code_page, self._truncated = stream, code_page, truncated
        start = stream.peek(4096)
        mark = next((mark for mark in _MARKS if start.startswith(mark)), b"")
        stream.read(len(mark))
        self._known = _MARKS.get(mark) or encoding or _unmarked_utf16(start)
        self.doubts: list[Doubt] = []

    @property
    def encoding(self) -> str:
        return self._known or "utf-8"

    def __iter__(self) -> Iterator[bytes]:
        chunks = self._chunks()
        decoder = None
        for chunk in chunks:
            if not self._known and not chunk.isascii():
                self._known = self._recognise(chunk + self._stream.peek(4096))
            if self._known:
                decoder = decoder or codecs.getincrementaldecoder(self._known)()
                chunk = self._decode(decoder, chunk)
            yield chunk
        if decoder and not self._truncated:
            yield self._decode(decoder, b"")

    def _chunks(self) -> Iterator[bytes]:
        # Small chunks first, so that a small file too is unpacked and parsed side by side.
        size = CHUNK_BYTES
        while chunk := self._stream.read(size):
            yield chunk
            size = min(size + size // 8, _LARGEST_CHUNK)

    def _decode(self, decoder: codecs.IncrementalDecoder, chunk: bytes) -> bytes:
        try:
            return decoder.decode(chunk, final=not chunk).encode()
        except UnicodeError as error:
            fault = error if isinstance(error, UnicodeDecodeError) else None
            raise self._undecodable(fault.object if fault else chunk, fault.start if fault else 0) from None

    def _recognise(self, chunk: bytes) -> str:
        try:
            codecs.getincrementaldecoder("utf-8")().decode(
                chunk, final=not (self._truncated or self._stream.peek(4097)[4096:])
            )
        except UnicodeDecodeError as error:
            fault = error.start
        else:
            return "utf-8"
        start = chunk[max(0, fault - 2**14) : fault + 2**14]
        # UTF-8 with a few stray bytes: any one encoding would garble some of its ids.
        stray = len(re.findall("[\udc80-\udcff]", text := start.decode(errors="surrogateescape")))
        mixed = len(re.findall("[^\0-\x7f\udc80-\udcff]", text)) >= stray
        page = None if mixed else self._code_page or _likely_code_page(start)
        if page is None:
            raise self._undecodable(chunk, fault)
        if not self._code_page:
            words = f"The text is not UTF-8 and was read as {page}. If letters look wrong, give `encoding`."
            pages = dict.fromkeys((page, "cp1252", "cp1250", "cp1251"))
            self.doubts.append(Doubt("encoding_guessed", words, choices("encoding", *pages)))
        return page

    def _undecodable(self, chunk: bytes, at: int) -> "Undecodable":
        return Undecodable(self.encoding, chunk, at)


class Undecodable(SubstreamError):
    """Knows its line within a chunk. Whoever counts the lines before that chunk calls `located`."""

    def __init__(self, encoding: str, chunk: bytes, at: int) -> None:
        super().__init__("bad_encoding", f"The text is not {encoding}. Give `encoding`.")
        before = chunk[:at].decode(encoding if encoding[:6] in ("utf-16", "utf-32") else "latin-1", "replace")
        self._lines = len(re.findall("\r\n?|\n", before))
        self._encoding, self._value = encoding, chunk[at : at + 4].hex(" ")

    def located(self, first_line: int) -> SubstreamError:
        line = first_line + self._lines
        return SubstreamError(
            "bad_encoding",
            f"Line {line} has bytes that are not {self._encoding} ({self._value}). Save the file as UTF-8, "
            "or give `encoding`, such as cp1252, cp1251, gbk or shift_jis.",
            line=line,
            value=self._value,
            parameter="encoding",
        )


def next_chunk(chunks: Iterator[bytes], held: bytes, line: int) -> bytes | None:
    """The text after `held`, which begins on `line`."""
    try:
        return next(chunks, None)
    except Undecodable as error:
        raise error.located(line + len((held + b".").splitlines()) - 1) from None


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[0::2].count(0), start[1::2].count(0)
    # Where the text begins with a word in single bytes, the zeros are part of ids.
    if not start[:6].isalpha() and max(even, odd) * 6 > len(start) and min(even, odd) * 4 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _likely_code_page(text: bytes) -> str | None:
    """Western words have a few accents among ASCII letters. Cyrillic ones have no ASCII letters at all."""
    words = [word for word in re.findall(rb"[A-Za-z\x80-\xff]+", text) if not word.isascii()]
    foreign = [
        word for word in words if re.search(rb"[\x80-\xff]{3}|^[\x80-\xff]{2}$|(?:[\x81-\x9f].){2}", word)
    ]
    if len(foreign) * 4 <= len(words):
        return "cp1252"
    spelled = [word.decode("cp1251", "replace") for word in foreign]
    cyrillic = sum(bool(re.fullmatch("[А-ЯЁІЇЄ]?[а-яёіїє]+|[А-ЯЁІЇЄ]+", word)) for word in spelled)
    return "cp1251" if cyrillic * 10 >= len(spelled) * 9 else None

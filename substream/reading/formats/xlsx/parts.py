"""The XML parts of a workbook, as a stream of elements."""

import posixpath
import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.parsers import expat

from substream.errors import SubstreamError
from substream.reading.unpacking.archives import ZipArchive
from substream.reading.unpacking.compression import Intake, chunks_of

WORKBOOK = "xl/workbook.xml"
_DEEPEST = 64
_ESCAPE = re.compile("_x(00[0-9A-Fa-f]{2})_")

Element = tuple[str, dict[str, str], str, str]
"""A name without its prefix, the attributes, the text, and the name of the element around it."""


class Sheet(NamedTuple):
    part: str
    hidden: bool


class Workbook:
    def __init__(self, archive: ZipArchive, intake: Intake) -> None:
        self._archive, self._intake = archive, intake
        self._parts = {name.lower(): name for name in archive.names}
        links = {
            link.get("Id"): (link.get("Type", "").rpartition("/")[2], _linked_part(link.get("Target", "")))
            for _, link, _, _ in self.elements("xl/_rels/workbook.xml.rels")
        }
        self._linked = dict(links.values())
        self.sheets: dict[str, Sheet] = {}
        self.counts_from_1904 = False
        for name, attributes, _, _ in self.elements(WORKBOOK):
            if name == "workbookPr" and "date1904" in attributes:
                self.counts_from_1904 = attributes["date1904"] in ("1", "true")
            elif name == "sheet":
                link = next((value for key, value in attributes.items() if key.endswith(":id")), "")
                kind, part = links.get(link, ("", ""))
                if kind == "worksheet":
                    hidden = attributes.get("state", "visible") != "visible"
                    self.sheets[attributes.get("name", "")] = Sheet(part, hidden)

    def linked(self, kind: str) -> Iterator[Element]:
        """The elements of a part that a workbook need not have."""
        return self.elements(self._linked[kind]) if kind in self._linked else iter(())

    def elements(self, part: str) -> Iterator[Element]:
        """Each element as it closes, so after those within it."""
        if part.lower() not in self._parts:
            raise damaged(f"it lacks {part[:100]}")
        closed: list[Element] = []
        unclosed: list[tuple[str, dict[str, str]]] = [("", {})]
        text: list[str] = []

        def start(name: str, attributes: dict[str, str]) -> None:
            unclosed.append((name.rpartition(":")[2], attributes))
            text.clear()

        def end(_: str) -> None:
            name, attributes = unclosed.pop()
            closed.append((name, attributes, "".join(text), unclosed[-1][0]))
            text.clear()

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = text.append, _refuse_entities
        unbroken = 0
        try:
            for chunk in chunks_of(self._archive.open(self._parts[part.lower()]).read, 2**16):
                parser.Parse(chunk)
                unbroken = 0 if closed else unbroken + len(chunk)
                self.check_length(unbroken)
                if len(unclosed) > _DEEPEST:
                    raise damaged("its XML is nested too deeply")
                yield from closed
                closed.clear()
            parser.Parse(b"", True)
        except (expat.ExpatError, LookupError, ValueError) as error:
            raise damaged(f"{part[:100]}: {error}") from None
        yield from closed

    def check_length(self, size: int) -> None:
        if size > (limit := self._intake.limits.line_bytes):
            detail = f"A row of the workbook is longer than {limit:,} bytes. Shorten it."
            raise SubstreamError("line_too_long", detail, limit=limit)


def unescaped(text: str) -> str:
    """A workbook writes control characters as `_x000D_`."""
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


def damaged(cause: str) -> SubstreamError:
    return SubstreamError("unreadable_file", f"The workbook is damaged ({cause}). Save it again, or as CSV.")


def _linked_part(target: str) -> str:
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def _refuse_entities(*_: object) -> None:
    raise damaged("its XML has a document type")

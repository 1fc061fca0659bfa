"""The XML parts of a workbook, as a stream of elements."""

import posixpath
import re
from collections.abc import Iterator
from typing import NamedTuple

from substream.errors import SubstreamError
from substream.reading.formats.xml_elements import Element, closed_elements
from substream.reading.unpacking.archives import ZipArchive
from substream.reading.unpacking.compression import Intake, chunks_of

WORKBOOK = "xl/workbook.xml"
_ESCAPE = re.compile("_x(00[0-9A-Fa-f]{2})_")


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
        if part.lower() not in self._parts:
            raise damaged(f"it lacks {part[:100]}")
        chunks = chunks_of(self._archive.open(self._parts[part.lower()]).read)
        return closed_elements(chunks, lambda cause: damaged(f"{part[:100]}: {cause}"), self.check_length)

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

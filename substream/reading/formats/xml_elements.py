"""XML as a stream of elements. A document type is refused, so no entity is ever expanded or fetched."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any
from xml.parsers import expat

from substream.errors import SubstreamError

_DEEPEST = 64

Around = tuple[str, dict[str, str], Any]
"""The name and the attributes of an element that is still open, and what is around that in turn."""
Element = tuple[str, dict[str, str], str, Around]
"""A name without its prefix, the attributes, the text, and the element around it."""


def closed_elements(
    chunks: Iterable[bytes],
    damaged: Callable[[str], SubstreamError],
    check_length: Callable[[int], None],
    encoding: str | None = None,
    truncated: bool = False,
) -> Iterator[Element]:
    """Each element as it closes, so after those within it. `encoding` overrules the document's own."""
    closed: list[Element] = []
    unclosed: list[Around] = [("", {}, None)]
    text: list[str] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        unclosed.append((name.rpartition(":")[2], attributes, unclosed[-1]))
        if len(unclosed) > _DEEPEST:
            raise damaged("its XML is nested too deeply")
        text.clear()

    def end(_: str) -> None:
        name, attributes, around = unclosed.pop()
        closed.append((name, attributes, "".join(text), around))
        text.clear()

    def refuse_entities(*_: object) -> None:
        raise damaged("its XML has a document type")

    parser = expat.ParserCreate(encoding)
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = text.append, refuse_entities
    unbroken = 0
    try:
        for chunk in (whole[at : at + 2**16] for whole in chunks for at in range(0, len(whole), 2**16)):
            parser.Parse(chunk)
            unbroken = 0 if closed else unbroken + len(chunk)
            check_length(unbroken)
            yield from closed
            closed.clear()
        parser.Parse(b"", not truncated)
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise damaged(str(error)) from None
    yield from closed

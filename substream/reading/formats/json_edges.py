"""The shapes in which JSON holds edges: a list, a list under a key, one a line, or columns."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, zip_longest
from typing import Any

from substream.errors import SubstreamError
from substream.model.doubts import Doubt
from substream.reading.cells.names import read_names
from substream.reading.cells.table import Table, in_groups, no_edges
from substream.reading.formats.json_text import CutOff, JsonText
from substream.reading.formats.records import Record, records_table
from substream.reading.options import ReadOptions
from substream.reading.unpacking.compression import Intake

_LISTS = ("edges", "links", "data", "rows", "records", "results", "events", "contacts")
_PARAMETERS = ("directed", "transition", "time_unit", "timezone", "date_format", "on_error")
_MOST_HELD = 5_000_000
"""Values in columns must be held until the last column begins."""


def json_table(chunks: Iterator[bytes], intake: Intake) -> Table:
    text = JsonText(chunks, intake)
    document = _Document(text)
    table = records_table("json", in_groups(document.records(), lambda: text.position), document.doubts)
    if document.is_lines:
        table.format, table.place = "jsonl", "line"
    if not table.keyed and document.header:
        table.header, table.free_form = document.header, False
    return table


def _unused(key: str, value: Any) -> Doubt:
    words = f"`{key}` in the JSON was not used. Give it as a parameter."
    try:
        given: dict[str, Any] = {key: value if isinstance(value, bool) else str(value)}
        ReadOptions(**given)
    except SubstreamError:
        return Doubt("unused_parameter", words)
    return Doubt("unused_parameter", words, [given])


class _Document:
    def __init__(self, text: JsonText) -> None:
        self._text = text
        self.is_lines = False
        self.header: list[str] | None = None
        self.doubts: list[Doubt] = []
        self._held = 0

    def records(self) -> Iterator[Record]:
        text = self._text
        with suppress(CutOff):
            text.peek()
            line = text.line
            if text.accept("{"):
                yield from self._object(line)
            else:
                text.expect("[")
                if text.peek() in "[{]":
                    yield from self._list()
                else:
                    self.is_lines = True
                    yield line, self._gather(is_object=False)
            while self.is_lines and text.peek():
                if not text.accept(","):
                    line = text.line
                    yield from enumerate(text.several(one_a_line=True) or [text.value()], line)
            if text.peek():
                raise text.malformed("more text follows the document")

    def _list(self) -> Iterator[Record]:
        text = self._text
        runs = (text.several(one_a_line=False) or [text.value()] for _ in text.members("]"))
        return enumerate(chain.from_iterable(runs), 1)

    def _object(self, line: int) -> Iterator[Record]:
        text = self._text
        fields: dict[str, Any] = {}
        listed = None
        for _ in text.members("}"):
            key = self._key()
            if key.lower() in _LISTS and text.accept("["):
                if text.peek() not in "[{]":
                    fields[key] = self._gather(is_object=False)
                    continue
                if listed:
                    raise SubstreamError(
                        "unreadable_file", f"The JSON has both {listed!r} and {key!r}. Keep one."
                    )
                listed = key
                if isinstance(names := fields.get("columns"), list):
                    self.header = list(map(str, names))
                yield from self._list()
            elif text.peek() in "[{" and text.peek():
                is_object = text.accept("{") or not text.accept("[")
                fields[key] = self._gather(is_object)
            else:
                fields[key] = text.value()
        if listed:
            unused = [key for key in fields if key in _PARAMETERS][:1]
            unused += ["columns"] if "columns" in fields and not self.header else []
            self.doubts += [_unused(key, fields[key]) for key in unused]
        elif not fields and not text.peek():
            raise no_edges()
        elif not text.peek() and fields and all(isinstance(value, list | dict) for value in fields.values()):
            yield from self._columns(fields)
        elif text.peek() or any(
            name.role in ("source", "target", "time") for name in read_names(list(fields))
        ):
            self.is_lines = True
            yield line, fields
        else:
            raise SubstreamError(
                "unreadable_file",
                f"The JSON has no list of edges, only the keys {list(fields)[:10]!s:.300}. "
                'Give {"edges": [{"source": "a", "target": "b", "time": 1}]}.',
            )

    def _columns(self, fields: dict[str, Any]) -> Iterator[Record]:
        first = next(iter(fields.values()))
        if len(fields) == 1 and isinstance(first, list):
            yield from enumerate(first, 1)  # a list of edges under a key of the user's own
            return
        self.header = list(fields)
        # pandas writes each column as an object, with the rows' labels as keys.
        labels = list(
            {label: None for cells in fields.values() if isinstance(cells, dict) for label in cells}
        )
        columns = [
            list(map(cells.get, labels)) if isinstance(cells, dict) else cells for cells in fields.values()
        ]
        yield from enumerate(zip_longest(*columns), 1)

    def _key(self) -> str:
        if self._text.peek() != '"':
            raise self._text.malformed("expected a key in double quotes")
        key = str(self._text.value())
        self._text.expect(":")
        return key.encode(errors="replace").decode()

    def _gather(self, is_object: bool) -> Any:
        """The array or object that has just been opened, which may be longer than a line."""
        keys, values = [], []
        for _ in self._text.members("}" if is_object else "]"):
            if is_object:
                keys.append(self._key())
            values.append(value := self._text.value())
            self._held += 1 + (len(value) if isinstance(value, list | dict) else 0)
            if self._held > _MOST_HELD:
                detail = 'The JSON has too many values outside a list of edges. Give {"edges": [...]}.'
                raise SubstreamError("unpacked_too_large", detail, limit=_MOST_HELD)
        return dict(zip(keys, values, strict=True)) if is_object else values

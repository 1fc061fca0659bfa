"""Gephi's format for dynamic graphs, as a table with a row for each spell of each edge."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

from substream.errors import SubstreamError
from substream.model.clock import Clock
from substream.reading.cells.table import Table, batch_of_rows, in_groups, no_edges
from substream.reading.formats.xml_elements import Around, closed_elements
from substream.reading.options import ReadOptions, check_edge_count
from substream.reading.unpacking.compression import Intake

GEXF = re.compile(rb"\s*(?:(?:<\?.*?\?>|<!--.*?-->)\s*)*+<(!DOCTYPE\s+|\w+:)?gexf[\s>\[]", re.DOTALL)
_HEADER = ["source", "target", "time", "until", "source_name", "target_name"]
_BOTH_WAYS = ("undirected", "mutual")

Spell = tuple[str, str]
"""A start and an end. A moment has both the same, and a spell that goes on has no end."""


def gexf_table(chunks: Iterator[bytes], directed: bool, intake: Intake) -> Table:
    """`directed` is how the graph is being read: if not, every row is doubled later."""
    document = _Document(directed, intake)
    groups = in_groups(enumerate(document.rows(chunks), 1), lambda: document.characters)
    first = next(groups, None)
    if not first:
        raise no_edges("The GEXF file holds no edges")
    if not any(row[2] or row[3] for _, row in first):
        detail = "The GEXF file's edges have no times. Export a dynamic graph, with timestamps or spells."
        raise SubstreamError("bad_columns", detail)
    batches = (
        batch_of_rows([row for _, row in group], [at for at, _ in group], str)
        for group in chain([first], groups)
    )
    return Table(
        "gexf",
        batches,
        _HEADER if document.labels else _HEADER[:4],
        positions={role: at for at, role in enumerate(_HEADER[:4])},
        place="spell",
        clock=_declared_clock(document.graph),
        undirected=_is_undirected(document.graph),
    )


class _Document:
    def __init__(self, directed: bool, intake: Intake) -> None:
        self._directed, self._intake = directed, intake
        self.graph: dict[str, str] = {}
        self.labels: dict[str, str] = {}
        """Only those that say more than the id."""
        self._lifetimes: dict[str, Spell] = {}
        self.characters = 0

    def rows(self, chunks: Iterator[bytes]) -> Iterator[list[str]]:
        has_spells = False
        elements = closed_elements(
            _from_first_tag(chunks), _damaged, self._check_length, "utf-8", self._intake.truncated
        )
        for name, attributes, _, around in elements:
            if name == "node":
                self._note_node(attributes)
            elif name in ("spell", "slice") and around[2] and around[2][0] == "edge":
                has_spells = True
                yield from self._rows(around[2][1], attributes, around)
            elif name == "edge":
                if not has_spells:
                    yield from self._rows(attributes, attributes, around)
                has_spells = False

    def _note_node(self, node: dict[str, str]) -> None:
        vertex = node.get("id", "")
        if node.get("label", "") not in ("", vertex):
            self.labels[vertex] = node["label"]
        if lifetime := next(_spells(node), None):
            self._lifetimes[vertex] = lifetime
        check_edge_count(max(len(self.labels), len(self._lifetimes)) // 2, self._intake.limits)

    def _lifetime(self, ends: list[str]) -> Spell:
        """An edge without times of its own is there while its ends and the graph are."""
        around = [*_spells(self.graph), *(self._lifetimes.get(it, ("", "")) for it in ends)]
        starts, stops = (sorted(filter(None, bounds), key=_in_time) for bounds in zip(*around, strict=True))
        return starts[-1] if starts else "", stops[0] if stops else ""

    def _rows(self, edge: dict[str, str], times: dict[str, str], around: Around) -> Iterator[list[str]]:
        while not self.graph and around:
            self.graph, around = around[1] if around[0] == "graph" else {}, around[2]
        ends = [edge.get("source", ""), edge.get("target", "")]
        mixed = edge.get("type") in _BOTH_WAYS and self._directed and not _is_undirected(self.graph)
        for start, end in list(_spells(times)) or [self._lifetime(ends)]:
            for pair in (ends, ends[::-1]) if mixed else (ends,):
                row = [*pair, start or self._lifetime(ends)[0], end]
                row += [self.labels.get(it, it) for it in pair] if self.labels else []
                self.characters += sum(map(len, row))
                yield row

    def _check_length(self, size: int) -> None:
        if size > (limit := self._intake.limits.line_bytes):
            detail = f"An element of the GEXF file is longer than {limit:,} bytes. Give its times as spells."
            raise SubstreamError("line_too_long", detail, limit=limit)


def _spells(times: dict[str, str]) -> Iterator[Spell]:
    """Version 1.3 also has lists: `timestamps="<[1, 4]>"` and `intervals="<[1, 3]; [4, 6]>"`."""
    if listed := times.get("timestamps", times.get("timestamp")):
        yield from ((it, it) for it in map(_bound, re.findall(r"[^<>\[\],;]+", listed)) if it)
    elif listed := times.get("intervals"):
        for start, end in re.findall(r"[\[(]([^,\[(]*),([^\[(\])]*)[\])]", listed):
            yield _bound(start), _bound(end)
    else:
        start, end = (_bound(times.get(it) or times.get(f"{it}open", "")) for it in ("start", "end"))
        if start or end:
            yield start, end


def _bound(text: str) -> str:
    text = text.strip(' "')
    return "" if text.lower().lstrip("+-") in ("inf", "infinity") else text


def _in_time(bound: str) -> tuple[float, str]:
    """ISO dates sort as text."""
    try:
        return float(bound), ""
    except ValueError:
        return 0, bound


def _is_undirected(graph: dict[str, str]) -> bool:
    return graph.get("defaultedgetype", "undirected") in _BOTH_WAYS


def _declared_clock(graph: dict[str, str]) -> Clock | None:
    with suppress(SubstreamError):
        if zone := ReadOptions(timezone=graph.get("timezone")).timezone:
            return Clock(timezone=zone)
    return None


def _from_first_tag(chunks: Iterator[bytes]) -> Iterator[bytes]:
    yield next(chunks).lstrip()
    yield from chunks


def _damaged(cause: str) -> SubstreamError:
    return SubstreamError("unreadable_file", f"The GEXF file cannot be read ({cause}). Export it again.")

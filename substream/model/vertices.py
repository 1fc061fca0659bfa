"""A graph's vertex ids and names. A vertex's number is its place in the sorted ids; appended ids follow."""

import difflib
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from substream.errors import SubstreamError
from substream.machine.arrays import INT64, Array, Int32s, Int64s
from substream.machine.arrow import from_numpy
from substream.machine.sorting import least_first
from substream.model.texts import FIND, Texts, find, find_all, find_joined
from substream.model.transit import Places

_NEIGHBOURS, _SUGGESTIONS = 40, 5


class Vertices:
    def __init__(
        self,
        indexed: Texts,
        names: Texts | None = None,
        added: Texts | None = None,
        places: Places | None = None,
    ) -> None:
        self.indexed, self.names, self.added, self.places = indexed, names, added, places
        self.indexed_count = len(indexed.offsets) - 1
        self.count = self.indexed_count + (len(added.offsets) - 1 if added else 0)

    def number(self, vertex: str) -> int | None:
        wanted = vertex.encode("utf-8", "surrogatepass")
        place: int = FIND.call(self.indexed.offsets, self.indexed.utf8, wanted)
        if place >= 0:
            return place
        if self.added and (place := find(*self.added, wanted)) >= 0:
            return self.indexed_count + place
        return None

    def require(self, vertex: str, parameter: str) -> int:
        number = self.number(vertex)
        if number is None and self.places:
            number = self.number(self.places.station_of(vertex))
        if number is not None:
            return number
        near = self._near(vertex[:200].encode(errors="replace").decode())
        hint = f"Did you mean {', '.join(map(repr, near))}?" if near else "Search for it under `vertices`."
        raise SubstreamError(
            "vertex_not_found",
            f"The graph has no vertex {vertex[:200]!r} (`{parameter}`). Ids must match exactly. {hint}",
            parameter=parameter,
            suggestions=near,
        )

    def require_all(self, vertices: Sequence[str], parameter: str) -> list[int]:
        wanted, places = "\0".join(vertices).encode("utf-8", "surrogatepass"), np.empty(len(vertices), INT64)
        if find_joined(self.indexed.offsets, self.indexed.utf8, wanted, places):
            numbers: list[int] = places.tolist()
            return numbers
        return [self.require(vertex, parameter) for vertex in vertices]

    def numbers(self, vertices: pa.Array) -> Int64s:
        """Negative for the ids that are absent."""
        wanted = Texts.of(vertices)
        numbers = find_all(self.indexed, wanted)
        if self.added:
            later = find_all(self.added, wanted)
            numbers[later >= 0] = self.indexed_count + later[later >= 0]
        return numbers

    def least_first(self, keys: Int64s, numbers: Int32s, count: int) -> tuple[Int64s, Int32s]:
        """The `count` least keys in order, and their vertices. Equal ones are in the order of the ids."""
        if self.count == self.indexed_count:
            return least_first(keys, numbers, count)
        keys, ranks = least_first(keys, self._ranks[numbers], count)
        return keys, self._by_rank[ranks]

    def best_first(self, scores: Array, numbers: Int32s, count: int) -> tuple[Array, Int32s]:
        """The same for the greatest. The bits of floats that are not negative are in the floats' order."""
        keys, numbers = self.least_first(~scores.view(np.int64), numbers, count)
        return (~keys).view(scores.dtype), numbers

    def texts(self, numbers: Array, names: bool = False) -> list[str]:
        """A few ids or names. A vertex that was appended without a name goes by its id."""
        first, count, found = self.names if names and self.names else self.indexed, self.indexed_count, []
        for number in numbers.tolist():
            (offsets, utf8), at = (
                (self.added, number - count) if self.added and number >= count else (first, number)
            )
            found.append(str(utf8.data[offsets[at] : offsets[at + 1]], "utf-8"))
        return found

    def arrow(self, numbers: Array, names: bool = False) -> pa.Array:
        """The same for many."""
        indexed = self.names if names and self.names else self.indexed
        if self.added is None or not (late := numbers >= self.indexed_count).any():
            return indexed.take(numbers)
        added = self.added.take(np.where(late, numbers - self.indexed_count, 0))
        return pc.if_else(from_numpy(late), added, indexed.take(np.where(late, 0, numbers)))

    def search(self, text: str, count: int) -> tuple[Array, int]:
        """The best `count` vertices whose id or name holds the text, and how many there are in all.

        Whole matches come first, then those that begin with the text. Letter case does not matter.
        """
        grade = np.full(self.count, 0 if not text else 3, np.int8)
        tables = [(0, self.indexed), (0, self.names), (self.indexed_count, self.added)] if text else []
        cased = text.lower() != text.upper()
        for first, table in tables:
            if table is None:
                continue
            strings = table.to_arrow()
            hits = pc.indices_nonzero(pc.match_substring(strings, text, ignore_case=cased))
            strings, places = strings.take(hits), first + np.from_dlpack(hits).astype(np.int64)
            begins = np.from_dlpack(pc.starts_with(strings, text, ignore_case=cased).cast(pa.int8()))
            whole = np.from_dlpack(pc.utf8_length(strings)) == len(text)
            grade[places] = np.minimum(grade[places], 2 - begins - whole)
        if (exact := self.number(text)) is not None:
            grade[exact] = -1
        found = np.flatnonzero(grade < 3).astype(np.int32)
        return self.least_first(grade[found].astype(np.int64), found, count)[1], len(found)

    @cached_property
    def are_integers(self) -> bool:
        """Of 64 bits, and spelled as Python spells them: `007` is not."""
        for texts in filter(None, (self.indexed, self.added)):
            ids = texts.to_arrow()
            for some in (ids[-1:], ids):  # the last one mostly settles it
                try:
                    if not some.cast(pa.int64()).cast(some.type).equals(some):
                        return False
                except pa.ArrowInvalid:
                    return False
        return True

    @cached_property
    def _ranks(self) -> Int32s:
        """Each vertex's place among all ids, where some were appended."""
        assert self.added is not None
        places, ranks = ~find_all(self.indexed, self.added), np.arange(self.count, dtype=np.int32)
        earlier = np.arange(len(places) + 1, dtype=np.int32)
        ranks[: self.indexed_count] += np.repeat(
            earlier, np.diff(places, prepend=0, append=self.indexed_count)
        )
        ranks[self.indexed_count :] = places + earlier[:-1]
        return ranks

    @cached_property
    def _by_rank(self) -> Int32s:
        numbers = np.empty(self.count, np.int32)
        numbers[self._ranks] = np.arange(self.count, dtype=np.int32)
        return numbers

    def _near(self, vertex: str) -> list[str]:
        """Ids and names that hold the text, then look-alikes among its neighbours in the order."""
        bare = vertex.strip().removesuffix(".0").lstrip("0") or "0"
        near = [bare] if self.number(bare) is not None else []
        near += self.texts(self.search(bare, _SUGGESTIONS)[0])
        place = find(*self.indexed, vertex.encode())
        place = max(place, ~place)
        reach = _NEIGHBOURS if self.indexed_count > 1000 else 1000
        around = np.arange(max(0, place - reach), min(self.indexed_count, place + reach))
        near += difflib.get_close_matches(vertex, [it for it in self.texts(around) if len(it) <= 200])
        return list(dict.fromkeys(near))[:_SUGGESTIONS]

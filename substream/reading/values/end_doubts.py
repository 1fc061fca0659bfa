"""Warnings for sources and targets that may mean something else than they were read as."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from substream.machine.arrays import Array
from substream.machine.arrow import from_numpy, matches
from substream.model.doubts import Doubt, choices
from substream.model.edges import EdgeList
from substream.reading.cells.column import Cells
from substream.reading.cells.names import read_names, words_of
from substream.reading.roles.column_layout import Layout
from substream.reading.roles.hints import hints, stem
from substream.reading.values.ids import bytes_in

_EXAMINED_EDGES = 2**16
_ENOUGH_PAIRS = 10
_PLACEHOLDER = (
    r"(?i)^[\[(<_]*(unknown|unk|n/?a|#n/a|n\.a\.|nan|null|none|nil|missing|undefined|unspecified|unidentified"
    r"|not[ _](known|available|applicable)|anonymous|deleted|\\n|\?+|-+|-1|-9{2,})[\])>_]*$"
)
_THINGS = re.compile(
    r"(item|product|movie|film|page|article|song|track|artist|album|book|business|merchant|shop|store|venue"
    r"|course|subreddit|forum|thread|topic|tag|repo|project|paper|video|game|app|ad|group|event|place|location"
    r"|poi|post|question|sku|listing|recipe|hotel|restaurant)s?(id)?"
)
_RELATIVES = re.compile(
    r"(friend|partner|contact|neighbou?r|other|peer|child|mention|buyer|seller|manager|employee|opponent|actor"
    r"|follow|prev|next|left|right|first|second|owner|ref|invite|trust|match)\w*"
)


def id_meaning_doubts(graph: EdgeList, missing: list[str], split: str | None) -> Iterator[Doubt]:
    """Ids that are no vertices: a word for "not known", or a list. `missing` and `split` are as given."""
    if pc.all(pc.ascii_is_decimal(graph.ids)).as_py():
        return
    ids, tails, heads = graph.ids, *(_spread(ends) for ends in graph.edges[:2])
    if len(ids) > 2 * _EXAMINED_EDGES:
        used, ends = np.unique(np.r_[tails, heads], return_inverse=True)
        ids, tails = ids.take(from_numpy(used)), ends[: len(tails)]
    if prefixes := graph.read_as.get("prefixes"):
        either = "|".join(re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", name) for name in prefixes)
        ids = pc.replace_substring_regex(ids, f"^({either}):", "")
    yield from _placeholders(ids, missing)
    if not split:
        yield from _lists(ids, tails if graph.directed else tails[::2])


def _placeholders(ids: pa.Array, missing: list[str]) -> Iterator[Doubt]:
    found = list(dict.fromkeys(ids.filter(from_numpy(matches(ids, _PLACEHOLDER))).to_pylist()))
    if "NA" in found and matches(ids, "^[A-Z]{2}$").mean() > 0.9 and len(ids) > 3:
        found.remove("NA")  # Namibia, among other countries
    if found and matches(ids, "^-[0-9]").sum() > 2:
        found = [it for it in found if not it[-1].isdigit()]
    if found:
        value = ",".join([*missing, *found[:10]])
        words = (
            f"The id {found[0]!r} was read as a vertex, which joins all the rows that have it. "
            f"If it means that the id is not known, give `missing={value}`."
        )
        yield Doubt("placeholder_ids", words, choices("missing", value))


def _lists(ids: pa.Array, sources: Array) -> Iterator[Doubt]:
    """A mark that sources have too is part of a name, as in `Lee, Ann`."""
    used = bytes_in(ids)
    for mark in (it for it in ";|,/+& " if it.encode() in used):
        having = np.flatnonzero(matches(ids, rf"\S\s*[{mark}]\s*\S"))
        if not len(having) or np.isin(having, sources).mean() > 0.1:
            continue
        cells = ids.take(from_numpy(having[:: 1 + len(having) // 100])).to_pylist()
        parts = [part.strip() for cell in cells for part in cell.split(mark) if part.strip()]
        known = pc.is_in(Cells.from_texts(parts).to_arrow(), ids).true_count
        addresses = sum("@" in part for part in parts) == len(parts)
        if mark in ";|" or addresses or known >= len(parts) * (0.25 if mark == "," else 0.6):
            words = (
                f"The target {cells[0][:60]!r} was read as one vertex. "
                f"If it is a list of several, give `split={mark}`."
            )
            yield Doubt("listed_targets", words, choices("split", mark))
            return


def two_kinds_doubts(graph: EdgeList, layout: Layout, declared: bool) -> Iterator[Doubt]:
    """`declared` says that the file calls itself bipartite."""
    names = [layout.title(layout.positions[role]) for role in ("source", "target")]
    if declared:
        cause = "The file calls itself bipartite"
    elif _name_two_kinds(names) and _share_ids(graph):
        cause = f"{names[0]!r} and {names[1]!r} seem to be different kinds"
    else:
        return
    words = (
        f"{cause}, but a source and a target with one id are one vertex. To part them, give `bipartite=true`."
    )
    yield Doubt("two_kinds_of_ids", words, choices("bipartite", True))


def _name_two_kinds(names: list[str]) -> bool:
    kinds = [set(stem(name)) - {"id", "idx", "no", "nr", "number", "index", "name"} for name in names]
    if not all(kinds) or kinds[0] & kinds[1]:
        return False
    if any(map(_THINGS.fullmatch, kinds[0])) != any(map(_THINGS.fullmatch, kinds[1])):
        return not any(name.role for name in read_names(names))
    related = any(map(_RELATIVES.fullmatch, kinds[0] | kinds[1])) or hints(names[1], "target")
    called_ids = all(words_of(name)[-1] == "id" for name in names)
    return called_ids and not related and not any(name.role for name in read_names(names))


def _share_ids(graph: EdgeList) -> bool:
    tail, head = (ends[:: 1 if graph.directed else 2] for ends in graph.edges[:2])
    is_source = np.zeros(len(graph.ids), bool)
    is_source[tail] = True
    return bool(is_source[head].any())


def direction_doubts(graph: EdgeList, declared: bool) -> Iterator[Doubt]:
    """`declared` says that the file calls itself undirected."""
    if declared:
        words = "The file calls itself undirected. To read it so, give `directed=false`."
    elif _ends_are_sorted(graph):
        words = (
            "Nearly every row has the smaller id as its source, as lists of contacts without a direction do. "
            "If the rows go both ways, give `directed=false`."
        )
    else:
        return
    yield Doubt("maybe_undirected", words, choices("directed", False, True))


def _ends_are_sorted(graph: EdgeList) -> bool:
    if len(graph.edges.tail) < _ENOUGH_PAIRS:
        return False
    step = 1 + len(graph.edges.tail) // 4000
    tail, head = (ends[::step].astype(np.int64) for ends in graph.edges[:2])
    tail, head = tail[tail != head], head[tail != head]
    # Vertices are numbered in the order of text. For numbers, the shorter comes first.
    ids = Cells.from_arrow(graph.ids)
    longer = ids.take(head).sizes - ids.take(tail).sizes
    rising = max((tail < head).sum(), np.where(longer == 0, tail < head, longer > 0).sum())
    if rising < 0.98 * len(tail):
        return False
    # A chain is in order too, and so are items that are numbered after their users.
    pairs = len(np.unique(tail * len(graph.ids) + head))
    is_chain = pairs == len(np.unique(tail)) == len(np.unique(head))
    return pairs >= _ENOUGH_PAIRS and not is_chain and _share_ids(graph)


def _spread(ends: Array) -> Array:
    """Evenly over the file, in twos so that an undirected row keeps its first direction first."""
    if len(ends) <= _EXAMINED_EDGES:
        return ends
    return ends[: len(ends) // 2 * 2].reshape(-1, 2)[:: len(ends) // _EXAMINED_EDGES].ravel()

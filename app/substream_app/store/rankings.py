"""Finished rankings, kept per version and question. They carry their ids, and so outlive their version."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any, cast

from substream.errors import SubstreamError
from substream.machine.arrays import Array
from substream.model.texts import Texts
from substream.parameters.for_questions import RankingOptions
from substream.parameters.keywords import defaults_of
from substream.queries.ranking import Standings
from substream.results.columns import Ready
from substream.results.result import Columns
from substream.storage.array_files import map_arrays, write_arrays
from substream_app.store.folder import DataFolder

TOP_SIZES = (100, 1000)
"""A request for the best few is answered from one of these, or from the whole ranking."""

_ARRAYS, _ENTRY = "ranking.arrays", "ranking.json"
_ALWAYS_NAMED = ("measure", "direction", "start", "end", "max_wait")
_PRESENTATION = ("limit", "offset", "normalize", "summary")


def stored_question(asked: RankingOptions) -> dict[str, Any]:
    """What a job holds, and a key is made from. A newer parameter at its default changes neither."""
    defaults = defaults_of(RankingOptions)
    return {
        name: value
        for name, value in asked.items()
        if name in _ALWAYS_NAMED or (name not in _PRESENTATION and value not in (defaults[name], []))
    }


def job_parameters(question: dict[str, Any], count: int | None) -> dict[str, Any]:
    """The first release would take a `question` and overlook its newer parameters. On these jobs it fails."""
    return {
        "question" if question.keys() <= set(_ALWAYS_NAMED) else "newer_question": question,
        "count": count,
    }


def question_in(parameters: dict[str, Any]) -> dict[str, Any]:
    return dict(parameters.get("question") or parameters["newer_question"])


def options_of(question: dict[str, Any]) -> RankingOptions:
    return cast(RankingOptions, defaults_of(RankingOptions) | question)


def key_of(version: int, question: dict[str, Any], count: int | None) -> str:
    digest = hashlib.sha256(json.dumps(question, sort_keys=True).encode()).hexdigest()[:20]
    return f"{version}-{digest}-{count or 'all'}"


class KeptRankings:
    def __init__(self, folder: DataFolder) -> None:
        self.folder = folder

    def find(self, name: str, version: int, question: dict[str, Any], count: int | None) -> Standings | None:
        for size in (None, *(size for size in TOP_SIZES if count and size >= count)):
            home = self._home(name) / key_of(version, question, size)
            try:
                return _standings(home)
            except FileNotFoundError:
                continue
            except (SubstreamError, ValueError, KeyError, TypeError):
                self.folder.discard(home)  # damaged, and can be computed again
        return None

    def write(self, known: Standings, scratch: Path) -> None:
        arrays: dict[str, Array] = {"scores": known.scores}
        if known.errors is not None:
            arrays["errors"] = known.errors
        for name, column in known.labels(slice(None)).items():
            arrays[f"{name}.offsets"], arrays[f"{name}.utf8"] = Texts.of(column.arrow())
        entry = write_arrays(scratch / _ARRAYS, arrays, may_be_lost=True)
        about = {"total": known.total, "vertices": known.vertices, "edges": known.edges}
        about |= {"samples": known.samples} if known.samples else {}
        (scratch / _ENTRY).write_text(json.dumps(entry | {"about": about}))

    def keep(self, name: str, key: str, scratch: Path, most: int) -> None:
        """Move in what `write` wrote, and drop the oldest. The caller holds the graph's `deciding` lock."""
        self._home(name).mkdir(exist_ok=True)
        self.folder.discard(self._home(name) / key)
        others = sorted(self._home(name).iterdir(), key=lambda path: -path.stat().st_mtime_ns)
        scratch.rename(self._home(name) / key)
        for path in others[most - 1 :]:
            self.folder.discard(path)

    def forget(self, name: str) -> None:
        with suppress(FileNotFoundError):
            self.folder.discard(self._home(name))

    def _home(self, name: str) -> Path:
        return self.folder.graph(name) / "rankings"


def _standings(home: Path) -> Standings:
    entry = json.loads((home / _ENTRY).read_bytes())
    arrays, _ = map_arrays(home, entry)
    texts = {
        name: Texts(arrays[f"{name}.offsets"], arrays[f"{name}.utf8"]).to_arrow()
        for name in ("vertex", "name")
        if f"{name}.utf8" in arrays
    }

    def labels(rows: slice) -> Columns:
        return {name: Ready(column[rows]) for name, column in texts.items()}

    return Standings(arrays["scores"], labels, errors=arrays.get("errors"), **entry["about"])

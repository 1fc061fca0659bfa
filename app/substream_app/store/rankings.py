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
from substream.storage.array_files import Mapper, map_arrays, write_arrays
from substream.storage.manifest import Manifest, identity_of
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

    def find(
        self,
        name: str,
        version: int,
        current: Manifest,
        question: dict[str, Any],
        count: int | None,
        mapper: Mapper,
    ) -> Standings | None:
        for size in (None, *(size for size in TOP_SIZES if count and size >= count)):
            home = self._home(name) / key_of(version, question, size)
            try:
                entry = json.loads((home / _ENTRY).read_bytes())
                if not is_discarded(version, entry.get("identity"), current):
                    return _standings(home, entry, mapper)
            except FileNotFoundError:
                continue
            except (SubstreamError, ValueError, KeyError, TypeError, AttributeError):
                self.folder.retire(name, home)  # damaged, and can be computed again
        return None

    def write(self, known: Standings, ranked: Manifest, scratch: Path) -> None:
        arrays: dict[str, Array] = {"scores": known.scores}
        if known.errors is not None:
            arrays["errors"] = known.errors
        for name, column in known.labels(slice(None)).items():
            arrays[f"{name}.offsets"], arrays[f"{name}.utf8"] = Texts.of(column.arrow())
        entry = write_arrays(scratch / _ARRAYS, arrays, may_be_lost=True)
        about = {"total": known.total, "vertices": known.vertices, "edges": known.edges}
        # Left out where they say nothing, so that the first release can open what it can ask for.
        about |= {name: it for name in ("samples", "decimals") if (it := getattr(known, name))}
        (scratch / _ENTRY).write_text(json.dumps(entry | {"about": about, "identity": identity_of(ranked)}))

    def keep(self, name: str, key: str, scratch: Path, most: int) -> None:
        """Move in what `write` wrote, and drop the oldest. The caller holds the graph's `deciding` lock."""
        self._home(name).mkdir(exist_ok=True)
        self.folder.retire(name, self._home(name) / key)
        others = sorted(self._kept(name), key=lambda path: -path.stat().st_mtime_ns)
        scratch.rename(self._home(name) / key)
        for path in others[most - 1 :]:
            self.folder.retire(name, path)

    def forget(self, name: str) -> None:
        self.folder.retire(name, self._home(name))

    def forget_discarded(self, name: str, current: Manifest) -> None:
        """Before the next version is published, after which they would pass for those of an earlier one."""
        for home in self._kept(name):
            version, identity = int(home.name.partition("-")[0]), None
            if version == current["version"]:
                with suppress(OSError, ValueError, AttributeError):
                    identity = json.loads((home / _ENTRY).read_bytes()).get("identity")
            if is_discarded(version, identity, current):
                self.folder.retire(name, home)

    def _home(self, name: str) -> Path:
        return self.folder.graph(name) / "rankings"

    def _kept(self, name: str) -> list[Path]:
        return [path for path in self._home(name).glob("*-*-*") if path.name.partition("-")[0].isdecimal()]


def is_discarded(version: int, identity: str | None, current: Manifest) -> bool:
    """Whether a version was lost when a backup was copied over the graph. Its number then comes again.

    The first release noted no `identity`.
    """
    latest: int = current.get("version", 1)
    return version > latest or (version == latest and identity not in (None, identity_of(current)))


def _standings(home: Path, entry: dict[str, Any], mapper: Mapper) -> Standings:
    arrays, _ = map_arrays(home, entry, mapper=mapper)
    texts = {
        name: Texts(arrays[f"{name}.offsets"], arrays[f"{name}.utf8"]).to_arrow()
        for name in ("vertex", "name")
        if f"{name}.utf8" in arrays
    }

    def labels(rows: slice) -> Columns:
        return {name: Ready(column[rows]) for name, column in texts.items()}

    return Standings(arrays["scores"], labels, errors=arrays.get("errors"), **entry["about"])

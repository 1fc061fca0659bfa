"""A split ranking in its job's folder: the plan, and each finished shard's scores."""

import io
import json
from pathlib import Path

import numpy as np

from substream.machine.arrays import Floats, Int32s
from substream.storage.durable import replace_file

_PLAN = "plan.json"


class Shards:
    def __init__(self, home: Path) -> None:
        self._home = home

    def plan(self, count: int, started: float) -> None:
        replace_file(self._home / _PLAN, json.dumps({"count": count, "started": started}).encode())

    def planned(self) -> tuple[int, float] | None:
        """How many shards there are, and when the ranking was started."""
        try:
            plan = json.loads((self._home / _PLAN).read_bytes())
        except FileNotFoundError:
            return None
        return plan["count"], plan["started"]

    def lock(self, shard: int) -> Path:
        return self._home / f"shard-{shard}.lock"

    def finished(self) -> dict[int, float]:
        """The shards that are done, and when."""
        return {int(path.stem[6:]): path.stat().st_mtime for path in self._home.glob("shard-*.npz")}

    def is_finished(self, shard: int) -> bool:
        return self._file(shard).exists()

    def write(self, shard: int, sources: Int32s, scores: Floats) -> None:
        content = io.BytesIO()
        np.savez(content, sources=sources, scores=scores)
        replace_file(self._file(shard), content.getvalue())

    def merged(self, count: int) -> tuple[Int32s, Floats]:
        pieces = []
        for shard in range(count):
            with np.load(self._file(shard), allow_pickle=False) as piece:
                pieces.append((piece["sources"], piece["scores"]))
        sources, scores = map(np.concatenate, zip(*pieces, strict=True))
        return sources, scores

    def _file(self, shard: int) -> Path:
        return self._home / f"shard-{shard}.npz"

"""A split ranking in its job's folder: the plan, and each finished shard's scores."""

import io
import json
from pathlib import Path

import numpy as np

from substream.ranking.ranker import Shard
from substream.storage.durable import replace_file

SHARING = 3
"""It rises when sources are shared out in another way. An open ranking then starts again."""
_PLAN, _FINISHED = f"plan-{SHARING}.json", f"shard-{SHARING}-"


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
        return {
            int(path.stem.removeprefix(_FINISHED)): path.stat().st_mtime
            for path in self._home.glob(f"{_FINISHED}*.npz")
        }

    def unfinished(self) -> list[int]:
        """Empty until the ranking is split."""
        plan = self.planned()
        return sorted(set(range(plan[0])) - self.finished().keys()) if plan else []

    def is_finished(self, shard: int) -> bool:
        return self._file(shard).exists()

    def write(self, shard: int, arrays: Shard) -> None:
        content = io.BytesIO()
        np.savez(content, allow_pickle=False, **arrays)
        replace_file(self._file(shard), content.getvalue())

    def read(self, shard: int) -> Shard:
        with np.load(self._file(shard), allow_pickle=False) as arrays:
            return dict(arrays)

    def _file(self, shard: int) -> Path:
        return self._home / f"{_FINISHED}{shard}.npz"

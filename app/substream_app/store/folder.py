"""Where things lie in the data folder."""

import re
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from substream.errors import invalid_parameter
from substream.storage.durable import make_folder, replace_file
from substream_app.store.locks import claimed, locked

NAME_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9._-]{0,99}$"
_ABANDONED_SECONDS = 3
_RESERVE_BYTES = 2**16


class DataFolder:
    def __init__(self, root: Path) -> None:
        self.root = root = root.resolve()
        self.graphs, self.staging, self.locks = root / "graphs", root / "staging", root / "locks"
        self.open_jobs, self.done_jobs = root / "jobs" / "open", root / "jobs" / "done"
        for folder in (self.graphs, self.staging, self.locks, self.open_jobs, self.done_jobs):
            make_folder(folder)
        with locked(self.locks / "id"):
            if not (root / "id").exists():
                replace_file(root / "id", secrets.token_hex(6).encode(), self.staging)
        self.id = (root / "id").read_text().strip()
        """Keeps apart the queues of services that share a Redis."""
        self.reserve = self.locks / "reserve"
        """Given up on a full disk, so that a graph can still be deleted."""
        self.keep_reserve()

    def keep_reserve(self) -> None:
        with suppress(OSError):
            if not self.reserve.exists():
                replace_file(self.reserve, bytes(_RESERVE_BYTES), self.staging, sync=False)

    def graph(self, name: str) -> Path:
        if not re.fullmatch(NAME_PATTERN, name):
            raise invalid_parameter(
                "name",
                f"{name[:200]!r} is not a graph's name. Use up to 100 letters, digits, `.`, `_` and `-`, "
                "and begin with a letter or a digit.",
            )
        # Some file systems ignore letter case.
        return self.graphs / re.sub("[A-Z]", lambda letter: f"+{letter[0].lower()}", name)

    def graph_names(self) -> list[str]:
        names = (re.sub(r"\+([a-z])", lambda it: it[1].upper(), path.name) for path in self.graphs.iterdir())
        return sorted(name for name in names if re.fullmatch(NAME_PATTERN, name))

    def deciding(self, name: str) -> AbstractContextManager[None]:
        """Held briefly, to accept, publish or end a job of this graph, or to delete it."""
        return locked(self.locks / f"{self.graph(name).name}.decide")

    def writer_lock(self, name: str) -> Path:
        """Held by the one worker that may write array files into the graph's folder."""
        return self.locks / f"{self.graph(name).name}.write"

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A folder that is removed afterwards, also if this process dies, unless it has been moved away."""
        folder = self.staging / secrets.token_hex(8)
        folder.mkdir()
        try:
            with locked(folder / "staged"):
                yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def discard(self, folder: Path) -> None:
        """Remove a folder so that no half of it is ever seen."""
        away = self.staging / secrets.token_hex(8)
        with suppress(FileNotFoundError):
            folder.rename(away)
        shutil.rmtree(away, ignore_errors=True)

    def sweep_staging(self) -> None:
        for path in self.staging.iterdir():
            with suppress(FileNotFoundError):
                if time.time() - path.stat().st_ctime < _ABANDONED_SECONDS:
                    continue
                if not path.is_dir():
                    path.unlink()
                    continue
                with claimed(path / "staged") as abandoned:
                    if abandoned:
                        shutil.rmtree(path, ignore_errors=True)

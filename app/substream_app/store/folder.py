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
from substream.storage.folder import SUFFIX
from substream_app.store.holds import remove_unless_held
from substream_app.store.locks import claimed, locked

NAME_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9._-]{0,99}$"
_ABANDONED_SECONDS = 3
_RESERVE_BYTES = 2**16


class DataFolder:
    def __init__(self, root: Path) -> None:
        self.root = root = root.resolve()
        self.graphs, self.staging, self.locks = root / "graphs", root / "staging", root / "locks"
        self.open_jobs, self.done_jobs = root / "jobs" / "open", root / "jobs" / "done"
        self.written, self.retired = root / "written", root / "retired"
        for folder in (
            self.graphs,
            self.staging,
            self.locks,
            self.open_jobs,
            self.done_jobs,
            self.written,
            self.retired,
        ):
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
        return graph_names_in(self.graphs)

    def deciding(self, name: str) -> AbstractContextManager[None]:
        """Held briefly, to accept, publish or end a job of this graph, or to delete it."""
        return locked(self.locks / f"{self.graph(name).name}.decide")

    def writer_lock(self, name: str) -> Path:
        """Held by the one process that may make the graph's next version."""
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

    def retire(self, name: str, path: Path) -> None:
        """Take a file or a folder of this graph out of use. Readers may still have it mapped."""
        with suppress(FileNotFoundError):
            path.rename(self.retired / f"{secrets.token_hex(8)}.{self.graph(name).name}")

    def remove_retired(self, name: str | None = None) -> bool:
        """Of one graph or of all, as far as no reader holds it. Whether nothing is left."""
        ending = self.graph(name).name if name else "*"
        return all([_remove(path) for path in self.retired.glob(f"{'?' * 16}.{ending}")])  # noqa: C419 (each)

    def sweep_staging(self) -> None:
        for path in self.staging.iterdir():
            with suppress(FileNotFoundError):
                # A new folder may not be locked yet. One that has arrays in it has been.
                if time.time() - path.stat().st_ctime < _ABANDONED_SECONDS and not any(
                    path.glob(f"*{SUFFIX}")
                ):
                    continue
                if not path.is_dir():
                    path.unlink()
                    continue
                with claimed(path / "staged") as abandoned:
                    if abandoned:
                        shutil.rmtree(path, ignore_errors=True)


def graph_names_in(folder: Path) -> list[str]:
    found = (path.name for path in folder.iterdir() if path.is_dir() and path.name != "lost+found")
    names = {re.sub(r"\+([a-z])", lambda it: it[1].upper(), name) for name in found}
    return sorted(name for name in names if re.fullmatch(NAME_PATTERN, name))


def _remove(path: Path) -> bool:
    if not path.is_dir():
        return remove_unless_held(path)
    with suppress(FileNotFoundError):
        if not all(map(_remove, list(path.iterdir()))):
            return False
    shutil.rmtree(path, ignore_errors=True)
    return True

"""Jobs on disk: a folder for each that is open, and a small file for each that has ended."""

import json
import os
import re
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal
from urllib.parse import parse_qsl, urlencode

from substream.errors import SubstreamError
from substream.storage.durable import jot_down, replace_file, sync_folder, write_new
from substream.versions.contents import without_quotes
from substream_app.store.folder import DataFolder
from substream_app.store.locks import locked

Kind = Literal["upload", "append", "drop_edges", "erase_vertex", "reindex", "ranking"]
Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]

BODY, _RECORD, _PROGRESS, _RESERVE = "body", "job.json", "progress.json", "reserve"
_RESERVE_BYTES = 16_384
_ID = re.compile("[0-9a-f]{1,32}")


@dataclass(frozen=True)
class Job:
    id: str
    kind: Kind
    graph: str
    result_url: str
    parameters: dict[str, Any] = field(default_factory=dict)
    fingerprint: str | None = None
    """Of the request, if it had an idempotency key."""
    sequence: int = 0
    """A graph's changes take effect in this order."""
    created: float = field(default_factory=time.time)
    started: float | None = None
    finished: float | None = None
    status: Status = "queued"
    phase: str = "queued"
    progress: float = 0.0
    remaining_seconds: float | None = None
    error: dict[str, Any] | None = None
    result: dict[str, Any] | None = None
    """The graph, as a change left it."""

    def record(self) -> bytes:
        return json.dumps(vars(self)).encode()

    def describe(self, path_prefix: str) -> dict[str, Any]:
        shown = ("id", "kind", "graph", "status", "progress", "phase", "remaining_seconds")
        return {name: getattr(self, name) for name in shown} | {
            "created_at": _date(self.created),
            "started_at": _date(self.started),
            "finished_at": _date(self.finished),
            "result_url": path_prefix + self.result_url if self.status == "succeeded" else None,
            "error": self.error,
        }


class Jobs:
    """Whoever adds or ends a job holds its graph's `deciding` lock."""

    def __init__(self, folder: DataFolder) -> None:
        self.folder, self._totals = folder, folder.root / "jobs" / "totals.json"

    def home(self, job: Job) -> Path:
        return self.folder.open_jobs / job.id

    def add(self, job: Job, scratch: Path) -> None:
        """From here on the job outlives any crash. `scratch` holds its body, and becomes its folder."""
        (scratch / _RESERVE).write_bytes(bytes(_RESERVE_BYTES))
        write_new(scratch / _RECORD, job.record())
        sync_folder(scratch)
        scratch.rename(self.home(job))
        sync_folder(self.folder.open_jobs)

    def find(self, job_id: str) -> Job | None:
        if not _ID.fullmatch(job_id):
            return None
        return self._open(job_id, with_progress=True) or _read(self.folder.done_jobs / f"{job_id}.json")

    def require(self, job_id: str) -> Job:
        if job := self.find(job_id):
            return job
        raise SubstreamError(
            "job_not_found",
            f"There is no job {job_id[:64]!r}. Old jobs are forgotten; /v1/jobs lists the others.",
        )

    def is_open(self, job: Job) -> bool:
        """A later job may have the same id."""
        found = self._open(job.id)
        return found is not None and found.sequence == job.sequence

    def count_open(self) -> int:
        return sum(1 for name in os.listdir(self.folder.open_jobs) if _ID.fullmatch(name))  # noqa: PTH208

    def all_open(self, graph: str | None = None, with_progress: bool = False) -> list[Job]:
        """Oldest first."""
        found = (self._open(path.name, with_progress) for path in self.folder.open_jobs.iterdir())
        return sorted((it for it in found if it and graph in (None, it.graph)), key=lambda it: it.sequence)

    def newest_first(self) -> Iterator[Job]:
        """The open ones, then the others by their end."""
        waiting = self.all_open(with_progress=True)
        yield from reversed(waiting)
        ids = {job.id for job in waiting}
        yield from filter(None, (_read(path) for path in self._done_files() if path.stem not in ids))

    def report(self, job: Job, **state: Any) -> None:
        with suppress(OSError):  # the job may just have been cancelled
            replace_file(self.home(job) / _PROGRESS, json.dumps(state).encode(), sync=False)

    def end(
        self, job: Job, error: SubstreamError | None = None, result: dict[str, Any] | None = None
    ) -> None:
        latest = self._open(job.id, with_progress=True)
        if latest is None or latest.sequence != job.sequence:
            return
        status: Status = (
            "succeeded" if not error else "cancelled" if error.code == "job_cancelled" else "failed"
        )
        ended = replace(
            latest,
            parameters={},  # they may name a vertex that is being erased
            finished=time.time(),
            status=status,
            phase=latest.phase if error else "done",
            progress=latest.progress if error else 1.0,
            remaining_seconds=None,
            error=error.problem() if error else None,
            result=result,
        )
        (self.home(job) / _RESERVE).unlink(missing_ok=True)  # makes room for the record on a full disk
        self._write_done(ended, self.home(job))
        self.folder.discard(self.home(job))
        sync_folder(self.folder.open_jobs)
        with suppress(OSError):
            self._count(ended)

    def forget_quotes(self, graph: str, vertex: str) -> None:
        """Errors and warnings quote rows, and a ranking's URL has its question. None may name the vertex."""
        detail = "The details were removed when a vertex was erased."
        for job in filter(None, map(_read, self._done_files())):
            if job.graph != graph:
                continue
            path, _, query = job.result_url.partition("?")
            asked = [pair for pair in parse_qsl(query) if pair[1] != vertex or pair[0] == "version"]
            is_named = len(asked) < len(parse_qsl(query))
            quotes = job.result and (job.result["warnings"] or "where" in job.result["read_as"])
            if job.error or quotes or is_named:
                scrubbed = replace(
                    job,
                    error=job.error and SubstreamError(job.error["code"], detail).problem(),
                    result=job.result and without_quotes(job.result),
                    result_url=f"{path}?{urlencode(asked)}" if is_named else job.result_url,
                )
                with self.folder.scratch() as scratch:
                    self._write_done(scrubbed, scratch)

    def keep_newest(self, count: int) -> None:
        if len(os.listdir(self.folder.done_jobs)) > count:  # noqa: PTH208
            for path in self._done_files()[count:]:
                path.unlink(missing_ok=True)

    def totals(self) -> dict[str, list[float]]:
        """For each "kind status": how many jobs have ended so, and their seconds of running."""
        with locked(self.folder.locks / "totals"):
            return self._read_totals()

    def _read_totals(self) -> dict[str, list[float]]:
        try:
            return dict(json.loads(self._totals.read_bytes()))
        except (FileNotFoundError, ValueError):
            return {}

    def _count(self, job: Job) -> None:
        with locked(self.folder.locks / "totals"):
            totals = self._read_totals()
            count, seconds = totals.get(f"{job.kind} {job.status}", (0, 0.0))
            ran = job.finished - job.started if job.finished and job.started else 0.0
            totals[f"{job.kind} {job.status}"] = [count + 1, seconds + ran]
            jot_down(self._totals, json.dumps(totals).encode())

    def _write_done(self, job: Job, staging: Path) -> None:
        path = self.folder.done_jobs / f"{job.id}.json"
        replace_file(path, job.record(), staging)
        if job.finished:
            os.utime(path, (job.finished, job.finished))

    def _open(self, job_id: str, with_progress: bool = False) -> Job | None:
        job = _read(self.folder.open_jobs / job_id / _RECORD)
        if job and with_progress:
            with suppress(FileNotFoundError, ValueError):
                return replace(job, **json.loads((self.home(job) / _PROGRESS).read_bytes()))
        return job

    def _done_files(self) -> list[Path]:
        dated = []
        for entry in os.scandir(self.folder.done_jobs):
            with suppress(FileNotFoundError):
                if _ID.fullmatch(entry.name.removesuffix(".json")) and entry.is_file():
                    dated.append((entry.stat().st_mtime_ns, entry.path))
        return [Path(path) for _, path in sorted(dated, reverse=True)]


def cancelled(reason: str) -> SubstreamError:
    return SubstreamError("job_cancelled", f"{reason} Nothing was changed by it.")


def _read(path: Path) -> Job | None:
    try:
        return Job(**json.loads(path.read_bytes()))
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError, ValueError, TypeError):
        return None


def _date(seconds: float | None) -> str | None:
    if seconds is None:
        return None
    return datetime.fromtimestamp(seconds, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")

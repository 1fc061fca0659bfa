"""The graphs in the data folder: accepting their jobs, publishing their versions, and deleting them.

A graph's changes take effect in the order in which they were accepted. A manifest records the last
one, so a job that runs again after a crash can tell that it is done.
"""

import json
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from substream.errors import SubstreamError
from substream.storage.durable import TEMPORARY, jot_down, write_new
from substream.storage.folder import description, remove_unused
from substream.storage.manifest import MANIFEST, Manifest, read_manifest, write_manifest
from substream_app.store.folder import DataFolder
from substream_app.store.jobs import Job, Jobs, cancelled
from substream_app.store.locks import claimed
from substream_app.store.rankings import KeptRankings

_VERSION = "version"


def not_found(name: str) -> SubstreamError:
    return SubstreamError(
        "graph_not_found",
        f"There is no graph {name!r}. /v1/graphs lists the graphs, and /v1/jobs those that are being built.",
    )


class Catalog:
    def __init__(self, folder: DataFolder) -> None:
        self.folder, self.jobs, self.rankings = folder, Jobs(folder), KeptRankings(folder)

    def manifest(self, name: str) -> Manifest:
        """Has no `files` if the graph was deleted or never was. One that the library saved is version 1."""
        try:
            return {"version": 1, "sequence": 0} | read_manifest(self.folder.graph(name))
        except FileNotFoundError:
            return {"version": 0, "sequence": 0}

    def describe(self, name: str) -> dict[str, Any]:
        manifest = self.manifest(name)
        if "files" not in manifest:
            raise not_found(name)
        return {"name": name, "version": manifest["version"]} | description(manifest["graph"])

    def describe_all(self) -> list[dict[str, Any]]:
        graphs = []
        for name in self.folder.graph_names():
            try:
                graphs.append(self.describe(name))
            except SubstreamError as error:
                if error.code != "graph_not_found":
                    graphs.append({"name": name, "error": error.problem()})
        return graphs

    def check(self, job: Job) -> int:
        """Refuse a job that cannot be done. Return the number of the upload that it builds on."""
        manifest = self.lenient_manifest(job.graph) if job.kind == "upload" else self.manifest(job.graph)
        coming = [it.sequence for it in self.jobs.all_open(job.graph) if it.kind == "upload"]
        exists = "files" in manifest or bool(coming)
        if job.kind == "upload" and exists and not job.parameters["replace"]:
            raise SubstreamError(
                "graph_exists",
                f"A graph {job.graph!r} exists or is being built. Add `replace=true` to replace it.",
            )
        if job.kind != "upload" and not exists:
            raise not_found(job.graph)
        return int(max(coming, default=manifest.get("upload", 0)))

    def accept(self, job: Job, scratch: Path, version: Manifest | None = None) -> tuple[Job, bool]:
        """The job, and whether it is new: one with the same id is joined unless it came to nothing.

        A ranking names the `version` that it is for, whose files are then kept until it ends.
        """
        with self.folder.deciding(job.graph):
            earlier = self.jobs.find(job.id)
            if earlier and (
                not earlier.finished or (earlier.status == "succeeded" and job.kind != "ranking")
            ):
                if earlier.fingerprint != job.fingerprint:
                    raise SubstreamError(
                        "idempotency_conflict",
                        "This `Idempotency-Key` was used for another request. Use a new key.",
                    )
                return earlier, False
            self.check(job)
            manifest = self.lenient_manifest(job.graph)
            if version is not None:
                if version["version"] != manifest["version"]:
                    raise VersionGone
                write_new(scratch / MANIFEST, json.dumps(version).encode())
            job = replace(job, sequence=self._next_sequence(job.graph, manifest))
            self.jobs.add(job, scratch)
        return job, True

    def pinned(self, job: Job) -> Manifest:
        return dict(json.loads((self.jobs.home(job) / MANIFEST).read_bytes()))

    def publish(self, job: Job, files: Manifest) -> None:
        with self.folder.deciding(job.graph):
            if not self.jobs.is_open(job):
                raise cancelled("The job was cancelled.")
            old = self.lenient_manifest(job.graph)
            upload = job.sequence if job.kind == "upload" else old.get("upload", 0)
            self._write(job.graph, files | {"sequence": job.sequence, "upload": upload}, old)

    def cancel(self, job_id: str) -> Job:
        job = self.jobs.require(job_id)
        with self.folder.deciding(job.graph):
            if self.lenient_manifest(job.graph)["sequence"] != job.sequence:  # else it has taken effect
                self.jobs.end(job, cancelled("The job was cancelled."))
        self.tidy_if_free(job.graph)
        return self.jobs.require(job_id)

    def delete(self, name: str) -> None:
        """Also ends the graph's jobs. A manifest stays, so that the name's versions go on rising."""
        if not self.folder.graph(name).exists() and not self.jobs.all_open(name):
            raise not_found(name)
        with self.folder.deciding(name):
            old, waiting = self.lenient_manifest(name), self.jobs.all_open(name)
            if "files" not in old and not waiting:
                raise not_found(name)
            if "files" in old:
                deleted = {"sequence": self._next_sequence(name, old)}
                try:
                    self._write(name, deleted, old, step=0)
                except OSError:
                    self.folder.reserve.unlink(missing_ok=True)
                    self._write(name, deleted, old, step=0)
            for job in waiting:
                self.jobs.end(job, cancelled("The graph was deleted."))
            self.rankings.forget(name)
            for entry in old.get("files", {}).values():
                (self.folder.graph(name) / entry["name"]).unlink(missing_ok=True)
        self.tidy_if_free(name)

    def tidy(self, name: str) -> None:
        """Remove the files that no version needs. The caller holds the graph's writer lock."""
        with self.folder.deciding(name), suppress(SubstreamError):  # what cannot be read is left alone
            manifest = self.manifest(name)
            pinned = [self.pinned(job) for job in self.jobs.all_open(name) if job.kind == "ranking"]
            remove_unused(self.folder.graph(name), manifest, *pinned)
            for path in self.folder.graph(name).glob(f"*{TEMPORARY}"):
                path.unlink()
            if "files" not in manifest:
                self.rankings.forget(name)

    def tidy_if_free(self, name: str) -> None:
        with claimed(self.folder.writer_lock(name)) as free:
            if free:
                self.tidy(name)

    def lenient_manifest(self, name: str) -> Manifest:
        """So that a damaged graph can still be replaced or deleted."""
        try:
            return self.manifest(name)
        except SubstreamError as error:
            if error.code != "graph_corrupt":
                raise
        try:
            version = int((self.folder.graph(name) / _VERSION).read_text())
        except (OSError, ValueError):
            version = 0
        return {"version": version, "sequence": 0, "files": {}}

    def _write(self, name: str, manifest: Manifest, old: Manifest, step: int = 1) -> None:
        folder, version = self.folder.graph(name), old["version"] + step
        if step:  # a second copy, for when the manifest is damaged
            jot_down(folder / _VERSION, b"%d" % version)
        write_manifest(folder, manifest | {"version": version})

    def _next_sequence(self, name: str, manifest: Manifest) -> int:
        earlier = max((job.sequence for job in self.jobs.all_open(name)), default=0)
        return int(max(time.time_ns(), earlier + 1, manifest["sequence"] + 1))


class VersionGone(Exception):
    """The graph changed between opening it and pinning that version."""

"""The graphs in the data folder: accepting their jobs, publishing their versions, and deleting them.

A graph's changes take effect in the order in which they were accepted. A manifest records the last
one, so a job that runs again after a crash can tell that it is done. It also records the last that `purged`
data, so that a reader of an older version can tell that it must let go.
"""

import json
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from substream.errors import SubstreamError
from substream.storage.durable import jot_down, write_new
from substream.storage.folder import description
from substream.storage.manifest import (
    MANIFEST,
    Manifest,
    file_names,
    identity_of,
    read_manifest,
    write_manifest,
)
from substream_app.store.folder import DataFolder
from substream_app.store.jobs import Job, Jobs, cancelled
from substream_app.store.keys import conflict, has_key, keys_after, keys_of, predates_the_list
from substream_app.store.locks import locked
from substream_app.store.rankings import KeptRankings, is_discarded
from substream_app.store.written import Written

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
        except (FileNotFoundError, NotADirectoryError):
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
        if job.kind == "upload" and self.folder.graph(job.graph).is_file():
            raise SubstreamError(
                "graph_exists",
                f"A file that is no graph has the name {job.graph!r} in the data folder. "
                "Move it, or choose another name.",
            )
        if job.kind != "upload" and not exists:
            raise not_found(job.graph)
        return int(max(coming, default=manifest.get("upload", 0)))

    def accept(self, job: Job, scratch: Path, version: Manifest | None = None) -> tuple[Job, bool]:
        """The job, and whether it is new: one with the same id is joined unless it came to nothing.

        A ranking names the `version` that it is for, whose files are then kept until it ends.
        """
        with self.folder.deciding(job.graph):
            earlier, manifest = self.jobs.find(job.id), self.lenient_manifest(job.graph)
            if earlier and (not earlier.finished or _is_still_applied(earlier, job, manifest)):
                if earlier.fingerprint != job.fingerprint:
                    raise conflict()
                return earlier, False
            self.check(job)
            if version is not None:
                if identity_of(version) != identity_of(manifest):
                    raise VersionGone
                write_new(scratch / MANIFEST, json.dumps(version | {"keys": ""}).encode())
            job = replace(job, sequence=self._next_sequence(job.graph, manifest))
            self.jobs.add(job, scratch)
        return job, True

    def pinned(self, job: Job) -> Manifest:
        return dict(json.loads((self.jobs.home(job) / MANIFEST).read_bytes()))

    def open_rankings(self, name: str) -> list[tuple[Job, Manifest]]:
        """Each with the version that it is for. The caller holds `deciding`."""
        return [(job, self.pinned(job)) for job in self.jobs.all_open(name) if job.kind == "ranking"]

    def is_due(self, job: Job) -> bool:
        """Whether a change has yet to take effect: an earlier attempt, or its key, may have done it."""
        manifest = self.lenient_manifest(job.graph)
        if manifest["sequence"] > job.sequence:
            raise cancelled("The graph was deleted.")
        if has_key(manifest, job):
            return False
        was_restored_since = job.fingerprint is not None and not predates_the_list(manifest, job)
        return manifest["sequence"] < job.sequence or was_restored_since

    def publish(self, job: Job, version: Manifest, scratch: Path) -> None:
        """The new files are in `scratch`. The caller holds the graph's writer lock."""
        with self.folder.deciding(job.graph):
            if not self.jobs.is_open(job):
                raise cancelled("The job was cancelled.")
            old = self.lenient_manifest(job.graph)
            upload = job.sequence if job.kind == "upload" else old.get("upload", 0)
            purged = job.sequence if job.kind == "erase_vertex" else old.get("purged")
            history = {"sequence": job.sequence, "upload": upload, "purged": purged} | keys_after(job, old)
            self._install(job.graph, version | history, old, scratch)

    def restore(self, name: str, backup: Manifest, scratch: Path) -> int:
        """Publish it as the next version, on which the changes that are still queued will build."""
        with locked(self.folder.writer_lock(name)), self.folder.deciding(name):
            old = self.lenient_manifest(name)
            history = {"sequence": old["sequence"], "purged": old.get("purged")} | keys_of(backup)
            # Above the backup's too, which clients may have seen before the data folder was lost.
            version = max(old["version"], backup.get("version", 1)) + 1
            self._install(name, backup | history, old, scratch, version)
            self.rankings.forget(name)
        self.tidy(name)
        return int(version)

    def cancel(self, job_id: str) -> Job:
        job = self.jobs.require(job_id)
        with self.folder.deciding(job.graph):
            if self.lenient_manifest(job.graph)["sequence"] != job.sequence:  # else it has taken effect
                self.jobs.end(job, cancelled("The job was cancelled."))
        self.tidy(job.graph)
        return self.jobs.require(job_id)

    def delete(self, name: str) -> None:
        """Also ends the graph's jobs. A manifest stays, so that the name's versions go on rising."""
        if not self.folder.graph(name).exists() and not self.jobs.all_open(name):
            raise not_found(name)
        with self.folder.deciding(name):
            old, waiting = self.lenient_manifest(name), self.jobs.all_open(name)
            if "files" not in old and not waiting:
                raise not_found(name)
            # Rankings first, so that a crash leaves none of a deleted graph.
            for job, _ in self.open_rankings(name):
                self.jobs.end(job, cancelled("The graph was deleted."))
            self.rankings.forget(name)
            written = Written(self.folder, name)
            if "files" in old:
                sequence = self._next_sequence(name, old)
                deleted = {"version": old["version"], "sequence": sequence, "purged": sequence}
                written.adopt(file_names(old))
                try:
                    write_manifest(self.folder.graph(name), deleted, self.folder.staging)
                except OSError:
                    self.folder.reserve.unlink(missing_ok=True)
                    write_manifest(self.folder.graph(name), deleted, self.folder.staging)
            for job in waiting:
                self.jobs.end(job, cancelled("The graph was deleted."))
            written.retire_all_but({})
        self.folder.remove_retired(name)

    def tidy(self, name: str) -> None:
        """Remove the files of ours that no version needs, or leave them to go with their last reader."""
        with self.folder.deciding(name), suppress(SubstreamError):  # what cannot be read is left alone
            manifest = self.manifest(name)
            Written(self.folder, name).retire_all_but(manifest, *(it for _, it in self.open_rankings(name)))
        self.folder.remove_retired(name)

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

    def _install(
        self, name: str, manifest: Manifest, old: Manifest, scratch: Path, version: int | None = None
    ) -> None:
        self.rankings.forget_discarded(name, old)
        for job, pinned in self.open_rankings(name):
            if is_discarded(pinned["version"], identity_of(pinned), old):
                self.jobs.end(
                    job, cancelled("A backup was copied over the graph. Ask for the ranking again.")
                )
        folder, written, version = (
            self.folder.graph(name),
            Written(self.folder, name),
            version or old["version"] + 1,
        )
        written.adopt(file_names(old))
        manifest = written.move_in(manifest, scratch)
        jot_down(folder / _VERSION, b"%d" % version)  # a second copy, for when the manifest is damaged
        write_manifest(folder, manifest | {"version": version}, scratch)

    def _next_sequence(self, name: str, manifest: Manifest) -> int:
        earlier = max((job.sequence for job in self.jobs.all_open(name)), default=0)
        return int(max(time.time_ns(), earlier + 1, manifest["sequence"] + 1))


def _is_still_applied(earlier: Job, again: Job, manifest: Manifest) -> bool:
    """An append that succeeded is undone by a restore."""
    if earlier.status != "succeeded" or earlier.kind == "ranking":
        return False
    return has_key(manifest, again) or predates_the_list(manifest, earlier)


class VersionGone(Exception):
    """The graph changed between opening it and pinning that version."""

"""Which files in a graph's folder are ours to remove. Whatever someone else put there is not."""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from substream.storage.array_files import stamp_of
from substream.storage.durable import jot_down, make_folder, sync_folder
from substream.storage.manifest import Manifest, file_names
from substream_app.store.folder import DataFolder


class Written:
    """Each file's name and stamp: a copy from a backup has the name of one of ours, but never its stamp.

    The list lies outside the graph's folder, where no such copy replaces it. Its user holds `deciding`.
    """

    def __init__(self, data: DataFolder, name: str) -> None:
        self._data, self._name, self._folder = data, name, data.graph(name)
        self._list = data.written / self._folder.name
        self._stamps: dict[str, list[int] | None] = {}
        with suppress(FileNotFoundError, ValueError):
            self._stamps = json.loads(self._list.read_bytes())
        self._saved = dict(self._stamps)

    def move_in(self, manifest: Manifest, scratch: Path) -> Manifest:
        """Those of the manifest's files that are in `scratch`. Moving changes their stamps."""
        files = dict(manifest["files"])
        new = {kind: entry["name"] for kind, entry in files.items() if (scratch / entry["name"]).exists()}
        self._stamps |= dict.fromkeys(new.values())  # no backup has these names yet
        self._save()
        make_folder(self._folder)
        for kind, file in new.items():
            (scratch / file).rename(self._folder / file)
            self.adopt([file])
            files[kind] = files[kind] | {"stamp": self._stamps[file]}
        sync_folder(self._folder)
        return manifest | {"files": files}

    def adopt(self, files: Iterable[str]) -> None:
        """A version that we replace or delete is ours to remove, whoever wrote it."""
        for file in files:
            with suppress(FileNotFoundError):
                self._stamps[file] = stamp_of((self._folder / file).stat())
        self._save()

    def retire_all_but(self, current: Manifest, *pinned: Manifest) -> None:
        self.adopt(file_names(*pinned) - self._stamps.keys())  # the first release kept no list
        for file in self._stamps.keys() - file_names(current, *pinned):
            stamp, path = self._stamps.pop(file), self._folder / file
            with suppress(FileNotFoundError):
                if stamp in (None, stamp_of(path.stat())):
                    self._data.retire(self._name, path)
        self._save()

    def _save(self) -> None:
        if self._stamps != self._saved:
            with suppress(OSError):  # a full disk must not keep a graph from being deleted
                jot_down(self._list, json.dumps(self._stamps).encode())
                self._saved = dict(self._stamps)

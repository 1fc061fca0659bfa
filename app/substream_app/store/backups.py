"""Copying a graph out of the data folder, and back into it, while the service may be running.

A backup is a folder as `Graph.save` writes one. Both ways, the bytes are checked against their checksums.
"""

from pathlib import Path

from substream.storage.folder import Stored, Unwritten, load, save_as, unwritten, write_files
from substream_app.store.catalog import Catalog
from substream_app.store.folder import DataFolder
from substream_app.store.holds import Holds


def back_up(data: DataFolder, name: str, destination: Path) -> int:
    """The version that was copied. An earlier backup in `destination` stays whole until this one is."""
    stored = load(data.graph(name), thorough=True, mapper=Holds())
    save_as(_copy_of(stored), destination)
    return int(stored.manifest.get("version", 1))


def restore(data: DataFolder, name: str, source: Path) -> int:
    """The new version, which holds what the backup does."""
    stored = load(source, thorough=True)
    with data.scratch() as scratch:
        return Catalog(data).restore(name, write_files(_copy_of(stored), scratch), scratch)


def _copy_of(stored: Stored) -> Unwritten:
    """Its files get new names, so that nothing that is in use is ever written over."""
    return Unwritten(stored.manifest | {"files": {}}, unwritten(stored.contents).files)

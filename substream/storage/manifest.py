"""The one file that says what a graph's folder holds. Replacing it publishes a version."""

import json
from pathlib import Path
from typing import Any

import xxhash

from substream.errors import SubstreamError
from substream.storage.array_files import corrupt
from substream.storage.durable import replace_file

FORMAT = 2
"""Only a graph that needs it is stored in format 2, so that the others open in older releases."""
MANIFEST = "manifest.json"

Manifest = dict[str, Any]


def write_manifest(folder: Path, manifest: Manifest, staging: Path | None = None) -> None:
    body = {"format": 1} | {key: value for key, value in manifest.items() if key != "checksum"}
    replace_file(folder / MANIFEST, json.dumps(body | {"checksum": _checksum(body)}).encode(), staging)


def read_manifest(folder: Path) -> Manifest:
    try:
        manifest: Manifest = json.loads((folder / MANIFEST).read_bytes())
        newer = manifest["format"] > FORMAT
    except (PermissionError, IsADirectoryError) as error:
        raise corrupt(f"{MANIFEST} cannot be opened ({error.strerror})") from None
    except (ValueError, TypeError, KeyError, RecursionError):
        raise corrupt(f"{MANIFEST} cannot be read") from None
    if newer:
        raise SubstreamError(
            "format_too_new",
            f"The graph is stored in format {manifest['format']}, and this release knows up to {FORMAT}. "
            "Upgrade Substream.",
        )
    if manifest.pop("checksum", None) != _checksum(manifest):
        raise corrupt(f"{MANIFEST} does not match its checksum")
    return manifest


def identity_of(manifest: Manifest) -> str:
    """Differs between any two versions, also of one number: a file's name is never used again."""
    return xxhash.xxh3_64_hexdigest(" ".join(sorted(file_names(manifest))).encode())


def file_names(*manifests: Manifest) -> set[str]:
    return {Path(it["name"]).name for manifest in manifests for it in manifest.get("files", {}).values()}


def _checksum(body: Manifest) -> str:
    return xxhash.xxh3_128_hexdigest(json.dumps(body).encode())

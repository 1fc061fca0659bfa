"""Finding the feeds in an archive: at its top, in its folders, or in the zip files that it holds."""

from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from substream.errors import SubstreamError
from substream.reading.unpacking.archives import (
    Archive,
    ZipArchive,
    is_companion,
    is_named,
    is_pattern,
    no_such_member,
)
from substream.reading.unpacking.compression import Intake


@dataclass(frozen=True)
class Found:
    archive: Archive
    folder: str
    prefix: str = ""
    """Of its ids, where it is one of several."""


def find_feeds(archive: Archive, member: str | None, intake: Intake) -> list[Found]:
    """None if the archive holds something else. `member` is a feed, several with commas, or a pattern."""
    folders = _folders(archive)
    if "" in folders and (member is None or not member.strip("/")):
        return [Found(archive, "")]
    feeds = {folder.rstrip("/"): Found(archive, folder) for folder in folders if folder}
    zips = [name for name in archive.names if name.lower().endswith(".zip")]
    # A zip beside a file of edges is none of our business.
    has_only_zips = all(name in zips or is_companion(name) for name in archive.names)
    for name in zips if member or feeds or has_only_zips else ():
        if _is_picked(name, member) and (inner := _feed_in(archive, name, intake)):
            feeds[name] = inner
    if (
        not feeds
        and member is None
        and {"stops.txt", "trips.txt"} <= {it.rpartition("/")[2] for it in archive.names}
    ):
        detail = "The feed has no timetable. Add stop_times.txt."
        raise SubstreamError("bad_gtfs", detail, file="stop_times.txt")
    picked = sorted(name for name in feeds if _is_picked(name, member))
    if picked and member and not _is_picked(picked[0], member, as_list=False):
        for part in member.split(","):
            if not any(_is_picked(name, part) for name in picked):
                raise no_such_member(part, picked + sorted(set(feeds) - set(picked)))
    if len(picked) == 1 and not is_pattern(member):
        return [feeds[picked[0]]]
    paths = [name.removesuffix(".zip") for name in picked]
    stems = [PurePosixPath(path).name for path in paths]
    labels = next(it for it in (stems, paths, picked) if len(set(it)) == len(it))
    return [replace(feeds[name], prefix=f"{label}:") for name, label in zip(picked, labels, strict=True)]


def _folders(archive: Archive) -> list[str]:
    parts = (name.rpartition("/") for name in archive.names)
    return [folder + slash for folder, slash, file in parts if file.lower() == "stop_times.txt"]


def _is_picked(name: str, member: str | None, as_list: bool = True) -> bool:
    wanted = [] if member is None else [member, *(member.split(",") if as_list else ())]
    spellings = (name, name.removesuffix(".zip"))
    return not wanted or any(is_named(it, part.strip(" /")) for part in wanted for it in spellings)


def _feed_in(archive: Archive, name: str, intake: Intake) -> Found | None:
    if not (stream := archive.open(name)).peek(4).startswith(b"PK\3\4"):
        return None
    inner = ZipArchive(stream.with_seeking(), intake)
    if not (folders := _folders(inner)):
        return None
    intake.count_member(inner.unpacked_size)
    return Found(inner, min(folders))

"""Telling from its bytes what a file is, and opening the table in it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from typing import IO, Any

from substream.errors import SubstreamError
from substream.model.doubts import Doubt
from substream.reading.cells.table import Batch, Table, no_edges
from substream.reading.formats.arrow_files import ipc_table, parquet_table
from substream.reading.formats.delimited import delimited_table
from substream.reading.formats.gexf import GEXF, gexf_table
from substream.reading.formats.gtfs.feed_table import gtfs_table
from substream.reading.formats.gtfs.feeds import find_feeds
from substream.reading.formats.json_edges import json_table
from substream.reading.formats.xlsx.parts import WORKBOOK
from substream.reading.formats.xlsx.sheets import sheet_table
from substream.reading.options import FEED_RULES, ReadOptions, delimiter_character
from substream.reading.unpacking.archives import (
    FEED_FILE,
    TarArchive,
    ZipArchive,
    first_tar_names,
    first_zip_member,
    is_pattern,
    tar_edge_files,
)
from substream.reading.unpacking.compression import (
    Intake,
    Stream,
    compression_of,
    decompressed,
    needs_whole_file,
)
from substream.reading.unpacking.encodings import Decoder, next_chunk
from substream.results.export_note import EXPORT_COLUMNS

Packing = tuple[str, ...]
"""The layers around a table, from the outside in."""
Members = Iterator[tuple[str, Stream]]

_MOST_LAYERS = 4
_FOREIGN = {
    rb"%PDF-": "a PDF document",
    rb"7z\xbc\xaf": "a 7z archive",
    rb"Rar!\x1a": "a RAR archive",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a[\0-\xff]{0,8}\0": "a picture",
    rb"\xd0\xcf\x11\xe0": "an old or locked Office document",
    rb"SQLite format 3\0": "an SQLite database",
    rb"\x80[\x02-\x05]": "a Python pickle, which is never loaded",
    rb"\x93NUMPY": "a NumPy file",
    rb"%%MatrixMarket": "a matrix, which has no times",
    rb"version https://git-lfs": "a Git LFS pointer to the real file",
}
_FOREIGN_ZIPS = {
    "xl/workbook.bin": "a binary Excel workbook (xlsb)",
    "word/document.xml": "a Word document",
    "content.xml": "an OpenDocument file",
    "Index/Document.iwa": "a Numbers or Pages document",
}
_HTML = re.compile(
    rb"\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*+<(!doctype html|html|head|body|meta|title|h1|script|error)[\s>]"
    rb"|[45]0[0-9]:? (not found|forbidden|unauthorized|bad \w+|[a-z ]+ (error|unavailable))\s*$",
    re.I | re.S,
)
_JSON = re.compile(
    rb"""(?:\s|\x1e|(?://|```)[^\r\n]*+)*+(\{\s*(["'}]|$)|\[\s*([\[{"\]]|$|-?[\d.]+\s*,[^\r\n]*\]\s*([\r\n,]|$)))"""
)


def open_file(
    file: IO[bytes], options: ReadOptions, intake: Intake, earlier: dict[str, Any]
) -> Iterator[Table]:
    """One table, or with a pattern as `member` one for each file. Read each before asking for the next."""
    for table, packing in _tables(Stream.of_file(file, intake), (), options, intake, earlier):
        causes = {}
        if options.member and not ({"zip", "tar"} & set(packing) or table.format in ("xlsx", "gtfs")):
            causes["member"] = "no archive or workbook"
        for name in ("date", *FEED_RULES) if table.format != "gtfs" else ():
            if getattr(options, name) is not None:
                causes[name] = "no GTFS feed. All its rows were read"
        for name, cause in causes.items():
            table.doubts.append(
                Doubt("unused_parameter", f"`{name}` was not used, since the file is {cause}.")
            )
        table.details["compression"] = "+".join(reversed(packing)) or None
        yield table


def _tables(
    stream: Stream, packing: Packing, options: ReadOptions, intake: Intake, earlier: dict[str, Any]
) -> Iterator[tuple[Table, Packing]]:
    start = stream.peek(512)
    if len(packing) > _MOST_LAYERS:
        raise SubstreamError("bad_archive", "The file is packed too many times over. Unpack it first.")
    if kind := compression_of(start):
        unpacked = decompressed(stream, kind, intake)
        yield from _tables(unpacked, (*packing, kind), options, intake, earlier)
        if is_pattern(options.member) and {"zip", "tar"} & set(packing):
            intake.count_member(unpacked.size)
    elif start[257:263] in (b"ustar\0", b"ustar ") and b"\0" in start[:257]:
        if any(FEED_FILE.search(it) or it.endswith(".zip") for it in first_tar_names(stream)):
            if intake.truncated:
                raise needs_whole_file("tar")
            if feeds := find_feeds(
                TarArchive(whole := stream.with_seeking(), intake), options.member, intake
            ):
                yield gtfs_table(feeds, options, intake, earlier), (*packing, "tar")
                return
            whole.seek(0)
            stream = Stream.of_file(whole, intake)
        members = tar_edge_files(stream, options.member, intake)
        yield from _member_tables(members, (*packing, "tar"), options, intake, earlier)
    elif start.startswith((b"PK\3\4", b"PK\5\6")):
        inside = _zip_content(stream, options, intake, earlier, is_member=bool({"zip", "tar"} & set(packing)))
        if isinstance(inside, Table):
            yield inside, packing
        else:
            yield from _member_tables(inside, (*packing, "zip"), options, intake, earlier)
    elif start.startswith(b"PAR1") and b"\0" in start:
        if intake.truncated:
            raise needs_whole_file("Parquet")
        yield parquet_table(stream.with_seeking(), intake), packing
    elif start.startswith((b"ARROW1\0", b"\xff\xff\xff\xff")):
        yield ipc_table(stream, intake), packing
    else:
        yield _text_table(stream, options, intake, earlier), packing


def _member_tables(
    members: Members, packing: Packing, options: ReadOptions, intake: Intake, earlier: dict[str, Any]
) -> Iterator[tuple[Table, Packing]]:
    several = is_pattern(options.member)
    for name, stream in members:
        with within_member(name if several else None):
            for table, layers in _tables(stream, packing, options, intake, earlier):
                table.member = table.member or (name if several else None)
                yield table, layers


@contextmanager
def within_member(name: str | None) -> Iterator[None]:
    """Of several files, an error says which one it is about. One without edges is a quiet day."""
    try:
        yield
    except SubstreamError as error:
        if not name or "file" in error.extra or error.status == 413:
            raise
        if error.code != "empty_file":
            detail = error.detail if error.detail.startswith(name) else f"{name}: {error.detail}"
            raise SubstreamError(error.code, detail, file=name, **error.extra) from None


def _zip_content(
    stream: Stream, options: ReadOptions, intake: Intake, earlier: dict[str, Any], is_member: bool
) -> Table | Members:
    if intake.truncated:
        return iter([("", first_zip_member(stream, options.member, intake))])
    archive = ZipArchive(stream.with_seeking(), intake)
    if WORKBOOK in archive.names:
        return sheet_table(
            archive, None if is_member and is_pattern(options.member) else options.member, intake
        )
    for part, what in _FOREIGN_ZIPS.items():
        if part in archive.names:
            raise _not_a_table(what)
    if feeds := find_feeds(archive, options.member, intake):
        return gtfs_table(feeds, options, intake, earlier)
    return ((name, archive.open(name)) for name in archive.edge_files(options.member))


def _text_table(stream: Stream, options: ReadOptions, intake: Intake, earlier: dict[str, Any]) -> Table:
    start = stream.peek(4096)
    for magic, what in _FOREIGN.items():
        if re.match(magic, start):
            raise _not_a_table(what)
    first_encoding = earlier.get("encoding") or "utf"
    code_page = None if first_encoding.lower().startswith("utf") else first_encoding
    decoder = Decoder(stream, options.encoding, code_page, intake.truncated)
    wide = decoder.encoding.lower().startswith(("utf-16", "utf-32", "utf16", "utf32"))
    if not wide and _is_binary(start):
        raise _not_a_table("binary data of an unknown format")
    chunks = iter(decoder)
    text = next_chunk(chunks, b"", 1) or b""
    if not text.strip() and not stream.peek(1):
        raise no_edges("The file is empty")
    if _HTML.match(text):
        raise SubstreamError(
            "html_page",
            "The file is a web page, perhaps an error or a sign-in page saved in place of the data. "
            "Download the data again from its direct link.",
        )
    if GEXF.match(text[: 2**16]):
        directed = earlier.get("directed", True) if options.directed is None else options.directed
        table = gexf_table(chain([text], chunks), directed, intake)
    elif re.match(rb"\s*<(\?xml|graphml)", text):
        raise _not_a_table("XML")
    elif _JSON.match(text[: 2**16]) and not options.delimiter:
        table = json_table(chain([text], chunks), intake)
    else:
        given, usual = (
            name and delimiter_character(name) for name in (options.delimiter, earlier.get("delimiter"))
        )
        table = delimited_table(chain([text], chunks), given, usual, intake, options.split)
    table.batches = _noting_encoding(table.batches, table, decoder)
    return table


def _noting_encoding(batches: Iterator[Batch], table: Table, decoder: Decoder) -> Iterator[Batch]:
    """The encoding may show only in the last row."""
    for batch in batches:
        table.details["encoding"] = decoder.encoding
        while decoder.doubts:
            table.doubts.append(decoder.doubts.pop())
        yield batch


def _is_binary(start: bytes) -> bool:
    controls = len(re.findall(rb"[\0-\x08\x0e-\x19]", start))
    return controls > 2 + len(start) // 20 and not start.startswith(",".join(EXPORT_COLUMNS).encode())


def _not_a_table(what: str) -> SubstreamError:
    detail = f"The file is {what}. Give the edges as CSV, JSON, Parquet, Arrow, xlsx, GEXF or a GTFS zip."
    return SubstreamError("unreadable_file", detail)

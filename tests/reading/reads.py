"""Reading and packing in a line, for the tests of this folder."""

import io
import tarfile
import zipfile
from datetime import datetime

import pytest

from substream.errors import CODES, SubstreamError
from substream.reading.options import ReadLimits, ReadOptions
from substream.reading.pipeline import read_edges, read_more

CHAIN = [("a", "b", 1, 2), ("b", "c", 2, 3)]
CHAIN_CSV = b"source,target,time\na,b,1\nb,c,2\n"


def read(source, limits=None, **options):
    """Text stands for a file with that content."""
    source = source.encode() if isinstance(source, str) else source
    return read_edges(source, ReadOptions(**options), limits or ReadLimits())


def edges_of(graph):
    ids, number = graph.ids.to_pylist(), graph.clock.number
    rows = zip(*(column.tolist() for column in graph.edges), strict=True)
    return [(ids[tail], ids[head], number(start), number(end)) for tail, head, start, end in rows]


def edges(source, **options):
    return edges_of(read(source, **options))


def refusal(source, limits=None, **options):
    with pytest.raises(SubstreamError) as caught:
        read(source, limits, **options)
    assert caught.value.code in CODES
    return caught.value


def warned(graph, words):
    return any(words in warning for warning in graph.warnings)


def epoch(iso):
    return int(datetime.fromisoformat(iso).timestamp())


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tarred(files, compression="bz2"):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode=f"w:{compression}") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return buffer.getvalue()


def workbook(sheets, formats=None, **settings):
    """`formats` gives the number format of cells of the first sheet."""
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, value in settings.items():
        setattr(book, name, value)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cell, code in (formats or {}).items():
        book.worksheets[0][cell].number_format = code
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def more(first, text, **options):
    """A further piece of the graph `first`."""
    return read_more(text.encode() if isinstance(text, str) else text, first.read_as, ReadOptions(**options))


def codes(graph):
    return [doubt.code for doubt in graph.doubts]


def remedies(graph, code):
    (doubt,) = (it for it in graph.doubts if it.code == code)
    return list(doubt.remedies)

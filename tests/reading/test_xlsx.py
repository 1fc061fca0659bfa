import io
import zipfile
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

from substream.reading.options import ReadLimits
from tests.reading.reads import CHAIN, edges, epoch, read, refusal, workbook, zipped

HEADER = ("source", "target", "time")
SHARED = '<c t="s"><v>0</v></c>'
ROWS = [HEADER, ("a", "b", 1), ("b", "c", 2)]


def with_parts(changes):
    with zipfile.ZipFile(io.BytesIO(workbook({"Sheet": ROWS}))) as archive:
        return zipped({name: archive.read(name) for name in archive.namelist()} | changes)


def with_sheet(rows, prolog=""):
    return with_parts(
        {"xl/worksheets/sheet1.xml": f"{prolog}<worksheet><sheetData>{rows}</sheetData></worksheet>"}
    )


def test_a_table_is_found_below_a_title_and_beside_notes():
    rows = [
        ("Calls",),
        (),
        (None, *HEADER),
        (None, "a", "b ", 1, None, "check this"),
        (),
        (None, "b", "c", 2.0),
    ]
    assert edges(workbook({"Sheet": rows})) == CHAIN


@pytest.mark.parametrize("calendar", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
def test_cells_formatted_as_dates_and_durations_are_read_as_such(calendar):
    rows = [
        (*HEADER, "duration"),
        ("a", "b", datetime(2024, 3, 14, 8, 5, 1), time(1, 30)),
        ("b", "c", date(2024, 3, 15), timedelta(hours=26)),
    ]
    assert edges(workbook({"Sheet": rows}, epoch=calendar)) == [
        ("a", "b", epoch("2024-03-14T08:05:01Z"), epoch("2024-03-14T09:35:01Z")),
        ("b", "c", epoch("2024-03-15T00:00Z"), epoch("2024-03-16T02:00Z")),
    ]


def test_a_number_format_keeps_leading_zeros_and_its_words_make_no_date():
    content = workbook({"Sheet": [HEADER, (7, 8, 0.1)]}, {"A2": "000", "C2": '[Red]0.0 "days"'})
    assert edges(content) == [("007", "8", Decimal("0.1"), Decimal("1.1"))]


def test_rich_text_is_joined_without_its_pronunciation_guide():
    cells = (
        '<c t="inlineStr"><is><r><t>東</t></r><r><t>京</t></r><rPh><t>トウキョウ</t></rPh></is></c>'
        '<c t="str"><f>A1</f><v>b_x005F_c</v></c><c><v>0.10000000000000001</v></c>'
    )
    assert edges(with_sheet(f"<row>{cells}</row>"))[0][:3] == ("東京", "b_c", Decimal("0.1"))


def test_an_error_cell_is_a_bad_row_with_the_sheet_s_row_number():
    error = refusal(workbook({"Sheet": [*ROWS, (), ("#N/A", "c", 3)]}))
    assert (error.code, error.extra["line"], error.extra["column"]) == ("bad_row", 5, "source")


def test_the_only_sheet_with_edges_is_taken():
    graph = read(workbook({"About": [("Collected in March",)], "Calls": ROWS, "Empty": []}))
    assert (graph.read_as["format"], graph.read_as["member"]) == ("xlsx", "Calls")


def test_one_of_several_sheets_is_chosen_with_member():
    content = workbook({"May": [("x", "y", 9)], "June": ROWS})
    assert refusal(content).extra["members"] == ["May", "June"]
    assert edges(content, member="June") == CHAIN
    assert refusal(content, member="July").extra["parameter"] == "member"


def test_a_cell_in_the_far_corner_takes_no_memory():
    first = "".join(f'<c r="{column}1"><v>{value}</v></c>' for value, column in enumerate("ABC", 1))
    rows = f'<row r="1">{first}</row><row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
    assert edges(with_sheet(rows)) == [("1", "2", 3, 4)]


@pytest.mark.parametrize(
    ("rows", "prolog", "code"),
    [
        ("<row>", "", "unreadable_file"),
        ('<row><c t="s"><v>99</v></c></row>', "", "unreadable_file"),
        ("<row><c><v>&a;</v></c></row>", '<!DOCTYPE x [<!ENTITY a "1">]>', "unreadable_file"),
        ("<row><c><v>" + "1" * 2**21 + "</v></c></row>", "", "line_too_long"),
        ("", "", "empty_file"),
    ],
    ids=["unclosed", "absent text", "entity", "endless cell", "empty"],
)
def test_a_damaged_workbook_is_refused(rows, prolog, code):
    assert refusal(with_sheet(rows, prolog)).code == code


def test_shared_text_counts_each_time_that_it_is_used():
    content = with_parts(
        {
            "xl/_rels/workbook.xml.rels": '<a><b Id="rId1" Type="/worksheet" Target="worksheets/sheet1.xml"/>'
            '<b Id="rId2" Type="/sharedStrings" Target="text.xml"/></a>',
            "xl/text.xml": f"<sst><si><t>{'a' * 1000}</t></si></sst>",
            "xl/worksheets/sheet1.xml": "<a>" + f"<row>{SHARED * 2}<c><v>1</v></c></row>" * 1000 + "</a>",
        }
    )
    assert edges(content) == [("a" * 1000, "a" * 1000, 1, 2)] * 1000
    assert refusal(content, ReadLimits(unpacked_bytes=10**6)).code == "unpacked_too_large"


def test_another_office_format_is_named():
    assert "OpenDocument" in refusal(zipped({"mimetype": "x", "content.xml": "<a/>"})).detail

import pytest

from tests.reading.reads import CHAIN, edges_of, read, refusal, warned

HEADER = "from,to,dep,arr\n"


@pytest.mark.parametrize(
    ("row", "column", "value", "words"),
    [
        (",c,2,3", "from", "", "is missing"),
        ("b,c", "dep", "", "is missing"),
        ("b,c,NaN,3", "dep", "NaN", "is not a number"),
        ("b,c,2,inf", "arr", "inf", "is not a number"),
        ("b,c,5,4", "arr", "4", "before the departure"),
        ("b,c,2,3,4", 5, "b c 2 3 4", "has 5 cells"),
    ],
)
def test_a_bad_row_fails_the_read_with_its_line_column_and_value(row, column, value, words):
    error = refusal(f'{HEADER}"two\nlines",b,1,2\n\n# note\n{row}\n')
    assert (error.code, error.extra) == ("bad_row", {"line": 6, "column": column, "value": value})
    assert words in error.detail
    assert "on_error=skip" in error.detail


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_lines_are_counted_through_a_long_file(ending):
    assert refusal(f"a b 1{ending}" * 200_000 + "a b x").extra["line"] == 200_001


@pytest.mark.parametrize("text", ["a b\nb c 2\nc a 3", "a b x\nb c 2\nc a 3", "a b 1 -1\nb c 2 1"])
def test_a_bad_first_row_is_not_taken_for_a_header(text):
    columns = "source,target,time,transition" if "-1" in text else None
    assert refusal(text, columns=columns).extra["line"] == 1


def test_skipped_rows_are_counted_shown_and_leave_no_vertices():
    graph = read(HEADER + "a,b,1,2\n" + "x,y,never,3\n" * 7 + "b,c,2,3\n", on_error="skip")
    assert edges_of(graph) == CHAIN
    assert graph.ids.to_pylist() == ["a", "b", "c"]
    assert graph.read_as["skipped"] == 7
    assert warned(graph, "7 bad rows were skipped. Line 3, column 'dep'")


def test_skipping_every_row_is_an_error():
    assert "No row is an edge" in refusal(HEADER + "a,b,5,4\n", on_error="skip").detail


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (b"", "empty_file"),
        (b"\xef\xbb\xbf \r\n\n", "empty_file"),
        (b"# nothing but a comment\n", "empty_file"),
        (HEADER.encode(), "empty_file"),
        (b'{"edges": []}', "empty_file"),
        (b"\n<!DOCTYPE html>\n<html><body>Sign in</body></html>", "html_page"),
        (b'<?xml version="1.0"?>\n<Error><Code>AccessDenied</Code></Error>', "html_page"),
        (b"404: Not Found", "html_page"),
        (b"%PDF-1.7\n", "unreadable_file"),
        (b"%%MatrixMarket matrix coordinate real\n3 3 1\n1 2 5\n", "unreadable_file"),
        (b"version https://git-lfs.github.com/spec/v1\n", "unreadable_file"),
        (bytes(range(256)), "unreadable_file"),
    ],
)
def test_a_file_that_is_no_table_has_a_message_of_its_own(content, code):
    assert refusal(content).code == code

import pytest
from playwright.sync_api import expect

from tests.dashboard.looks import button, card, choose_file, column, csv_of, curl_of, enter
from tests.processes import Server

KEY, READ_KEY = "a-key-for-all-changes-0123456789", "a-key-for-queries-only-0123456789"


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    """Has no graph at first."""
    with Server(tmp_path_factory.mktemp("keyed"), api_key=KEY, read_key=READ_KEY) as server:
        yield server


def test_the_key_is_asked_for_and_the_empty_page_offers_the_example(page, refusals):
    refusals.add(401)
    page.goto("/")
    enter(page, "Key", "wrong")
    expect(page.get_by_role("dialog")).to_contain_text("That key was not accepted.")
    enter(page, "Key", KEY)
    expect(card(page, "Graphs")).to_be_hidden()
    button(page, "Try the example graph").click()
    ranking = card(page, "Ranking")
    expect(column(ranking, 2)).to_have_count(12)

    page.reload()
    assert csv_of(page, ranking).startswith("rank,vertex,closeness\n1,")
    assert "Bearer $SUBSTREAM_API_KEY" in curl_of(ranking)
    assert KEY not in page.content() + page.url
    button(page, "Forget key").click()
    expect(page.get_by_role("dialog", name="This service needs a key")).to_be_visible()
    page.keyboard.press("Escape")
    expect(page.get_by_role("alert")).to_contain_text("The key is missing or wrong")


def test_a_key_for_queries_can_be_traded_for_one_that_uploads(page, refusals):
    refusals.update({401, 403})
    page.goto("/#/upload")
    choose_file(page, b"a b 1\n")
    enter(page, "Key", READ_KEY)
    expect(page.get_by_role("alert")).to_contain_text("This key is for queries only")
    button(page, "Use another key").click()
    enter(page, "Key", KEY)
    expect(column(card(page, "The first edges"), 1)).to_have_text(["a"])

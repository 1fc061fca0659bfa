"""Rankings that take a while. The service's answers are stood in for, so that no test depends on speed."""

import pytest
from playwright.sync_api import expect

from tests.dashboard.looks import button, card, column

RANKING = "**/v1/graphs/ferries/ranking?*"


class SlowRanking:
    """The closeness ranking of `ferries` as a job that runs until it is cancelled."""

    def __init__(self, page, is_of_another):
        self.job = {"id": "slow", "status": "running", "phase": "ranking", "progress": 0.25}
        self.job["remaining_seconds"] = 600
        listed = [self.job] if is_of_another else []
        page.route("**/v1/jobs?*", lambda route: route.fulfill(json={"results": listed}))
        page.route("**/v1/jobs/slow?*", lambda route: route.fulfill(json=self.job))
        page.route("**/v1/jobs/slow/cancel", self.cancel)
        page.route(RANKING, self.ask)
        page.goto("/#/graphs/ferries")
        expect(card(page, "Ranking")).to_contain_text("25%, about 10 min left")

    def ask(self, route):
        if "measure=" in route.request.url:
            route.continue_()
        else:
            route.fulfill(status=202, json=self.job)

    def cancel(self, route):
        self.job["status"] = "cancelled"
        route.fulfill(json=self.job)


def test_a_ranking_shows_its_progress_and_can_be_cancelled_and_tried_again(page):
    SlowRanking(page, is_of_another=False)
    button(page, "Cancel").click()
    expect(page.get_by_role("alert")).to_contain_text("It was cancelled.")
    page.unroute(RANKING)
    button(page, "Try again").click()
    expect(column(card(page, "Ranking"), 2)).to_have_count(12)


@pytest.mark.parametrize(("is_of_another", "status"), [(False, "cancelled"), (True, "running")])
def test_a_new_question_cancels_the_last_job_unless_another_user_began_it(page, is_of_another, status):
    slow = SlowRanking(page, is_of_another)
    page.get_by_label("Measure").select_option("Reach")
    expect(column(card(page, "Ranking"), 2)).to_have_count(12)
    assert slow.job["status"] == status

"""A feed from its upload to its maps."""

from playwright.sync_api import expect

from tests.dashboard.test_uploading import build, choose_file
from tests.journeys.test_feeds_as_published import packed


def test_a_feed_is_uploaded_with_walking_and_explored_on_maps(page, service, name):
    page.goto("/#/upload")
    choose_file(page, packed("walk-only"))
    expect(page.get_by_label("Walk up to, in metres")).to_have_value("400")
    build(page, name)
    ranked = page.get_by_role("img", name="Stops by closeness")
    expect(ranked.locator("g circle")).to_have_count(4)
    assert service.ask(name)["read_as"]["walk"] == 400
    expect(page.get_by_label("Measure").locator("option")).to_have_text(
        ["Closeness", "Reach", "Eccentricity"]
    )

    page.goto(f"/#/graphs/{name}/vertex?id=mill")
    times = page.get_by_role("img", name="Stops by travel time")
    expect(times.locator("circle.plain")).to_have_count(2)  # the stop itself, and one that is two walks away
    furthest = times.locator("circle[class^=band]").first
    furthest.hover()
    expect(page.locator(".map .readout")).to_contain_text("24 min")
    furthest.click()
    drawn = page.get_by_role("img", name="The path on a map")
    expect(drawn.locator("path.walk")).to_have_count(1)
    expect(drawn.locator("path.ride")).to_have_count(1)
    expect(page.get_by_role("cell", name="Walk", exact=True)).to_be_visible()


def test_a_start_past_the_feeds_day_is_said_to_be(page, service, name):
    service.upload(name, packed("walk-only"), date="2024-03-05")
    page.goto(f"/#/graphs/{name}/vertex?id=mill&start=2024-03-07")
    expect(page.get_by_role("region", name="Map")).to_contain_text("past the service day")

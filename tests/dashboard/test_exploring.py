import shlex
import subprocess
from shutil import which

import pytest
from playwright.sync_api import expect

from tests.dashboard.looks import (
    button,
    card,
    column,
    csv_of,
    curl_of,
    drag_across,
    enter,
    figure,
    settings_of,
    settled,
)
from tests.shared_data import require

OVERVIEW = "/#/graphs/ferries"
VERTEX = f"{OVERVIEW}/vertex?id=Alder+Quay"
PATH = f"{OVERVIEW}/path?source=Alder+Quay&target=Tern+Rock"
VIEWS = {
    f"{OVERVIEW}?measure=reach": {"Edges over time": "edges", "Ranking": "reach"},
    f"{OVERVIEW}/index?direction=in": {"Index": "vertices"},
    f"{VERTEX}&metric=hops&block=Birch+Bay": {
        "Spreading tree": "via",
        "Distances": "distance",
        "Vertices reached over time": "reach",
        "Closeness over time": "closeness",
    },
    PATH: {"Best path": "source", "Connections": "departure"},
}


def cards_of(view):
    return 5 if "/vertex" in view else 2 if "/index" in view else 3


def ids(answer):
    return [row["vertex"] for row in answer["results"]]


def test_dragging_sets_the_window_and_back_undoes_it(page, service):
    page.goto(OVERVIEW)
    ranked, whole = column(card(page, "Ranking"), 2), ids(service.ask("ferries", "ranking"))
    expect(ranked).to_have_text(whole)
    drag_across(page, 0.3, 0.1)
    expect(page.get_by_text("2 Jun 2025, 07:25 – 10:15")).to_be_visible()
    window = settings_of(page)
    assert window == {"start": "2025-06-02T07:25", "end": "2025-06-02T10:15"}
    narrowed = ids(service.ask("ferries", "ranking", **window))
    assert narrowed != whole
    expect(ranked).to_have_text(narrowed)

    page.reload()
    expect(ranked).to_have_text(narrowed)
    expect(page.get_by_label("Start")).to_have_value("2025-06-02 07:25")
    page.go_back()
    expect(ranked).to_have_text(whole)
    expect(page.get_by_label("Start")).to_have_value("")


def test_the_keyboard_alone_leads_from_a_search_to_a_path(page, service):
    def tab_to(target):
        expect(target).to_be_visible()
        for _ in range(60):
            page.keyboard.press("Tab")
            if target.evaluate("it => it === document.activeElement"):
                return
        pytest.fail("Tab never got there")

    page.goto(OVERVIEW)
    tab_to(card(page, "Edges over time").get_by_role("group"))
    page.keyboard.press("Home")
    first_bin = service.ask("ferries", "activity", bins=58)["results"][0]
    expect(page.locator(".readout strong")).to_contain_text(f"{first_bin['edges']} edge")

    tab_to(page.get_by_label("Find a vertex"))
    page.keyboard.type("er")
    matches = ids(service.ask("ferries", "vertices", search="er"))
    expect(page.get_by_role("listbox").get_by_role("option")).to_have_text(matches)
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    settled(page, 5)
    farthest = ids(service.ask("ferries", "distances", source=matches[1]))[-1]
    tab_to(card(page, "Distances").get_by_role("link", name=farthest))
    page.keyboard.press("Enter")

    edges = service.ask("ferries", "path", source=matches[1], target=farthest)["edges"]
    expect(column(card(page, "Best path"), 2)).to_have_text([edge["target"] for edge in edges])
    expect(page.locator(".journey .ride")).to_have_count(len(edges))


def test_distances_read_as_their_metric_suggests(page, service, name):
    rows = b"from,to,dep,arr\na,b,2024-03-30 22:00,2024-03-30 22:25\nb,c,2024-03-31 03:00,2024-03-31 03:05\n"
    service.upload(name, rows, timezone="Europe/Berlin")  # the clocks skip an hour that night
    page.goto(f"/#/graphs/{name}/vertex?id=a")
    distances = card(page, "Distances")
    for metric, texts in {
        "Fastest": ["25 min", "4 h 5 min"],
        "Earliest arrival": ["30 Mar 2024, 22:25", "31 Mar 2024, 03:05"],
        "Latest departure": ["30 Mar 2024, 22:00", "30 Mar 2024, 22:00"],
        "Least time in transit": ["25 min", "30 min"],
        "Fewest hops": ["1 hop", "2 hops"],
    }.items():
        distances.get_by_label("Metric").select_option(metric)
        expect(column(distances, 2)).to_have_text(texts)
    enter(page, "Longest wait", "1h")
    expect(column(distances, 1)).to_have_text(["b"])
    page.get_by_label("Walks").select_option("To this vertex")
    expect(distances).to_contain_text("No other vertex reaches this one")


def test_a_chosen_connection_is_drawn(page, service):
    last = service.ask("ferries", "profile", source="Alder Quay", target="Tern Rock")["results"][-1]
    page.goto(PATH)
    card(page, "Connections").get_by_role("link").last.click()
    expect(figure(page, "Departs")).to_have_text(f"2 Jun 2025, {last['departure_time'][11:16]}")
    button(page, "Swap").click()
    expect(column(card(page, "Best path"), 1).first).to_have_text("Tern Rock")


def test_long_lists_come_a_page_at_a_time(page, service, name):
    service.upload(name, "".join(f"hub v{number:03} 1 {number}\n" for number in range(1, 101)).encode())
    page.goto(f"/#/graphs/{name}/vertex?id=hub")
    reached = column(card(page, "Distances"), 1)
    button(page, "Next page").click()
    expect(reached.first).to_have_text("v013")
    expect(button(page, "Next page")).to_be_focused()
    button(page, "Last page").click()
    expect(reached).to_have_text(["v097", "v098", "v099", "v100"])
    page.get_by_label("Metric").select_option("Fewest hops")
    expect(reached.first).to_have_text("v001")
    assert len(csv_of(page, card(page, "Distances")).splitlines()) == 101


@pytest.mark.parametrize("view", VIEWS)
def test_each_download_is_what_its_curl_command_gives(page, view):
    require(which("curl"), "curl is not on the PATH")
    page.goto(f"{view}&start=2025-06-02T07:00")
    settled(page, cards_of(view))
    for title, heading in VIEWS[view].items():
        command = [*shlex.split(curl_of(card(page, title))), "--noproxy", "*", "-H", "Accept: text/csv"]
        download = csv_of(page, card(page, title))
        assert heading in download.splitlines()[0].split(",")
        assert download == subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize("view", VIEWS)
def test_each_view_fits_a_phone_and_follows_the_dark_scheme(page, view):
    page.goto(view)
    settled(page, cards_of(view))
    page.set_viewport_size({"width": 360, "height": 700})
    page.emulate_media(color_scheme="dark")
    expect(page.locator("html")).to_have_css("background-color", "rgb(15, 21, 26)")
    chart = card(page, "Edges over time").locator("sized-drawing")
    expect(chart.locator(".u-wrap")).to_have_css("width", f"{chart.bounding_box()['width']:.0f}px")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_finger_sets_the_window(page):
    page.goto(OVERVIEW)
    chart = card(page, "Edges over time").get_by_role("group")
    expect(chart).to_be_visible()
    box, device = chart.bounding_box(), page.context.new_cdp_session(page)
    for kind, shares in [("Start", [0.1]), ("Move", [0.2]), ("Move", [0.3]), ("End", [])]:
        points = [{"x": box["x"] + box["width"] * share, "y": box["y"] + 40} for share in shares]
        device.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    expect(page.get_by_label("End")).to_have_value("2025-06-02 10:15")


def test_ids_that_look_like_markup_stay_text(page, service, name):
    source, target = "<img src=x onerror=alert(1)>", "a&b=c#d?'/+%"
    service.upload(name, f"from,to,time\n{source},{target},1\n".encode())
    page.goto(f"/#/graphs/{name}")
    card(page, "Ranking").get_by_role("link", name=source).click()
    expect(page.get_by_role("heading", name=source)).to_be_visible()
    card(page, "Distances").get_by_role("link", name=target).click()
    expect(column(card(page, "Best path"), 2)).to_have_text([target])
    page.get_by_label("Find a vertex").fill("<img")
    expect(page.get_by_role("listbox").get_by_role("option")).to_have_text([source])
    expect(page.locator("main img")).to_have_count(0)
    url = shlex.split(curl_of(card(page, "Best path")))[1]
    assert service.http.get(url).json()["target"] == target


@pytest.mark.parametrize(
    ("times", "options", "departs", "takes"),
    [
        ((1700000000123456789, 1700000000123456791), {}, "1,700,000,000,123,456,789", "3"),
        (
            (1700000000123456789, 1700000000123458288),
            {"time_unit": "ns"},
            "14 Nov 2023, 22:13:20.123456789",
            "1.5 µs",
        ),
        ((-2.25, 0.5), {}, "-2.25", "3.75"),
        ((-86_400, 34_560_000), {"time_unit": "s"}, "31 Dec 1969, 00:00", "1 year 36 days"),
    ],
)
def test_times_are_exact_in_any_unit(page, service, name, times, options, departs, takes):
    service.upload(name, "from,to,time\na,b,{}\nb,c,{}\n".format(*times).encode(), **options)
    page.goto(f"/#/graphs/{name}/path?source=a&target=c")
    expect(figure(page, "Departs")).to_have_text(departs)
    expect(figure(page, "Takes")).to_have_text(takes)
    drag_across(page, 0.4, 0.99)
    expect(card(page, "Best path")).to_contain_text("No path leads there")


def test_errors_are_told_in_words_with_a_way_out(page, refusals):
    refusals.update({404, 422})
    page.goto(f"{OVERVIEW}/vertex?id=Birch")
    expect(page.get_by_role("alert")).to_contain_text("The graph has no vertex 'Birch'")
    button(page, "Birch Bay").click()
    settled(page, 5)
    enter(page, "Start", "breakfast")
    expect(card(page, "Edges over time").get_by_role("alert")).to_contain_text("“Start” is 'breakfast'")
    button(page, "Use all the time").click()
    settled(page, 5)
    enter(page, "Start", "2030-01-01")
    expect(page.get_by_text("The window lies outside the graph's time.")).to_be_visible()
    settled(page, 5)
    page.goto("/#/graphs/absent")
    expect(page.get_by_role("alert")).to_contain_text("absent")


def test_each_measure_offers_its_own_settings_and_shows_the_services_values(page, service):
    page.goto(f"{OVERVIEW}?floor=1h&max_distance=2h")
    ranking = card(page, "Ranking")
    expect(column(ranking, 2)).to_have_text(
        ids(service.ask("ferries", "ranking", floor="1h", max_distance="2h"))
    )
    ranking.get_by_label("Measure").select_option("eccentricity")
    expect(ranking.get_by_label("Floor")).to_be_hidden()
    longest = service.ask("ferries", "ranking", measure="eccentricity", max_distance="2h")["results"][0]
    assert longest["eccentricity"] == 7200
    expect(column(ranking, 3).first).to_have_text("2 h")
    ranking.get_by_label("Measure").select_option("betweenness")
    ranking.get_by_label("Metric").select_option("hops")
    enter(ranking, "Samples", "5")
    expect(ranking.get_by_role("columnheader", name="Standard error")).to_be_visible()
    sampled = service.ask("ferries", "ranking", measure="betweenness", metric="hops", samples=5)
    expect(column(ranking, 2)).to_have_text(ids(sampled))

"""The spreading tree, blocks, and the charts that come before the lists."""

import re
from urllib.parse import parse_qs

import pytest
from playwright.sync_api import expect

from tests.dashboard.looks import button, card, column, enter, figure, settings_of, settled
from tests.processes import PROJECT
from tests.shared_data import data_file

CHAIN = ["visitor-1", "patient-1", "doctor-1", "doctor-2", "patient-5"]


@pytest.fixture
def ward(service, name):
    service.upload(name, PROJECT / "examples" / "ward.csv", directed=False, transition="10m")
    return f"/#/graphs/{name}"


def dots(page):
    return page.locator(".tree .all circle")


def places(page):
    found = "all => all.map((it) => [it.dataset.vertex, [it.cx.baseVal.value, it.cy.baseVal.value]])"
    return dict(dots(page).evaluate_all(found))


def point_at(page, vertex, action="hover"):
    x, y = places(page)[vertex]
    getattr(page.locator(".tree"), action)(position={"x": x, "y": y})


def blocks_of(page):
    return parse_qs(page.url.partition("?")[2]).get("block", [])


def bars(page, scope):
    """Each bar's count and its range in words, as the arrow keys read them."""
    chart, found = scope.get_by_role("group"), []
    chart.press("Home")
    while (read := chart.locator(".readout > *").all_inner_texts()) not in found[-1:]:
        found.append(read)
        page.keyboard.press("ArrowRight")
    return [(int(count.split()[0].replace(",", "")), words) for count, words in found]


def test_each_vertex_hangs_from_the_one_that_reached_it_and_a_click_opens_its_chain(
    page, service, ward, name
):
    page.goto(f"{ward}/vertex?id=visitor-1")
    rows = service.ask(name, "distances", source="visitor-1", metric="earliest_arrival", via=True)["results"]
    expect(dots(page)).to_have_count(len(rows) + 1)
    expect(page.locator(".tab .card h2").first).to_have_text("Spreading tree")
    place = places(page)
    assert sorted(place, key=place.get) == ["visitor-1", *(row["vertex"] for row in rows)]
    assert all(place[row["via"]][1] < place[row["vertex"]][1] for row in rows)
    assert len({y for _, y in place.values()}) == len(place)
    point_at(page, "patient-5")
    expect(page.locator(".chain bdi")).to_have_text(CHAIN)
    point_at(page, "patient-5", "click")
    expect(column(card(page, "Best path"), 2)).to_have_text(CHAIN[1:])


def test_the_path_that_opens_is_the_trees_chain_where_another_is_as_good(page, service, name):
    service.upload(name, b"from,to,time\na,b,1\na,c,3\nc,b,4\nb,d,9\n")
    assert len(service.ask(name, "path", source="a", target="d", metric="earliest_arrival")["edges"]) == 3
    page.goto(f"/#/graphs/{name}/vertex?id=a")
    expect(dots(page)).to_have_count(4)
    point_at(page, "d", "click")
    expect(column(card(page, "Best path"), 2)).to_have_text(["b", "d"])
    button(page, "Show the fastest").click()
    expect(column(card(page, "Best path"), 2)).to_have_text(["c", "b", "d"])


def test_keys_walk_the_tree_and_a_finger_sees_a_chain_before_it_opens(page, ward):
    page.goto(f"{ward}/vertex?id=patient-5&direction=in")
    for key in ("Home", "ArrowLeft", "ArrowLeft"):
        page.locator(".tree").press(key)
    expect(page.locator(".chain bdi")).to_have_text(CHAIN[2:])
    page.keyboard.press("Enter")
    expect(column(card(page, "Best path"), 1)).to_have_text(CHAIN[2:-1])
    page.go_back()
    settled(page, 5)
    point_at(page, "visitor-1", "tap")
    expect(page.locator(".chain bdi")).to_have_text(CHAIN)
    point_at(page, "visitor-1", "tap")
    expect(column(card(page, "Best path"), 1)).to_have_text(CHAIN[:-1])


def test_blocks_from_the_tree_are_compared_and_kept_in_the_address(page, service, ward, name):
    page.goto(f"{ward}/vertex?id=visitor-1")
    button(card(page, "Spreading tree"), "Block doctor-1").click()
    curve = card(page, "Vertices reached over time")
    expect(curve.locator(".key")).to_have_text(["Before: 8 vertices", "After: 5 vertices"])
    expect(dots(page)).to_have_count(6)
    page.get_by_label("A click").select_option("Blocks the vertex")
    point_at(page, "nurse-1", "click")
    expect(dots(page)).to_have_count(4)
    assert blocks_of(page) == ["doctor-1", "nurse-1"]
    page.reload()
    curve.get_by_role("group").press("End")
    expect(curve.locator(".readout strong")).to_have_text("3 vertices, and 8 before")
    page.get_by_role("link", name="Overview").click()
    ranked = service.ask(name, "ranking", block=["doctor-1", "nurse-1"], limit=12)["results"]
    expect(column(card(page, "Ranking"), 2)).to_have_text([row["vertex"] for row in ranked])
    button(card(page, "Blocked"), "Unblock doctor-1").click()
    expect(curve.locator(".key").last).to_have_text("After: 6 vertices")
    assert blocks_of(page) == ["nurse-1"]


def test_a_block_from_the_ranking_shows_both_curves(page, service, ward, name):
    page.goto(f"{ward}?measure=betweenness")
    broker, source = (
        it["vertex"] for it in service.ask(name, "ranking", measure="betweenness")["results"][:2]
    )
    button(page, f"Block {broker}").click()
    before, after = (
        service.ask(name, "distances", source=source, block=it)["reached"] for it in ([], broker)
    )
    assert after < before
    expect(page.locator(".key strong")).to_have_text([f"{before} vertices", f"{after} vertices"])
    enter(page, "Spreading from", "visitor-2")
    expect(page).to_have_url(re.compile("id=visitor-2"))


def test_all_of_collegemsg_is_drawn_with_labels_that_do_not_overlap(page, service, name):
    service.upload(name, data_file("CollegeMsg.txt.gz"), time_unit="s")
    page.goto(f"/#/graphs/{name}/vertex?id=1")
    expect(dots(page)).to_have_count(service.ask(name, "distances", source=1, limit=0)["reached"] + 1)
    expect(card(page, "Spreading tree")).not_to_contain_text("folded")
    boxes = page.locator(".tree .name").evaluate_all(
        "all => all.map((it) => it.getBBox()).map((it) => [it.x, it.x + it.width, it.y])"
    )
    assert len(boxes) >= 10
    arrivals = service.ask(name, "distances", source=1, metric="earliest_arrival")["results"]
    place = places(page)
    across = [place[row["vertex"]][0] for row in arrivals]
    assert across == sorted(across) and across[len(across) // 2] > max(across) / 2
    page.get_by_label("Time", exact=True).select_option("Even")
    expect(card(page, "Spreading tree")).not_to_contain_text("Time is stretched")
    assert places(page)[arrivals[len(across) // 2]["vertex"]][0] < max(across) / 4
    for at, (left, right, top) in enumerate(boxes):
        assert all(abs(top - it[2]) >= 13 or right <= it[0] or it[1] <= left for it in boxes[:at])


def test_a_larger_tree_folds_its_small_branches_and_says_so(page, service, name):
    rows = [f"root,h{hub},{hub}" for hub in range(10)]
    rows += [f"h{leaf % 10},v{leaf},{20 + leaf}" for leaf in range(3000)]
    service.upload(name, "\n".join(["from,to,time", *rows]).encode())
    page.goto(f"/#/graphs/{name}/vertex?id=root&click=zoom")
    expect(card(page, "Spreading tree")).to_contain_text("2,411 vertices in branches of up to 1 are folded")
    expect(dots(page)).to_have_count(600)
    point_at(page, "h5", "click")
    expect(dots(page)).to_have_count(301)
    assert settings_of(page)["branch"] == "h5"


def test_distances_are_counted_on_a_log_scale_where_they_differ_widely(page, service, name):
    lengths = [0, 1, 1, 1, 3, 45, 50, 4000, 90_000]
    rows = [f"hub,v{at},{at},{length}" for at, length in enumerate(lengths)]
    service.upload(name, "\n".join(["from,to,time,transition", *rows]).encode(), time_unit="s")
    page.goto(f"/#/graphs/{name}/vertex?id=hub")
    distances = card(page, "Distances")
    expect(distances).to_contain_text("on a log scale")
    assert [bar for bar in bars(page, distances) if bar[0]] == [
        (1, "from 0 s, below 1 s"),
        (3, "from 1 s, below 2 s"),
        (1, "from 2 s, below 5 s"),
        (2, "from 30 s, below 1 min"),
        (1, "from 1 h, below 2 h"),
        (1, "from 1 day, below 2 days"),
    ]
    distances.get_by_label("Metric").select_option("Fewest hops")
    expect(distances).to_contain_text("Vertices by fewest hops.")
    assert bars(page, distances) == [(9, "1")]
    distances.get_by_label("Metric").select_option("Latest departure")
    expect(distances).to_contain_text("Vertices by latest departure.")
    assert [count for count, _ in bars(page, distances)] == [1] * 9


def test_overview_has_the_distribution_and_on_request_the_diameter(page, service, ward, name):
    page.goto(f"{ward}?measure=reach")
    reach = [row["reach"] for row in service.ask(name, "ranking", measure="reach")["results"]]
    right = [(reach.count(it), str(it)) for it in range(min(reach), max(reach) + 1)]
    assert bars(page, card(page, "Ranking")) == right
    expect(card(page, "Index")).to_have_count(0)
    button(page, "Measure them").click()
    expect(figure(page, "Pairs that connect")).to_have_text(
        f"{sum(reach) / (len(reach) * (len(reach) - 1)):.0%}"
    )
    longest = service.ask(name, "ranking", measure="eccentricity")["results"][0]["eccentricity"]
    expect(figure(page, "Diameter")).to_have_text(f"{longest // 86_400} days {longest % 86_400 // 3600} h")
    page.get_by_label("Measure").select_option("Closeness")
    expect(card(page, "Ranking")).to_contain_text("Vertices by closeness")
    assert sum(count for count, _ in bars(page, card(page, "Ranking"))) == len(reach)
    page.get_by_role("link", name="Index").click()
    expect(figure(card(page, "Index"), "Substreams")).to_be_visible()


@pytest.mark.parametrize(
    ("unit", "lengths"),
    [
        ("s", [45, 5100, 90_000, 401 * 86_400, 730 * 86_400]),
        ("ns", [7, 1500, 2_500_000]),
        (None, [12, 1_234_567]),
    ],
)
def test_fields_take_durations_as_the_page_prints_them(page, service, name, unit, lengths):
    rows = [f"a,v{at},0,{length + more}" for at, length in enumerate(lengths) for more in (0, 1)]
    rows += [f"a,w{at},0,{length + 1}" for at, length in enumerate(lengths)]
    options = {"time_unit": unit} if unit else {}
    service.upload(name, "\n".join(["from,to,time,transition", *rows]).encode(), **options)
    page.goto(f"/#/graphs/{name}/vertex?id=a")
    cells = column(card(page, "Distances"), 2)
    expect(cells).to_have_count(2 * len(lengths))
    printed = cells.all_inner_texts()[::2]
    page.goto(f"/#/graphs/{name}?measure=reach")
    for at, text in enumerate(printed):
        enter(page, "Within", text)
        expect(column(card(page, "Ranking"), 3).first).to_have_text(str(2 * at + 1))


def test_an_error_names_its_field_and_a_date_is_taken_as_printed(page, ward, refusals):
    refusals.add(422)
    page.goto(ward)
    enter(page, "Longest wait", "a while")
    expect(card(page, "Ranking").get_by_role("alert")).to_contain_text("“Longest wait” is 'a while'")
    expect(page.get_by_label("Longest wait")).to_have_attribute("aria-invalid", "true")
    enter(page, "Longest wait", "1 day 2 h")
    enter(page, "Start", "4 Mar 2025, 08:15")
    expect(card(page, "Edges over time")).to_contain_text("4 Mar 2025, 08:15 – 8 Mar 2025, 16:10")
    settled(page, 3)
    expect(page.locator("[aria-invalid]")).to_have_count(0)


def test_on_a_phone_the_tree_begins_within_the_first_screen(page, ward):
    page.set_viewport_size({"width": 360, "height": 640})
    page.goto(f"{ward}/vertex?id=visitor-1&max_wait=1d")
    expect(dots(page).last).to_be_in_viewport()
    page.get_by_text("Window: waits up to 1d").click()
    expect(card(page, "Edges over time").get_by_role("group")).to_be_visible()


def test_a_warning_shows_its_code_and_what_settles_it(page, service, name):
    service.upload(name, b"from,to,time\nann,bob;cy,1\nbob,ann;cy,2\ncy,ann,3\n")
    page.goto(f"/#/graphs/{name}")
    page.get_by_text("1 warning from reading the file").click()
    expect(page.locator(".title .notice")).to_contain_text("upload the file again with split=;")
    expect(page.locator(".title .notice")).to_contain_text("listed_targets")

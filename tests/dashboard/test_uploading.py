import gzip

from playwright.sync_api import expect

from tests.dashboard.looks import button, card, choose_file, column, curl_of, enter
from tests.shared_data import data_file

DROP = """(text) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "Zoë's calls.csv"));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def build(page, name):
    enter(page, "Name", name)
    expect(page.get_by_role("heading", name=name, exact=True)).to_be_visible()


def test_a_dropped_file_is_shown_corrected_and_built(page, service, name):
    page.goto("/")
    page.evaluate(DROP, "from,to,time,took\na,b,1700000000,90\nb,c,1700000600,30\n")
    edges = card(page, "The first edges")
    expect(column(edges, 1)).to_have_text(["a", "b"])
    expect(page.get_by_label("Name", exact=True)).to_have_value("Zoe-s-calls")

    page.get_by_label("Role of to", exact=True).select_option("Source")
    expect(column(edges, 1)).to_have_text(["b", "c"])
    page.get_by_label("Role of took").select_option("Transition")
    button(page, "Read them as dates").click()
    enter(page, "Time zone", "Europe/Helsinki")
    expect(column(edges, 3)).to_have_text(["15 Nov 2023, 00:13:20", "15 Nov 2023, 00:23:20"])
    expect(column(edges, 4)).to_have_text(["00:14:50", "00:23:50"])
    assert curl_of(page).startswith("curl -T 'Zoë'\\''s calls.csv' ")

    build(page, name)
    graph = service.ask(name)
    assert graph["read_as"]["columns"] == "source:to,target:from,time:time,transition:took"
    assert (graph["time_unit"], graph["timezone"]) == ("s", "Europe/Helsinki")


def test_ambiguous_columns_are_settled_with_a_click(page, refusals):
    refusals.add(422)
    page.goto("/#/upload")
    choose_file(page, b"1500000020 17 1500000080\n1500000030 18 1500000090\n")
    expect(page.get_by_role("alert")).to_contain_text("can be read in more than one way")
    button(page, "time,source,target").click()
    expect(column(card(page, "The first edges"), 1)).to_have_text(["17", "18"])


def test_a_failed_build_leads_back_to_the_form(page, service, name):
    page.goto("/#/upload")
    choose_file(page, b"from,to,time\n" + b"a,b,1\n" * 5000 + b"b,c,soon\n")
    enter(page, "Name", name)
    expect(page.get_by_role("alert")).to_contain_text("Line 5002")
    button(page, "Change how the file is read").click()
    page.get_by_text("More settings").click()
    page.get_by_label("Bad rows").select_option("Are skipped")
    build(page, name)
    assert service.ask(name)["edges"] == 5000
    expect(page.get_by_text("1 warning from reading the file")).to_be_visible()


def test_a_graph_is_replaced_or_deleted_only_when_confirmed(page, service, name, refusals):
    refusals.add(409)
    service.upload(name, b"a b 1\n")
    page.goto("/#/upload")
    choose_file(page, b"a b 1\nb c 2\n")
    enter(page, "Name", name)
    button(page, "Replace it").click()
    expect(page.get_by_text("3 vertices · 2 edges")).to_be_visible()
    expect(column(card(page, "Ranking"), 2)).to_have_text(["a", "b", "c"])

    button(page, "Delete").click()
    button(page, "Keep it").click()
    assert service.get(name).status_code == 200
    button(page, "Delete").click()
    button(page.get_by_role("dialog"), "Delete").click()
    expect(card(page, "Graphs").get_by_role("link", name="ferries", exact=True)).to_be_visible()
    assert service.get(name).status_code == 404


def test_only_the_start_of_a_large_file_is_sent_for_its_preview(page):
    rows = b"".join(b"v%d w%d %d\n" % (row, row, row) for row in range(150_000))
    page.goto("/#/upload")
    with page.expect_request("**/v1/preview?*") as preview:
        choose_file(page, gzip.compress(rows, 0), "rows.txt.gz")
    assert "truncated=true" in preview.value.url
    assert int(preview.value.header_value("content-length")) < len(rows)
    expect(column(card(page, "The first edges"), 2).first).to_have_text("w0")


def test_a_feed_is_read_for_a_chosen_day_and_its_stops_are_found_by_name(page, name):
    feed = data_file("caltrain-2017-07-24.zip")
    page.goto("/#/upload")
    choose_file(page, feed.read_bytes(), feed.name)
    enter(page, "Service day", "2017-07-25")
    expect(column(card(page, "The first edges"), 3).first).to_contain_text("25 Jul 2017")
    build(page, name)
    enter(page, "Find a vertex", "palo al")
    expect(page.get_by_role("heading", name="Palo Alto")).to_be_visible()


def test_each_warning_is_settled_with_a_click(page, service, name):
    rows = (
        'node1,node2,start,end,event\nann,"bob;<b>cy",0,40,add\nbob,unknown,0,20,new\nann,bob,40,60,remove\n'
    )
    page.goto("/#/upload")
    choose_file(page, rows.encode())
    expect(page.get_by_text("The target 'bob;<b>cy' was read as one vertex")).to_be_visible()
    labels = (
        "Split at ;",
        "Leave out unknown",
        "Keep only event:add and event:new",
        "Contacts that last, with an edge every 20",
    )
    for label in labels:
        button(page, label).click()
        expect(button(page, label)).to_have_count(0)
    expect(column(card(page, "The first edges"), 2)).to_have_text(["bob", "bob", "<b>cy", "<b>cy"])
    expect(page.get_by_label("Role of end")).to_have_value("until")

    page.get_by_text("More settings").click()
    expect(page.get_by_label("Keep rows where, one a line")).to_have_value("event:add\nevent:new")
    page.get_by_label("Sources and targets are").select_option("Different kinds")
    expect(column(card(page, "The first edges"), 1).first).to_have_text("node1:ann")
    build(page, name)
    assert service.ask(name)["edges"] == 4

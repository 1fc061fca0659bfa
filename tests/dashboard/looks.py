"""Finding things on the page as a user would: by role and by name."""

from urllib.parse import parse_qsl

from playwright.sync_api import expect


def card(page, title):
    return page.get_by_role("region", name=title, exact=True)


def button(scope, label):
    return scope.get_by_role("button", name=label, exact=True)


def column(scope, number):
    return scope.locator(f"tbody td:nth-child({number})")


def figure(scope, label):
    return scope.locator(f"dt:text-is('{label}') + dd")


def settings_of(page):
    return dict(parse_qsl(page.url.partition("?")[2]))


def enter(scope, label, text):
    field = scope.get_by_label(label, exact=True)
    field.fill(text)
    field.press("Enter")


def choose_file(page, content, file_name="edges.csv"):
    page.locator("input[type=file]").set_input_files(
        {"name": file_name, "mimeType": "application/octet-stream", "buffer": content}
    )


def curl_of(scope):
    button(scope, "curl").click()
    return scope.locator(".command code").inner_text()


def csv_of(page, scope):
    with page.expect_download() as download:
        button(scope, "CSV").click()
    return download.value.path().read_text()


def drag_across(page, first_share, last_share):
    chart = card(page, "Edges over time").get_by_role("group")
    chart.hover()
    box = chart.bounding_box()
    page.mouse.move(box["x"] + box["width"] * first_share, box["y"] + 40)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] * last_share, box["y"] + 40, steps=3)
    page.mouse.up()


def settled(page, cards):
    """Wait until this many cards show their answers."""
    expect(page.locator(".answer[aria-busy=false]:not(:empty)")).to_have_count(cards)
    expect(page.get_by_role("alert")).to_have_count(0)

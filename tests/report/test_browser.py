import shutil

import pytest

_NAMES = ("chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    if not (path := next(filter(None, map(shutil.which, _NAMES)), None)):
        pytest.skip("there is no Chromium on PATH, so the report was not opened in a browser")
    with api.sync_playwright() as playwright, playwright.chromium.launch(executable_path=path) as chromium:
        yield chromium


@pytest.mark.parametrize("kind", ["odd", "ninety", "many_parks", "sweep", "table", "size"])
def test_a_report_is_quiet_and_fits_a_phone_a_laptop_and_paper(browser, reported, kind):
    address, requests, complaints = (reported(kind) / "report.html").as_uri(), [], []
    with browser.new_page(viewport={"width": 400, "height": 800}) as page:
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(error.message))
        page.goto(address)
        page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
        for width, media in [(400, "screen"), (1280, "screen"), (680, "print")]:
            page.emulate_media(media=media)
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert page.locator("figure svg").first.bounding_box()["width"] > 350
    assert [url for url in requests if not url.startswith("data:")] == [address]
    assert complaints == []

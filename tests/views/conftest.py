import pytest

import graphrank


@pytest.fixture(scope="module")
def tab(browser):
    """One offline tab for all tests, and the list of its console messages, errors and requests."""
    page, events = browser.new_page(offline=True), []
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", lambda error: events.append(str(error)))
    page.on("request", lambda request: events.append(request.url))
    return page, events


@pytest.fixture
def open_report(tab, tmp_path):
    """A function that writes a ranking's page and opens it. Any console message, error or request fails the test."""
    (page, events), file = tab, tmp_path / "report.html"
    events.clear()
    visits = []

    def opened(ranking, *, width=1280, **options):
        graphrank.report(ranking, file, **options)
        page.set_viewport_size({"width": width, "height": 800})
        visits.append(file.as_uri())
        page.goto(file.as_uri())
        return page

    yield opened
    assert events == visits

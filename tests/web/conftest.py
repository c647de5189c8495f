import pytest
from playwright.sync_api import expect

from tests.db.conftest import db  # noqa: F401
from tests.web.serving import serving

expect.set_options(timeout=30_000)  # a young Neo4j on a busy machine can take longer than the usual 5 s


@pytest.fixture(scope="module")
def api(server):
    """A client of a service on the shared Neo4j. Add `db` for an empty database."""
    with serving() as client:
        yield client


@pytest.fixture
def open_page(browser, api):
    """A function that opens a place, such as "#/tiers?dataset=votes". The test fails on any error in the console.

    Chromium logs each refused request as an error too, so a test names the statuses that it expects as `refusals`.
    """
    contexts, errors = [], []

    def open_page(place="", *, service=api, refusals=(), **options):
        def note(message):
            is_expected = any(f"status of {status}" in message.text for status in refusals)
            if message.type in ("error", "warning") and not is_expected:
                errors.append(message.text)

        contexts.append(browser.new_context(**{"viewport": {"width": 1400, "height": 900}, **options}))
        page = contexts[-1].new_page()
        page.on("console", note)
        page.on("pageerror", lambda error: errors.append(str(error)))
        own = (service.listener.origin, "blob:")
        page.on("request", lambda request: request.url.startswith(own) or errors.append(f"It asked for {request.url}"))
        page.goto(service.listener.address + place)
        page.locator("#view[aria-busy=false]").wait_for()
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert errors == []

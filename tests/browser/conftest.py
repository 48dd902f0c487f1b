"""Fixtures for tests in a real browser. Their helpers are in driver.py."""

from urllib.parse import urlsplit

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from tests.browser.driver import PATIENCE_MS, VIEWPORT, Server, launch_chromium
from tests.conftest import leave_out


@pytest.fixture(scope="package")
def browser():
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        try:
            chromium = launch_chromium(playwright)
        except Error as error:
            leave_out("no Chromium found. `playwright install chromium` gets one.", str(error))
        yield chromium
        chromium.close()


@pytest.fixture(scope="package")
def server(browser, tmp_path_factory):
    """One server for all tests, so they also share its saved work."""
    running = Server(tmp_path_factory.mktemp("server") / "data").start()
    yield running
    running.kill()


@pytest.fixture
def own_server(browser, tmp_path):
    """A fresh server that a test may kill and start again."""
    running = Server(tmp_path / "data").start()
    yield running
    running.kill()


@pytest.fixture
def page(browser):
    """A new visitor's blank tab. A request to another host, or an error in a script, fails the test."""
    context = browser.new_context(viewport=VIEWPORT)
    context.set_default_timeout(PATIENCE_MS)
    requested, errors = [], []
    context.on("request", lambda request: requested.append(urlsplit(request.url)))
    context.on("weberror", lambda error: errors.append(error.error.message))
    yield context.new_page()
    context.close()
    assert not [url for url in requested if url.scheme.startswith("http") and url.hostname != "127.0.0.1"]
    assert not errors


def pytest_itemcollected(item):
    item.add_marker(pytest.mark.browser)
    item.add_marker(pytest.mark.xdist_group("browser"))  # One browser at a time, beside the other tests.

"""Retake the screenshots in docs/screenshots: `python -m docs.take_screenshots`. Needs Chromium."""

from __future__ import annotations

import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tdmckp_core.examples import EXAMPLES
from tests.browser import driver

_FOLDER = Path(__file__).parent / "screenshots"
_PAGES = ("Model", "Explore", "States", "Decide", "What-if", "Present")


def main() -> None:
    sources = {example.key: example.source() for example in EXAMPLES}
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        server = driver.Server(Path(scratch) / "data").start()
        try:
            page = driver.launch_chromium(playwright).new_page(viewport=driver.VIEWPORT)
            for title in _PAGES:
                example = "paper" if title == "States" else "five-year"
                driver.visit(page, server.url_of(sources[example]))
                driver.go_to(page, title)
                page.mouse.move(0, 0)
                driver.wait_idle(page, quiet_ms=1000)
                page.screenshot(path=_FOLDER / f"{title.lower()}.png")
        finally:
            server.kill()


if __name__ == "__main__":
    main()

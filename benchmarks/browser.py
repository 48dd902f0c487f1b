"""What the user feels, measured in Chromium: starting, editing, cancelling and exploring.

Each figure runs from the action until the new chart has been painted and the page shows the right count.
`python -m benchmarks.browser CHECKOUT` times only the start, in turn with that of another checkout.
"""

from __future__ import annotations

import os
import re
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.portfolios import Source, fading, once
from tdmckp_core.analysis.filters import apply_filters
from tdmckp_core.examples import EXAMPLES, FIRST_OFFERED, Example
from tdmckp_core.formatting import full_number
from tdmckp_core.model.plan_arrays import appearances
from tdmckp_core.solver.compiling import warm_up
from tdmckp_core.solver.search import solve
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace.filters import Filters
from tests.browser import driver

_REPEATS = 5
_PAPER, _FIRST = (next(e for e in EXAMPLES if e.key == key) for key in ("paper", FIRST_OFFERED))
_FRONT = "front_3-D"
_PAINTED = """([chart, draws, text]) => {
    const plot = document.querySelector(`.chart[data-chart="${chart}"]`);
    return Number(plot?.dataset.draws) > draws && plot.getAttribute("aria-busy") === "false"
        && document.body.textContent.includes(text);
}"""
_SHOWS = "(text) => document.body.textContent.includes(text)"
_DRAWN_POINT = """(plot, share) => {
    const { x, y, z } = plot._fullData.find((trace) => trace.name === "Efficient plans");
    return [x, y, z].map((values) => values[Math.floor(share * values.length)]);
}"""
_CHOOSE = """(key) => {
    const button = document.querySelector(`.st-key-start_${key} button`);
    button?.click();
    return Boolean(button ?? document.querySelector(".chart"));  // An older release has no first screen.
}"""
_NEXT_FRAME = "() => new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)))"


def measure() -> None:
    warm_up()
    with _dashboard() as (browser, data):
        for example in (_FIRST, _PAPER):
            seconds = [_start(browser, driver.Server(data), example) for _ in range(_REPEATS + 1)]
            _print(f"From the start command to the front of {example.title}", 3, seconds[1:])
        server = driver.Server(data).start()
        try:
            for example in EXAMPLES:
                with _tab(browser) as page:
                    _print(f"An edit in {example.title}", 1, list(_edits(page, server, example)))
            with _tab(browser) as page:
                count, filters, selections = _explore(page, server, fading(100, 150))
            _print(f"A filter on {count:,} plans", 1, filters)
            _print(f"A selection among {count:,} plans", 1, selections)
            with _tab(browser) as page:
                _print("Cancel", 1, list(_cancels(page, server, once(60))))
        finally:
            server.kill()


def compare_starts(other: Path) -> None:
    """The first round is not counted: it may have to compile."""
    warm_up()
    ways = [(other, _PAPER), (driver.ROOT, _PAPER), (driver.ROOT, _FIRST)]
    with _dashboard() as (browser, data):
        rounds = [
            [_start(browser, driver.Server(data, root), example) for root, example in ways]
            for _ in range(_REPEATS + 1)
        ]
    for (root, example), seconds in zip(ways, zip(*rounds[1:], strict=True), strict=True):
        _print(f"{root.name}: to the front of {example.title}", 3, seconds)


@contextmanager
def _dashboard() -> Iterator[tuple[Browser, Path]]:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # A user's Python keeps its bytecode.
    print("| What | Target | Median | Slowest |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        yield driver.launch_chromium(playwright), Path(scratch) / "data"


def _start(browser: Browser, server: driver.Server, example: Example) -> float:
    """The browser is already running, as a user's is, but has nothing of ours in its cache."""
    result = solve(parse_problem(example.source()))
    chart = _FRONT if len(result.problem.criteria) == 3 else "front_2-D"
    with _tab(browser) as page:

        def open_dashboard() -> None:
            server.start()
            page.goto(server.url)
            page.wait_for_function(_CHOOSE, arg=example.key, polling=20)

        try:
            return _timed(page, chart, f"{len(result)} efficient plans", open_dashboard)
        finally:
            server.kill()


def _cancels(page: Page, server: driver.Server, source: Source) -> Iterator[float]:
    """Until the page offers to go on, each time later in a new search."""
    for step in range(1, _REPEATS + 1):
        source["budgets"]["cost"] += 1
        page.goto(server.url_of(source))
        cancel = page.get_by_role("button", name="Cancel")
        cancel.wait_for()
        page.wait_for_timeout(1000 * step)
        cancel.hover()
        started = time.perf_counter()
        _click(page)
        page.wait_for_function(_SHOWS, arg="Go on searching", polling=20)
        yield time.perf_counter() - started
        driver.wait_idle(page)


def _edits(page: Page, server: driver.Server, example: Example) -> Iterator[float]:
    """Lower the first budget, to a new amount each time."""
    source = example.source()
    column, budget = next(iter(source["budgets"].items()))
    budget = source["budgets"][column] = budget if isinstance(budget, dict) else {"total": budget}
    kind = "per_period" if "per_period" in budget else "total"
    limit = budget[kind]
    driver.visit(page, f"{server.url}/model?example={example.key}")
    field = page.get_by_role("textbox", name=re.compile("^Budget(:| a year)"))
    for step in range(1, _REPEATS + 1):
        budget[kind] = amount = limit + step if limit < 10 else round(limit * (1 - 0.03 * step))
        expected = f"{len(solve(parse_problem(source))):,} efficient plan"
        field.fill(full_number(amount).replace(",", ""))
        yield _timed(page, "glance", expected, lambda: field.press("Enter"))
        driver.wait_idle(page)


def _explore(page: Page, server: driver.Server, source: Source) -> tuple[int, list[float], list[float]]:
    result = solve(parse_problem(source), time_limit=None)
    names = result.problem.project_names
    popular = [names[project] for project in (-appearances(result.plans, len(names))).argsort()[:_REPEATS]]
    driver.visit(page, server.url_of(source))
    while (go_on := page.get_by_role("button", name="Go on searching")).count():
        go_on.click()
        driver.wait_idle(page)
    filters, selections = [], []
    for name in popular:
        expected = f"{len(apply_filters(result, Filters(include=(name,))).rows):,} of {len(result):,} plans"
        page.get_by_role("button", name="Filters", exact=True).click()
        page.get_by_role("combobox", name="Must include").fill(name)
        option = page.get_by_role("option", name=name, exact=True)
        option.hover()
        filters.append(_timed(page, _FRONT, expected, lambda: _click(page)))
        for _ in ("the list of projects", "the filters"):
            page.mouse.click(5, 400)  # A click in the margin closes it.
        page.get_by_role("button", name="Reset filters").click()
        driver.wait_idle(page)
    for step in range(_REPEATS):
        plot = driver.chart(page, _FRONT)
        point = plot.evaluate(_DRAWN_POINT, (step + 1) / (_REPEATS + 1))
        page.mouse.move(*driver.place_of(plot, point), steps=2)
        page.wait_for_timeout(2000)
        selections.append(_timed(page, _FRONT, "Selected plan", lambda: _click(page)))
        driver.wait_idle(page)
    return len(result), filters, selections


def _click(page: Page) -> None:
    page.mouse.down()
    page.mouse.up()


def _timed(page: Page, chart: str, text: str, act: Callable[[], object]) -> float:
    plot = driver.chart(page, chart)
    draws = int(plot.get_attribute("data-draws") or 0) if plot.count() else 0
    started = time.perf_counter()
    act()
    page.wait_for_function(_PAINTED, arg=[chart, draws, text], polling=20)
    page.evaluate(_NEXT_FRAME)
    return time.perf_counter() - started


@contextmanager
def _tab(browser: Browser) -> Iterator[Page]:
    with browser.new_context(viewport=driver.VIEWPORT) as context:
        context.set_default_timeout(3 * driver.PATIENCE_MS)
        yield context.new_page()


def _print(what: str, target: float, seconds: Sequence[float]) -> None:
    print(
        f"| {what} | {target:g} s | {statistics.median(seconds):.2f} s | {max(seconds):.2f} s |", flush=True
    )


if __name__ == "__main__":
    compare_starts(Path(sys.argv[1]).resolve())

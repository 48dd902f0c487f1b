"""One pass through the six pages in Firefox."""

import shutil

import pytest

from tests.browser.driver import PLACE, ROW_HEIGHT, Server
from tests.browser.firefox import ENTER, element, firefox_tab
from tests.conftest import leave_out

PAGE_LINK = '[data-testid="stTopNavLink"]'


@pytest.fixture
def tab(tmp_path):
    program = shutil.which("firefox-esr") or shutil.which("firefox") or leave_out("no Firefox found.")
    with firefox_tab(program, tmp_path) as opened:
        yield opened


@pytest.fixture
def dashboard(tmp_path):
    running = Server(tmp_path / "data").start()
    yield running
    running.kill()


def test_the_six_pages_in_firefox(tab, dashboard):
    def go_to(title, text):
        tab.click(PAGE_LINK, title)
        tab.see(text)
        assert not tab.evaluate("!!document.querySelector('[data-testid=\"stException\"]')")
        assert tab.evaluate("[...document.querySelectorAll('.chart')].every((plot) => plot.dataset.draws)")

    tab.visit(f"{dashboard.url}/?example=paper")
    tab.see("23 efficient plans")

    go_to("Model", "Budget: cost")
    table = tab.evaluate(element('[data-testid="stDataFrame"] canvas') + ".getBoundingClientRect()")
    tab.click_at(table["x"] + 500, table["y"] + ROW_HEIGHT * 3.5)
    tab.type(f"20 - 30*t^2{ENTER}")
    tab.see("22 efficient plans")
    tab.click("button", "Undo")

    go_to("Explore", "23 efficient plans")
    tab.click("button", "2-D")
    plane = element('.chart[data-chart="front_2-D"]')
    tab.click_at(*tab.evaluate(f"({PLACE})({plane}, [59, 65])"))
    tab.see("x3 → x1 → x4", ".st-key-selected_plan h4")
    tab.click("button", "Choose this plan")
    tab.see("Your choice")

    go_to("States", "q(3): 15 labels")
    tab.click(".stButton button", "Back")
    tab.see("q(2): 8 labels")
    go_to("Decide", "x3 → x1 → x4")
    go_to("What-if", "money")
    go_to("Present", "Excel")

    tab.send("browsingContext.traverseHistory", context=tab.context, delta=-1)
    tab.wait_for("location.pathname === '/what_if'")
    tab.visit(tab.evaluate("location.href").replace("/what_if", "/"))
    tab.see("x3 → x1 → x4", ".st-key-selected_plan h4")
    assert tab.errors == []

"""Every page, and each of its tabs, with every shipped example and every awkward shape of problem."""

from pathlib import Path

import pytest

from tests.pages.support import PAPER, SHAPES, run, saved, visit, words
from tests.report.situations import AWKWARD, named
from tests.support import case

pytestmark = pytest.mark.usefixtures("own_data_and_no_hurry")

PAGES = sorted(f"pages/{path.name}" for path in (Path(__file__).parents[2] / "pages").glob("[a-z]*.py"))
GRID = {name: SHAPES[name][0] for name in SHAPES if name not in ("two criteria", "three criteria")}
GRID |= {"awkward names": named(AWKWARD)}
WITHOUT_A_FRONT = {
    "no plan": (case("mandatory-over-budget")["problem"], "mandatory"),
    "a mistake": (PAPER | {"budgets": {"cost": "lots"}}, "lots"),
}


@pytest.mark.parametrize("shape", GRID)
def test_every_page_draws(shape):
    app = visit(saved(GRID[shape]))
    for page in PAGES:
        run(app.switch_page(page))
        assert (page, [error.value for error in app.error]) == (page, [])
        assert "Exact" in words(app), page


@pytest.mark.parametrize("shape", GRID)
@pytest.mark.parametrize(("page", "key"), [("decide", "decide_section"), ("what_if", "what_if_section")])
def test_every_tab_draws(shape, page, key):
    app = run(visit(saved(GRID[shape])).switch_page(f"pages/{page}.py"))
    for label in [tab.label for tab in app.tabs]:
        app.session_state["session"].workspace.view[key] = label
        tab = next(tab for tab in run(app).tabs if tab.label == label)
        assert (label, [error.value for error in app.error]) == (label, [])
        assert tab.children, label


@pytest.mark.parametrize("shape", WITHOUT_A_FRONT)
def test_every_page_says_why_there_is_no_front(shape):
    source, cause = WITHOUT_A_FRONT[shape]
    app = visit(saved(source))
    for page in PAGES:
        assert cause in words(run(app.switch_page(page))), page

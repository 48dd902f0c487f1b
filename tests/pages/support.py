"""Running the pages without a browser, and the shapes of problem that every page must take."""

from pathlib import Path

from streamlit.testing.v1 import AppTest

from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.examples import EXAMPLES
from tdmckp_core.workspace.store import Store, new_token
from tdmckp_core.workspace.workspace import Workspace
from tests.support import case

APP = str(Path(__file__).parents[2] / "app.py")
PATIENCE = 120
PAPER = case("paper")["problem"]
SIX = [{"name": f"c{k}", "sense": "min", "formula": f"mod(revenue * {k}, 7)"} for k in range(1, 4)]
FUNDED = {
    "format": 3,
    "budgets": {
        "cost": {"funds": [{"name": "Grant", "total": 4, "max_share": "50%"}, {"name": "Cash", "total": 5}]}
    },
    "criteria": [{"name": "npv", "sense": "max"}, {"name": "risk", "sense": "min"}],
    "projects": [{"name": f"P{k}", "cost": k + 2, "npv": 3 * k + 1, "risk": k} for k in range(4)],
}
SHAPES = {
    **{example.key: (example.source(), None) for example in EXAMPLES},
    "one criterion": (PAPER | {"minimize_time": False, "criteria": PAPER["criteria"][:1]}, "Best plan"),
    "two criteria": (PAPER | {"minimize_time": False}, "2-D"),
    "three criteria": (PAPER | {"budgets": {"cost": 5}}, "3-D"),
    "six criteria": (PAPER | {"criteria": PAPER["criteria"] + SIX}, "Parallel"),
    "no clock": (case("no-clock-1")["problem"], None),
    "a cut": (case("a-cut-with-the-fewest-changes")["problem"], None),
    "adopted, no clock": (case("adopted-7")["problem"], "3-D"),
    "funds with no clock": (FUNDED, None),
    "one plan": (case("nothing-affordable")["problem"], None),
    "ties": (case("slower-start-ties")["problem"], None),
    "free project": (case("free-project")["problem"], None),
}


def run(element):
    app = element.run()
    assert not app.exception
    return app


def visit(token):
    app = AppTest.from_file(APP, default_timeout=PATIENCE)
    app.query_params["w"] = token
    return run(app)


def saved(source, **fields):
    token = new_token()
    Store.of(None).save(token, Workspace(draft_from_source(source), **fields), None)
    return token


def words(app):
    texts = [*app.subheader, *app.markdown, *app.caption, *app.error, *app.warning, *app.info]
    return " ".join(element.value for element in texts).replace("\\", "")


def press(app, label):
    return run(next(button for button in app.button if label in button.label).click())


def box(app, opening):
    return next(each for each in app.text_input if each.label.startswith(opening))


def year_boxes(app):
    return [each for each in app.text_input if each.key.startswith("year_")]

"""Limits on any sum and conditions, filled in as sentences on the Model page."""

from dataclasses import replace

import pytest

from tdmckp_core.draft.budget_entries import DraftGroup
from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.draft.rule_sentences import Link, Pick, SumRule, links_of, with_links
from tdmckp_core.draft.warnings import warnings_for
from tdmckp_core.model.rules.groups import GroupLimit
from tdmckp_core.workspace.store import Store, new_token
from tests.pages.support import SHAPES, press, run, saved, visit, words
from tests.workspace.support import HEADER, sheet_of, started, utility_rows

pytestmark = pytest.mark.usefixtures("own_data_and_no_hurry")

SOURCE = SHAPES["five-year"][0] | {"groups": []}
DRAFT = draft_from_source(SOURCE)


def with_menus_open(app):
    for box in app.selectbox:
        if box.label.startswith("Groups of"):
            app.session_state[box.key.removesuffix("_by") + "_menu"] = True
    return app


def filled(*steps, source=SOURCE, app=None):
    """Each step is the start of a control's label and what to put in it. Returns the page and the file."""
    app = app or run(visit(saved(source)).switch_page("pages/model.py"))
    for label, value in steps:
        run(with_menus_open(app))
        control = next(c for c in [*app.selectbox, *app.text_input, *app.multiselect] if label in c.label)
        with_menus_open(app)
        run(control.set_value(value))
    return app, app.session_state["session"].workspace.draft.to_source()


@pytest.mark.parametrize(
    ("steps", "entry"),
    [
        (
            [("gets at least", "15%"), ("When", ("each_period", "")), ("the share of", "plan")],
            {"by": "Department", "sum": "Capex", "min": "15%", "when": "each_period", "of": "plan"},
        ),
        (
            [
                ("Groups of", ("", "")),
                ("bounds", ("Outage protection", False)),
                ("at least", "20,000 homes"),
                ("When", ("finished", "FY29")),
            ],
            {"sum": "Outage protection", "min": [None, None, 20000, None, None], "when": "finished"},
        ),
        (
            [
                ("Groups of", ("", "")),
                ("bounds", ("", False)),
                ("at most", "3"),
                ("When", ("each_period", "")),
            ],
            {"max": 3, "when": "each_period"},
        ),
        (
            [("Groups of", ("", "")), ("bounds", ("Saving", True)), ("at most", "200")],
            {"sum": "Saving - 200", "max": 0},
        ),
        (
            [
                ("Groups of", "Projects where"),
                ("Value that", "$2M"),
                ("bounds", ("", False)),
                ("at most", "2"),
            ],
            {"where": "Capex > 2000", "max": 2},
        ),
        (
            [("Groups of", "Projects where"), ("Column that", "Department"), ("at most", "5M")],
            {"where": 'Department = "Supply"', "sum": "Capex", "max": 5000},
        ),
    ],
)
def test_a_sentence_gives_its_rule(steps, entry):
    app, source = filled(*steps)
    assert source["groups"] == [entry]
    assert not app.error


def utility_page():
    """With three columns that are neither a budget nor a criterion. The last states no unit."""
    rows = utility_rows()[:-1]
    rows[HEADER] += ["Running cost", "CO2 saved (kt)", "Upkeep"]
    for k, row in enumerate(rows[HEADER + 1 :]):
        row += [100 + k, 5 + k, 200 + k]
    Store.of(None).save(token := new_token(), started(sheet_of(rows), per_period="8000"), None)
    return run(visit(token).switch_page("pages/model.py"))


@pytest.mark.parametrize(
    ("steps", "clause"),
    [
        ([("bounds", ("Running cost", False)), ("at most", "$2M a year")], "at most $2M of Running cost"),
        ([("at most", "$2M"), ("bounds", ("Running cost", False))], "at most $2M of Running cost"),
        ([("at least", "40 kt"), ("bounds", ("CO2 saved", False))], "at least 40 kt of CO2 saved"),
        ([("bounds", ("Upkeep", False)), ("at most", "$2M"), ("Unit of", "$000")], "at most $2M of Upkeep"),
        ([("at most", "$7M a year")], "at most $7M in every period"),
        ([("bounds", ("", False)), ("at most", "3 a year")], "at most 3 starts in every period"),
        ([("bounds", ("cost", True)), ("at most", "$2M")], "a mean cost of at most $2M"),
    ],
)
def test_an_amount_is_read_and_told_in_the_unit_of_its_column(steps, clause):
    app, _ = filled(("Groups of", ("", "")), *steps, app=utility_page())
    problem = app.session_state["session"].workspace.draft.to_problem()
    own = [rule for rule in problem.rules if isinstance(rule, GroupLimit)]
    assert GroupLimit.clauses(problem, own) == [f"A plan must have {clause}"]


@pytest.mark.parametrize(
    ("column", "told"), [("cost", "cost is above $5M"), ("Total", "Total is above 5000")]
)
def test_projects_are_picked_in_the_unit_of_their_column(column, told):
    steps = [
        ("Groups of", "Projects where"),
        ("Column that", column),
        ("Value that", "$5M"),
        ("at most", "9M"),
    ]
    app, source = filled(*steps, app=utility_page())
    assert source["groups"][0]["where"] == f"{column} > 5000"
    rules = app.session_state["session"].workspace.draft.to_problem().rules
    assert [rule.where for rule in rules if isinstance(rule, GroupLimit)] == [told]


def test_a_limit_far_above_its_column_is_doubted():
    draft = replace(
        DRAFT, groups=(DraftGroup(sum="Saving", max="any; $2bn; any; any; any", when="finished"),)
    )
    assert any("Check the unit" in warning for warning in warnings_for(draft))


def test_conditions_join_the_model_only_when_they_are_filled_in():
    app, source = filled(("Groups of", Link("needs")), ("Projects of", ["Solar field"]))
    assert "conditions" not in source
    app, source = filled(("needs", ["Flood wall", "New filters"]), app=app)
    assert source["conditions"] == [{"if": ["Solar field"], "then": ["Flood wall", "New filters"]}]
    press(app, "add")
    app, source = filled(("Groups of rule 2", Link("together")), app=app)
    app, source = filled(("Projects of rule 2", ["North main", "South main"]), app=app)
    assert source["conditions"][1:] == [
        {"if": ["North main"], "then": ["South main"]},
        {"if": ["South main"], "then": ["North main"]},
    ]
    assert len(app.multiselect) == 3


def test_a_mistake_stays_in_its_box_and_names_its_place():
    app, _ = filled(("gets at least", "5M"), ("When", ("each_period", "")), ("gets at least", "1M; 2M"))
    assert "has 2 limits, and the calendar has 5 periods" in words(app)
    assert "$1M; $2M" in [box.value for box in app.text_input]


@pytest.mark.parametrize(
    "group",
    [
        DraftGroup(sum="Saving - 200", max="0"),
        DraftGroup(sum="Homes", min="any; 5; any; any; any", when="finished"),
        DraftGroup(sum="Homes", min="any; 5; 7; any; any", max="9", when="finished"),
        DraftGroup("Department", sum="Saving", max="40%", of="plan"),
    ],
)
def test_a_rule_comes_back_from_its_sentence(group):
    assert SumRule.of(DRAFT, group).stored(DRAFT) == group


def test_links_and_picks_come_back_whatever_the_names():
    links = [Link("together", ("A; B", "C", "D")), Link("needs", ("C",), ("E",)), Link("not all", ("C", "E"))]
    assert links_of(with_links(DRAFT, links)) == links
    odd = replace(DRAFT, columns=("name", "Asset class"), rows=(("A", '6" pipe'), ("B", "5M")))
    for value in ('6" pipe', "5M"):
        pick = Pick("Asset class", "=", value)
        assert Pick.of(odd, pick.formula(odd)) == pick

"""What-if's uncertain inputs without a browser."""

import pytest

from pages.ui.widgets.controls import key_for
from tdmckp_core.workspace.store import Store
from tdmckp_core.workspace.workspace import NotedPlan, SavedTerms
from tests.analysis.odds.support import choice_of_two
from tests.pages.support import press, run, saved, visit, words

COST = key_for("range", ("cost", 0))
pytestmark = pytest.mark.usefixtures("own_data_and_no_hurry")


def on_tab(source, **fields):
    token = saved(source, view={"what_if_section": "Uncertain inputs"}, **fields)
    return run(visit(token).switch_page("pages/what_if.py")), lambda: Store.of(None).load(token).workspace


def test_the_offered_range_counts_only_once_it_is_accepted():
    app, stored = on_tab(choice_of_two() | {"uncertainty": []})
    app = run(app.number_input(f"{COST}_higher").set_value(10.0))
    assert "The chance" not in words(app)
    assert stored().draft.uncertainty == ()
    app = press(app, "Show the odds")
    assert "The chance of staying within budget is 50%" in words(app)
    assert stored().draft.uncertainty[0].percents == (10, 10)
    assert "The chance" not in words(run(app.button(f"{COST}_close").click()))


def test_the_confident_plan_becomes_the_choice_and_is_flagged_when_it_is_no_longer_safe():
    app, stored = on_tab(choice_of_two())
    app = press(app, "Find the best such plan")
    assert "a drop of 10 in npv. It adds Fixed price; it drops Risky." in words(app)
    app = press(app, "Choose this plan")
    assert (stored().choice.sequence, stored().choice.terms.confidence) == (("Fixed price",), 0.8)
    assert "within budget is more than 99%" in words(app)
    assert not app.warning
    app = run(app.text_input(f"{COST}_high").set_value("1.3*cost"))
    assert "with 80% confidence, and no longer does" in words(app)


def test_a_bad_range_can_be_mended_where_it_is_the_reason_that_there_is_no_plan():
    source = choice_of_two()
    source["uncertainty"][0]["correlation"] = 30
    app, _ = on_tab(source)
    assert "Its correlation is 30, which is outside 0 to 1" in words(app)
    assert "within budget is 50%" in words(run(app.text_input(f"{COST}_correlation").set_value("30%")))


def test_decide_explains_a_confident_choice_by_its_safety():
    source = choice_of_two()
    source["projects"][1]["cost"] = 90  # Small fits beside it, in half of all draws.
    source["projects"][1]["npv"] = 30
    app, _ = on_tab(source, choice=NotedPlan(("Fixed price",), terms=SavedTerms(0.8)))
    app = run(app.switch_page("pages/decide.py"))
    riskier = "a rise of 20 in npv, but a lower chance of staying within budget (50%)."
    assert f"the recommended plan has {riskier}" in words(app)
    assert f"ranked by npv per cost would mean {riskier}" in words(app)
    assert "The chance of staying within budget is more than 99%." in words(app)
    assert "bettered" not in words(app)

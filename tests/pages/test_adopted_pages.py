"""Adopting a plan, cutting it and protecting its work on the pages."""

import pytest

from tdmckp_core.workspace.store import Store
from tests.pages.support import press, run, saved, visit, words, year_boxes
from tests.support import case

pytestmark = pytest.mark.usefixtures("own_data_and_no_hurry")


def page(app, name):
    return run(app.switch_page(f"pages/{name}.py"))


def blank_sheet():
    source = case("legislated-work-stays")["problem"] | {"budgets": {"cost": {"per_period": 10}}}
    return {key: value for key, value in source.items() if key not in ("adopted", "groups")}


def test_with_no_adopted_plan_the_one_control_adopts_and_can_be_undone():
    app = page(visit(saved(blank_sheet())), "model")
    assert "dopted" not in words(app)
    assert not [box for box in app.checkbox if "Do not change" in box.label]
    app = page(app, "decide")
    assert not [toggle for toggle in app.toggle if "changed" in toggle.label]
    app = press(app, "Adopt this plan")
    assert "keep the adopted plan as it is" in words(app)
    assert not [button for button in app.button if button.label == "Adopt this plan"]
    assert "adopted plan" not in words(press(app, "Undo"))


def test_a_cut_with_protected_work():
    source = blank_sheet() | {"adopted": {"School": 0, "Roof": 0, "Fleet": 1, "Park": 2}}
    app = page(visit(token := saved(source)), "model")
    app = run(year_boxes(app)[0].input("−10%"))
    assert year_boxes(app)[0].value == "9"
    assert "over the limit by 1 in 2027" in words(app)
    app = run(app.multiselect(key="keep_where").select("kind is Growth"))
    assert "Take 4 out of 2027 by dropping 1 project" in words(page(app, "explore"))
    app = run(page(app, "model").checkbox(key="keep_begun").check())
    assert "Protected work needs 10 of cost in 2027, and the limit is 9" in words(app)
    wheres = [group.where for group in Store.of(None).load(token).workspace.draft.groups]
    assert wheres == ["adopted_start = 0", 'kind = "Growth"']
    assert "Do not change" not in words(press(app, "Remove"))


def test_a_share_with_no_adopted_plan_is_not_taken():
    app = page(visit(saved(blank_sheet())), "model")
    app = run(year_boxes(app)[1].input("92%"))
    assert "there is no adopted plan" in words(app)
    assert year_boxes(app)[1].value == "10"


def test_the_switch_shows_what_each_change_brings():
    source = case("the-price-of-stability")["problem"]
    app = page(visit(saved(source | {"criteria": source["criteria"][:1]})), "decide")
    app = run(app.toggle(key="count_changes").set_value(True))
    assert "2 changes bring 95% of the gain. All of it takes 4, for a rise of 21 in value." in words(app)


def test_a_tier_weighs_the_changes():
    source = case("tiers-weigh-the-changes")["problem"]
    source["criteria"][0].pop("formula")
    source["budgets"]["cost"] = 12
    app = page(visit(saved(source)), "explore")
    assert "Alarm is dropped" in words(app)
    app = run(page(app, "model").selectbox(key="change_weight").select("tier"))
    assert "Plaza is dropped" in words(page(app, "explore"))


def test_weighted_changes_are_not_called_a_count():
    source = case("tiers-weigh-the-changes")["problem"]
    source["criteria"] = [{"name": "projects changed", "sense": "min", "changes": "projects"}]
    app = page(visit(token := saved(source)), "model")
    before = Store.of(None).load(token).workspace.draft
    app = run(app.selectbox(key="change_weight").select("tier"))
    assert Store.of(None).load(token).workspace.draft.criteria[0].name == "projects changed × tier"
    run(app.selectbox(key="change_weight").select(""))
    assert Store.of(None).load(token).workspace.draft == before

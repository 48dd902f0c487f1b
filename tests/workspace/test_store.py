"""Workspaces: their file, the Excel round trip, and the autosave."""

import dataclasses
import errno
import io
import json
import os
import types
import typing
from dataclasses import replace

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pages.ui.state.visitors import is_shared
from tdmckp_core import ProblemError, load_problem
from tdmckp_core.analysis.variation import varied
from tdmckp_core.draft.budget_entries import DraftBudget
from tdmckp_core.draft.draft import Draft, DraftCriterion, DraftParameter
from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.examples import EXAMPLES
from tdmckp_core.io.model_workbook import model_workbook
from tdmckp_core.io.sources import read_source
from tdmckp_core.model.judge import judge
from tdmckp_core.solver.search import solve
from tdmckp_core.workspace.autosave import Autosave
from tdmckp_core.workspace.file import workspace_bytes, workspace_from_bytes
from tdmckp_core.workspace.records import to_record
from tdmckp_core.workspace.store import Store, new_token
from tdmckp_core.workspace.workspace import SlideTemplate, Workspace
from tests.io.support import FILES, cell_mistakes

EXAMPLE = Workspace(draft_from_source(EXAMPLES[0].source()))
AWKWARD = [
    "=1+1 <b>R&D</b>",
    "007",
    "1.50",
    "0.1",
    "-3",
    "1e3",
    "#N/A",
    " a\r\nb ",
    "_x0041_",
    "TRUE",
    "1,250",
]
TEXTS = st.text(max_size=6) | st.sampled_from(AWKWARD) | st.floats(allow_nan=False).map(repr)
FILLED = TEXTS.filter(bool)


@st.composite
def drafts(draw):
    columns = draw(st.lists(FILLED, min_size=1, max_size=4))
    return draw(
        st.builds(
            Draft,
            columns=st.just(tuple(columns)),
            rows=st.lists(st.tuples(*[TEXTS] * len(columns)).filter(any), max_size=4).map(tuple),
            budgets=st.lists(st.builds(DraftBudget, FILLED, TEXTS), max_size=2).map(tuple),
            parameters=st.lists(st.builds(DraftParameter, TEXTS, FILLED), max_size=2).map(tuple),
            criteria=st.lists(st.builds(DraftCriterion, TEXTS, FILLED, TEXTS, TEXTS), max_size=2).map(tuple),
            **{
                f.name: anything(type(f.default))
                for f in dataclasses.fields(Draft)
                if f.type in ("str", "bool")
            },
        )
    )


def anything(hint):
    """Values for every field, so that a field that is added later is tested too."""
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if hint is Draft:
        return drafts()
    if dataclasses.is_dataclass(hint):
        return st.builds(hint, **{name: anything(h) for name, h in typing.get_type_hints(hint).items()})
    if origin is tuple and arguments[-1] is Ellipsis:
        return st.lists(anything(arguments[0]), max_size=2).map(tuple)
    if origin is dict:
        return st.dictionaries(TEXTS, anything(arguments[1]), max_size=2)
    if origin is types.UnionType:
        return st.one_of(*map(anything, arguments))
    return {str: TEXTS, float: st.floats(allow_nan=False)}.get(hint, st.from_type(hint))


@settings(derandomize=True, max_examples=60, deadline=None)
@given(anything(Workspace))
def test_a_workspace_survives_its_file(workspace):
    assert read_source(workspace_bytes(workspace)) == workspace


@settings(derandomize=True, max_examples=60, deadline=None)
@given(drafts())
def test_a_model_survives_excel_with_its_mistakes(draft):
    assert read_source(model_workbook(draft)).draft == draft


def test_a_colleague_edits_the_workbook():
    book = openpyxl.load_workbook(io.BytesIO(model_workbook(EXAMPLE.draft)))
    assert book["Projects"]["B2"].value == 1
    book["Projects"]["B2"], book["Projects"]["B3"], book["Budgets"]["B2"] = 1.5, "=B2*2", 4
    book["Projects"].append(["Total", "=SUM(B2:B5)"])
    book.save(file := io.BytesIO())
    edited = read_source(file.getvalue())
    assert edited.draft.column("cost") == ["1.5", "? =B2*2", "1", "1"]
    assert edited.draft.budgets[0].limit == "4"
    assert cell_mistakes(edited)[0].startswith(
        'Sheet "Projects", row 3, project "x2", column "cost": The cell has'
    )


def contains(now, then):
    """Later releases may add keys, and must keep every value."""
    if isinstance(then, dict):
        return all(contains(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return all(contains(*pair) for pair in zip(now, then, strict=True))
    return now == then


def test_filters_that_became_rules_in_format_1_can_still_be_undone():
    before, ruled = (
        workspace_from_bytes((FILES / f"format-1-{n}.json").read_bytes())
        for n in ("workspace", "added-rules")
    )
    assert ruled.draft.rule("min_distinct") == "2"
    assert ruled.added_rules.undone(ruled.draft) == before.draft


def test_files_of_format_1_open():
    """Never change these three fixtures: users have files like them."""
    saved = (FILES / "format-1-workspace.json").read_bytes()
    now = json.loads(workspace_bytes(workspace_from_bytes(saved)))["workspace"]
    now["draft"] |= now["draft"]["rules"]
    roles = {key.removeprefix("role:"): role for key, role in now["answers"].items()}
    now["view"]["import_roles"] = json.dumps(roles)
    assert contains(now, json.loads(saved)["workspace"])
    problem = load_problem(FILES / "format-1-problem.json")
    assert (
        load_problem(FILES / "format-1-workspace.json")
        == load_problem(FILES / "format-1-model.xlsx")
        == problem
    )
    sequences = [plan["sequence"] for plan in solve(problem).to_dict()["plans"]]
    assert ["Survey", "New line"] in sequences


def test_files_of_format_2_open():
    """Never change these three fixtures either."""
    saved = (FILES / "format-2-workspace.json").read_bytes()
    workspace = workspace_from_bytes(saved)
    now, then = json.loads(workspace_bytes(workspace))["workspace"], json.loads(saved)["workspace"]
    for noted in (now["choice"], *now["shortlist"]):
        noted["confidence"] = noted["terms"]["confidence"]
    before = json.loads(then["view"].pop("rules_from_filters"))["before"]
    assert contains(now, then)
    assert contains(to_record(workspace.added_rules.undone(workspace.draft)), then["draft"] | before)
    assert (
        replace(workspace.draft, locks=()).to_problem()
        == load_problem(FILES / "format-2-model.xlsx")
        == load_problem(FILES / "format-2-problem.json")
    )


def test_files_of_format_3_open():
    """Nor these."""
    saved = (FILES / "format-3-workspace.json").read_bytes()
    workspace = workspace_from_bytes(saved)
    assert contains(json.loads(workspace_bytes(workspace))["workspace"], json.loads(saved)["workspace"])
    draft, problem = replace(workspace.draft, locks=()), load_problem(FILES / "format-3-problem.json")
    assert read_source((FILES / "format-3-model.xlsx").read_bytes()).draft == draft
    assert draft.to_problem() == problem
    assert (draft.cell(4, "value"), workspace.last_import.draft.cell(4, "value")) == ("15", "12")
    less = varied(problem, workspace.scenarios[0].changes)
    assert [fund.limit for fund in less.budgets[0].funds] == [1200, 450, 1150, 2058]
    assert len(solve(problem)) == 2
    chosen = judge(problem, [0, 2, 3, 1, 5, 6, 4], [0, 0, 0, 1, 1, 1, 2])
    assert chosen.named == workspace.choice.sequence
    assert not chosen.broken
    # The pool, of medium priority, takes 700 out of its adopted years.
    assert chosen.vector == pytest.approx((765 + (165 + 342 + 1) / 1.05 + 15 / 1.05**2, 3 * 700))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 3', '"format": 4', "format 4.*Update"),
        ('"max_runs": "unl', '"max_run": "unl', 'rule "max_run" is unknown'),
        ('"notes": ""', '"nots": ""', 'nots" is unknown. Did you mean "notes"'),
        ('"notes": ""', '"notes": 5', "workspace.notes.*a text"),
        ('"method": "weights"', '"method": "dice"', "method.*one of"),
        ('["x1", "1", ', '["x1", ', "Row 1: It has 4 cells for 5 columns"),
    ],
)
def test_a_wrong_workspace_is_refused_with_its_place(old, new, message):
    with pytest.raises(ProblemError, match=message):
        workspace_from_bytes(workspace_bytes(EXAMPLE).replace(old.encode(), new.encode()))


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setenv("TDMCKP_DATA_DIR", str(tmp_path))
    return Store.of(None)


def two_tabs(store):
    first = Autosave(store, None)
    first.save(EXAMPLE)
    return first, Autosave(store, EXAMPLE, first.token, first.stamp)


def test_an_example_is_listed_only_once_it_is_changed(store):
    tab = Autosave(store, EXAMPLE)
    tab.save(EXAMPLE)
    assert not store.folder.exists()
    tab.save(replace(EXAMPLE, selected=("x1",)))
    assert store.load(tab.token).workspace.selected == ("x1",)
    assert not list(store.recent())
    tab.save(replace(EXAMPLE, notes="mine"))
    assert [entry.token for entry in store.recent()] == [tab.token]
    store.delete(tab.token)
    assert store.load(tab.token) is None


def test_a_passing_read_error_is_not_remembered(store, monkeypatch):
    def refuse(path):
        raise PermissionError

    store.save(new_token(), replace(EXAMPLE, notes="mine"), None)
    with monkeypatch.context() as locked:
        locked.setattr(type(store.folder), "read_bytes", refuse)
        assert [entry.name for entry in store.recent()] == ["Unreadable workspace"]
    assert [entry.name for entry in store.recent()] == [EXAMPLE.draft.name]


def test_two_tabs_that_both_change_keep_both_versions(store):
    first, second = two_tabs(store)
    first.save(replace(EXAMPLE, notes="first"))
    copy = second.save(replace(EXAMPLE, notes="second"))
    assert second.forked_from == first.token
    assert store.load(first.token).workspace.notes == "first"
    assert store.load(second.token).workspace == copy
    assert (copy.notes, copy.draft.name) == ("second", f"{EXAMPLE.draft.name} (copy)")


def test_a_tab_that_only_looks_neither_overwrites_nor_forces_a_copy(store):
    first, second = two_tabs(store)
    second.save(replace(EXAMPLE, view={"chart": "2-D"}))
    first.save(replace(EXAMPLE, notes="first"))
    second.save(replace(EXAMPLE, view={"chart": "3-D"}))
    assert (first.forked_from, second.forked_from, second.is_behind) == (None, None, True)
    assert store.load(first.token).workspace.notes == "first"


def test_a_full_disk_is_reported_and_leaves_the_last_save_whole(store, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    tab, changed = two_tabs(store)[0], replace(EXAMPLE, notes="new")
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        tab.save(changed)
    assert (tab.failure, store.load(tab.token).workspace) == ("No space left on device", EXAMPLE)
    tab.save(changed)
    assert (tab.failure, store.load(tab.token).workspace) == ("", changed)


def test_a_damaged_file_is_set_aside_and_a_later_format_is_left_alone(store):
    tab = two_tabs(store)[0]
    path, later = store.folder / f"{tab.token}.json", b'{"format": 4, "workspace": {}}'
    path.write_bytes(b'{"format": 1, "worksp')
    with pytest.raises(ProblemError, match="set aside"):
        store.load(tab.token)
    assert [file.read_bytes() for file in store.folder.glob("*.damaged-*")] == [b'{"format": 1, "worksp']
    path.write_bytes(later)
    tab.save(replace(EXAMPLE, notes="new"))
    assert path.read_bytes() == later
    assert store.load(tab.token).workspace.notes == "new"


def test_a_visitor_can_neither_open_nor_list_anothers_work(store):
    token = new_token()
    Store.of("user:ann").save(token, replace(EXAMPLE, notes="secret"), None)
    for other in (Store.of("user:bob"), store):
        assert (other.load(token), list(other.recent())) == (None, [])
    with pytest.raises(ValueError, match="token"):
        store.load(f"../{token}")


@pytest.mark.parametrize(
    ("address", "headers", "shared"),
    [
        ("127.0.0.1", {"Origin": "http://localhost:8501"}, False),
        ("127.0.0.1", {"Origin": "https://budget.example.com"}, True),
        ("127.0.0.1", {"X-Forwarded-For": "192.0.2.1"}, True),
        ("0.0.0.0", {"Origin": "http://localhost:8501"}, True),
        (None, {}, True),
    ],
)
def test_any_sign_of_a_team_keeps_visitors_apart(address, headers, shared):
    assert is_shared(address, headers) is shared


def test_a_template_is_saved_once_and_goes_with_its_workspace(store):
    token, template = new_token(), SlideTemplate.of("ours.potx", os.urandom(100_000))
    work = replace(EXAMPLE, template=template)
    store.save(token, work, None)
    store.keep_copy(token, work)
    assert store.load(token).workspace == store.load_copy(token, store.copies(token)[0]) == work
    assert sum(path.stat().st_size > 50_000 for path in store.folder.iterdir()) == 1
    assert workspace_from_bytes(workspace_bytes(work)).template.data == template.data
    store.delete(token)
    assert not list(store.folder.glob(f"{token}*"))


def test_copies_from_before_imports_are_few_and_not_listed(store):
    token = new_token()
    for number in [*range(12), 11]:
        store.keep_copy(token, replace(EXAMPLE, notes=str(number)))
    assert [int(store.load_copy(token, made).notes) for made in store.copies(token)] == [*range(11, 1, -1)]
    assert not list(store.recent())

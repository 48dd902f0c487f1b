"""Random walks over a workspace, through the callbacks of the pages.

After each step, all that was entered is as before, except what the step itself names. The record goes by
each project's Ref and by the number of a year, so it does not share the product's names, rows or times.
"""

import io
import random
from dataclasses import replace

import openpyxl
import pytest
import streamlit as st

from pages.ui.decide import parts
from pages.ui.explore import filters, shortlist
from pages.ui.model import limits, projects, settings
from pages.ui.state import session, visitors
from pages.ui.widgets import locks
from tdmckp_core.analysis.decision.decision import decide
from tdmckp_core.draft import by_year, editing
from tdmckp_core.draft.locks import Lock
from tdmckp_core.errors import ProblemError
from tdmckp_core.io.tables.update import newer_sheet
from tdmckp_core.model.judge import judge, judge_named
from tdmckp_core.report.content.composing import compose
from tdmckp_core.solver.search import solve
from tests.pages.support import run, visit
from tests.workspace.support import read, started

pytestmark = pytest.mark.usefixtures("own_data_and_no_hurry")

STEPS = 40


def year_of(label):
    return int(label.removeprefix("FY"))


def facts_of(work):
    draft, facts = work.draft, {}
    refs = dict(zip(draft.column("name"), draft.column("Ref"), strict=True))
    years = list(map(year_of, draft.period_labels))

    def dated(plan):
        return frozenset((refs.get(step.name, step.name), years[0] + step.start) for step in plan)

    for row, (name, ref) in enumerate(refs.items()):
        latest, needs = draft.cell(row, "latest_start"), editing.links(draft, "requires")[row]
        facts["name", ref] = name
        facts["benefit", ref] = draft.cell(row, draft.criteria[0].name)
        facts["mandatory", ref] = draft.cell(row, "mandatory")
        facts["latest", ref] = latest and years[0] + int(latest)
        facts["requires", ref] = frozenset(refs[other] for other in needs)
    yearly = by_year.limits_by_year(draft.budgets[0], len(years))
    facts |= {("limit", year): limit for year, limit in zip(years, yearly, strict=True)}
    facts |= {("lock", refs[lock.project]): (lock.is_funded, lock.period) for lock in draft.locks}
    facts |= {("pin", dated(pin.sequence)): pin.text for pin in work.shortlist}
    facts |= {("note", dated(n.sequence)): n.text for n in filter(None, [work.choice, *work.earlier_choices])}
    facts["choice", ""] = work.choice and dated(work.choice.sequence)
    facts["filter", ""] = frozenset(refs[name] for name in work.filters.exclude)
    facts["criterion", ""] = draft.criteria[0].name
    facts["weight", ""] = work.preferences.weights.get(draft.criteria[0].name)
    return {key: fact for key, fact in facts.items() if fact}


class Walk:
    """Each step acts as a page does, and returns the facts that it sets. None takes one away."""

    def __init__(self, seed):
        self.random, self.count = random.Random(seed), 0
        self.first, self.scale = 27, 1
        self.sheet = {f"R{k}": self.new_row() for k in range(5)}
        session.start()
        session.open_new(started(self.file(), per_period="2000"))
        self.before_steps, self.imported = [], {ref: dict(row) for ref, row in self.sheet.items()}

    def fresh(self, word):
        self.count += 1
        return f"{word} {self.count}"

    def new_row(self):
        spending = [100 * self.random.randint(2, 9) for _ in range(self.random.randint(1, 2))]
        npv, risk = 10 * self.random.randint(10, 90), self.random.randint(1, 9)
        return {"name": self.fresh("Works"), "spending": spending, "npv": npv, "risk": risk}

    def file(self):
        book, unit = openpyxl.Workbook(), "$000" if self.scale == 1 else "$M"
        years = [f"FY{self.first + k} ({unit})" for k in range(3)]
        book.active.append(["Ref", "Project", *years, f"NPV ({unit})", "Risk reduction"])
        for ref, row in self.random.sample(list(self.sheet.items()), len(self.sheet)):
            amounts = [x / self.scale for x in [*[*row["spending"], 0, 0][:3], row["npv"]]]
            book.active.append([ref, row["name"], *amounts, row["risk"]])
        book.save(file := io.BytesIO())
        return file.getvalue()

    @property
    def draft(self):
        return session.workspace().draft

    def project(self):
        row = self.random.randrange(len(self.draft.rows))
        return row, self.draft.cell(row, "name"), self.draft.cell(row, "Ref")

    def front(self):
        result = solve(self.draft.to_problem())
        return result if len(result) else None

    def some_plan(self):
        if (result := self.front()) is None:
            return None, None
        row = self.random.randrange(len(result))
        plan = judge(result.problem, result.plans.sequence(row), result.plans.start_lists()[row])
        refs, first = self.draft.column("Ref"), year_of(self.draft.period_labels[0])
        return plan, frozenset((refs[run.project], first + run.start) for run in plan.runs)

    def type_in_table(self, row, column, text):
        shown = by_year.shown_columns(self.draft)
        before = by_year.spread_rows(self.draft, shown)
        typed = tuple(
            text if e.column == column else cell for e, cell in zip(shown, before[row], strict=True)
        )
        projects._take_shown(before, [*before[:row], typed, *before[row + 1 :]], range(len(before)))

    def type_rule(self, row, column, cell):
        entries = [self.draft.rule_columns[column]]
        rows = settings._rule_rows(entries)
        rows[row] = (rows[row][0], cell)
        settings._take_rules(entries, rows, range(len(rows)))

    def step_rename(self):
        (row, _, ref), name = self.project(), self.fresh("Own name")
        self.type_in_table(row, "name", name)
        return {("name", ref): name}

    def step_benefit(self):
        (row, _, ref), millions = self.project(), self.random.randint(1, 3)
        self.type_in_table(row, self.draft.criteria[0].name, f"${millions}M")
        return {("benefit", ref): f"{millions}000"}

    def step_mandatory(self):
        (row, _, ref), tick = self.project(), self.random.random() < 0.4
        self.type_rule(row, "mandatory", tick)
        return {("mandatory", ref): "yes" if tick else None}

    def step_latest_start(self):
        (row, _, ref), label = self.project(), self.random.choice(self.draft.period_labels)
        self.type_rule(row, "latest_start", label)
        return {("latest", ref): year_of(label)}

    def step_requires(self):
        (first, name, needed), (row, _, ref) = sorted([self.project(), self.project()], key=lambda p: p[2])
        self.type_rule(row, "requires", () if row == first else (name,))
        return {("requires", ref): None if row == first else frozenset([needed])}

    def step_criterion(self):
        rows = [(c.name, "Maximise", c.unit, c.formula) for c in self.draft.criteria]
        name = self.fresh("Value")
        settings._take_criteria([(name, *rows[0][1:]), *rows[1:]], range(len(rows)))
        return {("criterion", ""): name}

    def step_weight(self):
        weights = {self.draft.criteria[0].name: self.random.choice([0.5, 2.0, 3.0])}
        session.update(preferences=replace(session.workspace().preferences, weights=weights))
        return {("weight", ""): weights[self.draft.criteria[0].name]}

    def step_limit(self):
        year, millions = self.random.randrange(len(self.draft.period_labels)), self.random.choice([1.5, 2.5])
        session.edit(limits._with_year_limit(self.draft.budgets[0].column, year, f"${millions}M"))
        return {("limit", year_of(self.draft.period_labels[year])): f"{1000 * millions:g}"}

    def step_years(self):
        first, last = (year_of(self.draft.period_labels[k]) for k in (0, -1))
        first = min(last - 1, first + self.random.choice([-1, 0, 1]))
        limits._set_periods(f"FY{first}-FY{max(last, first + self.random.randint(2, 3))}")
        return {}

    def step_lock(self):
        _, name, ref = self.project()
        period = self.random.choice(self.draft.period_labels)
        lock = self.random.choice([None, None, Lock(name), Lock(name, False), Lock(name, period=period)])
        locks._set(name, lock)
        return {("lock", ref): lock and (lock.is_funded, lock.period)}

    def step_filter(self):
        _, name, ref = self.project()
        is_set = self.random.random() < 0.5
        filters._change(exclude=(name,) if is_set else ())
        return {("filter", ""): frozenset([ref]) if is_set else None}

    def step_pin(self):
        (plan, dated), name = self.some_plan(), self.fresh("Pin")
        if not dated:
            return {}
        shortlist._set_name(plan.named, name)
        return {("pin", dated): name}

    def step_choose(self):
        plan, dated = self.some_plan()
        if not dated:
            return {}
        parts.mark(plan)
        return {("choice", ""): dated}

    def step_note(self):
        work, text = session.workspace(), self.fresh("Because")
        if work.choice is None:
            return {}
        session.update(**vars(work.noting(work.choice.sequence, text)))
        return {("note", facts_of(work)["choice", ""]): text}

    def step_import(self):
        work, said = session.workspace(), {}
        facts, ref = facts_of(work), self.random.choice(list(self.sheet))
        change = self.random.choice(["name", "npv", "npv", "unit", "years", "added", "none"])
        if change in ("name", "npv"):
            self.sheet[ref][change] = self.new_row()[change]
        self.scale = 1001 - self.scale if change == "unit" else self.scale
        self.first += change == "years" and self.first + 1 < year_of(self.draft.period_labels[-1])
        if change == "added" and len(self.sheet) < 7:
            self.sheet[f"R{len(self.sheet)}"] = self.new_row()
        imported, takes_sheet = read(self.file(), work), self.random.random() < 0.5
        conflicts = newer_sheet(imported, work, {}).merge.conflicts
        update = newer_sheet(imported, work, dict.fromkeys(conflicts, takes_sheet))
        for ref, row in self.sheet.items():
            for key, kind in (("name", "name"), ("npv", "benefit")):
                was = str(self.imported.get(ref, {}).get(key))
                is_own = facts.get((kind, ref), was) != was
                if str(row[key]) != was and (takes_sheet or not is_own):
                    said[kind, ref] = str(row[key])
        session.take_import(update.workspace_for(update.imported))
        self.imported = {ref: dict(row) for ref, row in self.sheet.items()}
        now, listed = facts_of(session.workspace()), {change.project for change in update.merge.changes}
        assert {now["name", key[1]] for key in said if facts.get(key) != said[key]} <= listed
        assert year_of(self.draft.period_labels[-1]) >= year_of(work.draft.period_labels[-1])
        copy = session.store().load_copy(session.token(), session.store().copies(session.token())[0])
        assert facts_of(copy) == facts
        return said

    def take_step(self):
        work, imported, depth = session.workspace(), self.imported, len(session.current().history)
        steps = [name for name in vars(Walk) if name.startswith("step_")]
        name = self.random.choice([*steps, *["step_import"] * 4, "undo", "undo", "reload"])
        if name == "undo":
            session.undo()
            work, self.imported = self.before_steps.pop() if self.before_steps else (work, imported)
        elif name == "reload":
            session.start()
            self.before_steps = []
        if name in ("undo", "reload"):
            assert session.workspace() == work, name
            return
        said = getattr(self, name)()
        if len(session.current().history) > depth:
            self.before_steps.append((work, imported))
        expected, facts = facts_of(work) | said, facts_of(session.workspace())
        # Years that come or go bring or take their limits, and a date that is past becomes the first year.
        years = set(map(year_of, self.draft.period_labels))
        for year in years ^ set(map(year_of, work.draft.period_labels)):
            expected["limit", year] = facts.get(("limit", year))
        expected |= {key: max(year, min(years)) for key, year in expected.items() if key[0] == "latest"}
        assert facts == {key: fact for key, fact in expected.items() if fact}, name

    def decided(self):
        """The plan that every page must be about. None where there is none to speak of."""
        work, result = session.workspace(), self.front()
        try:
            chosen = result and decide(result, work).chosen
        except ProblemError:
            return None
        if chosen is not None and work.choice:
            try:
                marked = judge_named(result.problem, work.choice.sequence)
            except ProblemError:
                marked = None
            assert (chosen.named == work.choice.sequence) == (marked is not None and not marked.broken)
        if chosen is not None:
            assert compose(result, work).decision.chosen == chosen
        return chosen


def walked(seed, monkeypatch, *, ends_with_a_plan=False):
    with monkeypatch.context() as tab:
        tab.setattr(st, "session_state", {})
        tab.setattr(st, "query_params", {})
        tab.setattr(visitors, "identify", lambda: None)
        walk = Walk(seed)
        for _ in range(STEPS):
            walk.take_step()
            chosen = walk.decided()
        while ends_with_a_plan and chosen is None:
            walk.take_step()
            chosen = walk.decided()
        return session.token(), session.workspace(), chosen


@pytest.mark.parametrize("seed", [*range(6), 9, 11, 47])
def test_nothing_that_was_entered_is_lost(seed, monkeypatch):
    walked(seed, monkeypatch)


@pytest.mark.parametrize("seed", [101, 102])
def test_all_pages_are_about_one_plan_and_looking_changes_nothing(seed, monkeypatch):
    token, work, chosen = walked(seed, monkeypatch, ends_with_a_plan=True)
    app, seen = visit(token), []
    for page in ("model", "explore", "decide", "what_if", "present"):
        run(app.switch_page(f"pages/{page}.py"))
        assert facts_of(app.session_state["session"].workspace) == facts_of(work)
        if page in ("decide", "what_if"):
            seen.append(app.session_state["kept_decision"][1].chosen)
            del app.session_state["kept_decision"]
    assert seen == [app.session_state["kept_report"][1].decision.chosen] * 2
    # Which of several schedules with the same values stands for them depends on the plans known before.
    assert seen[0].vector == pytest.approx(chosen.vector)

"""Edits of a draft that are about its adopted plan: adopting one, counting changes, and limits as shares."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from fractions import Fraction

from tdmckp_core.draft.budget_entries import DraftBudget, DraftGroup
from tdmckp_core.draft.by_year import limits_by_year
from tdmckp_core.draft.cell_text import list_text, number_or_formula, states_rule, time_or_formula, yes_or_no
from tdmckp_core.draft.draft import Draft, DraftCriterion, unused_name
from tdmckp_core.draft.periods import years_of
from tdmckp_core.draft.rule_sentences import Pick
from tdmckp_core.draft.starts import DraftStart, start_text
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.names import fold
from tdmckp_core.model.adopted import ADOPTED_START, MONEY_MOVED, PROJECTS, PROJECTS_CHANGED
from tdmckp_core.model.exact import exact
from tdmckp_core.model.judge import adopted_plan
from tdmckp_core.model.plan import Plan
from tdmckp_core.parsing.numbers import is_dash, number_text
from tdmckp_core.parsing.periods import year_in
from tdmckp_core.parsing.units import unit_power

MONEY = "money"
"""With `PROJECTS`, what a criterion can count of the changes."""
BEGUN = Pick(ADOPTED_START, "=", "0")


def with_adopted(draft: Draft, starts: Iterable[tuple[str, float]]) -> Draft:
    calendar, texts = draft.calendar, dict[float, str]()
    entries = [
        DraftStart(name.strip(), texts.get(start) or texts.setdefault(start, start_text(start, calendar)))
        for name, start in starts
    ]
    return replace(draft, adopted=tuple(dict.fromkeys(entries)) or (DraftStart(),))


def can_adopt(plan: Plan) -> bool:
    """Not a sequence, nor where projects repeat, nor the plan that is adopted already."""
    problem = plan.problem
    is_a_set = problem.runs_once and not problem.timing.is_sequence
    return bool(plan.runs) and is_a_set and plan != adopted_plan(problem)


def adopting(draft: Draft, plan: Plan) -> Draft:
    return with_adopted(draft, zip(plan.sequence, plan.starts, strict=True))


def without_adopted(draft: Draft) -> Draft:
    """Also without the criteria and the rules that count changes."""
    criteria = tuple(criterion for criterion in draft.criteria if not criterion.changes)
    return replace(
        draft, adopted=(), criteria=criteria, groups=tuple(g for g in draft.groups if not g.changes)
    )


def with_adopted_column(draft: Draft, column: str, dates: Mapping[int, float]) -> Draft:
    """From cells of yes and no, or of start years. A yes starts at the row's own date, or when it may."""
    starts, mistakes, calendar = [], [], draft.calendar
    first = next((year.number for year in years_of(draft)), None)
    labels = [fold(label) for label in draft.period_labels]
    rows = zip(*map(draft.column, ("name", column, "earliest_start")), strict=True)
    for row, (name, cell, earliest) in enumerate(rows):
        answer, year = yes_or_no(cell), year_in(cell)
        if answer is False or is_dash(cell) or not (states_rule(cell) and cell.strip()):
            continue
        if calendar and fold(cell) in labels:
            starts.append((name, float(labels.index(fold(cell)) * calendar.length)))
        elif answer is True:
            soonest = time_or_formula(earliest or "0") if calendar else 0
            starts.append((name, dates.get(row, 0.0 if isinstance(soonest, str) else soonest)))
        elif year and year.is_dated and not calendar:
            starts.append((name, 0.0))
        elif year and calendar and first and 0 <= year.number - first < len(labels):
            starts.append((name, float((year.number - first) * calendar.length)))
        else:
            cause = f'"{cell}" is neither yes nor no, nor one of the budget years.'
            remedy = "Correct it, leave it blank for a project that is not adopted, or add that year."
            mistakes.append(Mistake(cause, remedy, name, column, row=row))
    if mistakes:
        raise ProblemError(*mistakes)
    return with_adopted(draft, starts)


def counts(draft: Draft, what: str) -> bool:
    return any(_what(criterion) == what for criterion in draft.criteria)


def with_counting(draft: Draft, what: str, is_counted: bool = True) -> Draft:
    """With or without the criterion "money moved" or "projects changed"."""
    if not is_counted:
        return replace(draft, criteria=tuple(c for c in draft.criteria if _what(c) != what))
    spent = [budget for budget in draft.budgets if not budget.at_once]
    if counts(draft, what) or not (spent or what == PROJECTS):
        return draft
    name, changes = PROJECTS_CHANGED, PROJECTS
    if what == MONEY:
        name, changes = MONEY_MOVED, max(spent, key=lambda budget: bool(unit_power(budget.unit))).column
    name = unused_name(name, [criterion.name for criterion in draft.criteria], " ")
    weight = next((criterion.formula for criterion in draft.criteria if criterion.changes), "")
    criterion = weighed(DraftCriterion(name, "min", "", "", changes), weight)
    return replace(draft, criteria=(*draft.criteria, criterion))


def _what(criterion: DraftCriterion) -> str:
    return criterion.changes and (PROJECTS if fold(criterion.changes) == PROJECTS else MONEY)


def protection(where: str) -> DraftGroup:
    """The rule that the adopted projects for which the formula holds are not changed."""
    return DraftGroup(where=where, changes=PROJECTS, max="0")


def picked_by(draft: Draft, group: DraftGroup) -> Pick | None:
    """For a protection of the projects with one text or number in a column, or of those that have begun."""
    if group != protection(group.where):
        return None
    pick = (
        BEGUN if group.where == f"{ADOPTED_START} = 0" and draft.has_calendar else Pick.of(draft, group.where)
    )
    return pick if pick and pick.comparison == "=" else None


def with_protected(draft: Draft, picks: Iterable[Pick]) -> Draft:
    """In place of the protections that `picked_by` knows."""
    others = (group for group in draft.groups if not picked_by(draft, group))
    return replace(draft, groups=(*others, *(protection(pick.formula(draft)) for pick in picks)))


def weighed(criterion: DraftCriterion, formula: str) -> DraftCriterion:
    """Our own names then say so, or "projects changed" would pass for a count."""
    if not criterion.changes:
        return criterion
    name = criterion.name
    if (plain := name.partition(" × ")[0]) in (PROJECTS_CHANGED, MONEY_MOVED):
        name = f"{plain} × {formula.strip('[]')}" if formula else plain
    return replace(criterion, name=name, formula=formula)


def share_of(text: str) -> Fraction | None:
    """92% and −8% are both 0.92. None for any other text."""
    text = text.strip().replace("−", "-").replace("–", "-")
    number = number_or_formula(text.removesuffix("%").strip().removeprefix("+"))
    if not text.endswith("%") or isinstance(number, str):
        return None
    return exact(float(number)) / 100 + (1 if text[0] in "+-" else 0)


def with_shares_as_amounts(draft: Draft) -> Draft:
    """A limit that was typed as a share becomes that much of what the adopted plan spends.

    It is then an amount like any other: a project that gets dearer must not raise it. Raises ProblemError.
    """
    count = len(draft.period_labels) if draft.has_calendar else 0
    texts = [[budget.limit, *limits_by_year(budget, count)] for budget in draft.budgets]
    if not (shares := [text for own in texts for text in own if share_of(text) is not None]):
        return draft
    if not draft.adopted:
        cause = f"{shares[0]} is a share of what the adopted plan spends, and there is no adopted plan."
        raise ProblemError(Mistake(cause, "Give an amount, or adopt a plan."))
    plan = _spending_plan(draft)

    def amount(text: str, spent: Fraction) -> str:
        if (share := share_of(text)) is None:
            return text
        if share < 0:
            raise ProblemError(Mistake(f"{text} would leave less than nothing.", "Cut by 100% at most."))
        limit = max(spent, Fraction(0)) * share  # Rounded up, so that the plan fits 100% of itself.
        return number_text(Context(15, ROUND_CEILING).divide(limit.numerator, limit.denominator))

    def resolved(budget: DraftBudget, total: str, *yearly: str) -> DraftBudget:
        columns = [fold(each.column) for each in plan.problem.budgets]
        spending = plan.spending[columns.index(fold(budget.column))]
        budget = replace(budget, limit=amount(total, sum(spending.values(), Fraction(0))))
        if all(share_of(text) is None for text in yearly):
            return budget
        limits = (amount(text, spending.get(period, Fraction(0))) for period, text in enumerate(yearly))
        return replace(budget, per_period=list_text(limits))

    budgets = (b if b.is_blank else resolved(b, *own) for b, own in zip(draft.budgets, texts, strict=True))
    return replace(draft, budgets=tuple(budgets))


def _spending_plan(draft: Draft) -> Plan:
    """The adopted plan in a model of nothing but its costs, so that no other mistake is in the way."""
    bare = replace(
        draft,
        budgets=tuple(
            replace(b, limit="0", per_period=b.per_period and "0") for b in draft.budgets if not b.is_blank
        ),
        criteria=(DraftCriterion("none", formula="0"),),
        groups=(),
        uncertainty=(),
    )
    if (plan := adopted_plan(bare.to_problem())) is None:
        raise ProblemError(Mistake("A cost has no value at its adopted start.", "Check the costs' formulas."))
    return plan

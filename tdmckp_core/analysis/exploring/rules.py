"""Filters turned into rules of the model.

A filter only hides plans of the front. A rule also finds the plans that are the best of their kind,
though a plan that the filter hides beats them.
"""

from __future__ import annotations

from dataclasses import replace

from tdmckp_core.analysis.filters import applicable, in_effect
from tdmckp_core.draft.budget_entries import DraftGroup
from tdmckp_core.draft.by_year import with_year_limit
from tdmckp_core.draft.cell_text import join_names
from tdmckp_core.draft.draft import Draft
from tdmckp_core.draft.editing import set_budget, set_budget_limit, set_cells
from tdmckp_core.formatting import for_typing
from tdmckp_core.model.problem import TIME, Problem
from tdmckp_core.workspace.filters import Filters, Range


def with_a_rule(filters: Filters, problem: Problem) -> Filters:
    """Those of the filters that a rule can say."""
    filters = applicable(filters, problem)
    latest = filters.values.get(TIME, Range()).high if problem.minimize_time else None
    # With carry-over, a year's limit is no cap on what that year spends.
    yearly = {budget.column for budget in problem.budgets if budget.per_period and not budget.carry_over}
    parts = [
        part if part.by else replace(part, span=Range(high=part.span.high))
        for part in filters.parts
        if part.by or part.budget in yearly
    ]
    return replace(
        filters,
        runs=Range(),
        values={} if latest is None else {TIME: Range(high=latest)},
        spending={column: Range(high=span.high) for column, span in filters.spending.items()},
        parts=tuple(part for part in parts if not part.span.is_open),
    )


def as_rules(draft: Draft, problem: Problem, filters: Filters) -> Draft:
    """The model with a rule for each filter that has one. A rule that is already stricter stays."""
    filters, rules = with_a_rule(filters, problem), problem.constraints
    fewest, most = filters.distinct.low, filters.distinct.high
    if fewest is not None and fewest > rules.min_distinct:
        draft = draft.with_rule("min_distinct", for_typing(fewest))
    if most is not None and (rules.max_distinct is None or most < rules.max_distinct):
        draft = draft.with_rule("max_distinct", for_typing(most))
    latest = filters.values.get(TIME, Range()).high
    if latest is not None and latest < rules.horizon:
        draft = draft.with_rule("horizon", for_typing(latest))
    rows = draft.project_rows()
    for column, texts in _project_rules(problem, filters).items():
        draft = set_cells(draft, column, {rows[project]: text for project, text in texts.items()})
    for part in (part for part in filters.parts if part.by):
        least, most_spent = (
            "" if end is None else for_typing(end) for end in (part.span.low, part.span.high)
        )
        if (group := DraftGroup(part.by, part.name, part.budget, least, most_spent)) not in draft.groups:
            draft = replace(draft, groups=(*draft.groups, group))
    return _with_budgets(draft, problem, filters)


def still_ruled(draft: Draft, problem: Problem, filters: Filters) -> list[str]:
    """A phrase for each of the filters that the model's rules already enforce."""
    active = in_effect(with_a_rule(filters, problem), problem)
    return [c.text for c in active if as_rules(draft, problem, filters.only(c.kind, c.entry)) == draft]


def _with_budgets(draft: Draft, problem: Problem, filters: Filters) -> Draft:
    for index, budget in enumerate(problem.budgets):
        caps = {p.name: p.span.high for p in filters.parts if not p.by and p.budget == budget.column}
        for year, (period, limit) in enumerate(zip(problem.periods, budget.per_period, strict=False)):
            if (cap := caps.get(period)) is not None and cap < float(limit):
                lowered = with_year_limit(draft.budgets[index], len(problem.periods), year, for_typing(cap))
                draft = set_budget(draft, lowered)
        most = filters.spending.get(budget.column, Range()).high
        if most is not None and most < float(budget.limit):
            draft = set_budget_limit(draft, budget.column, for_typing(most))
    return draft


def _project_rules(problem: Problem, filters: Filters) -> dict[str, dict[int, str]]:
    """New text by rule column and project."""
    names, rules = problem.project_names, problem.constraints
    index = {name: row for row, name in enumerate(names)}
    orders = [(index[order.first], index[order.then]) for order in filters.orders]
    wanted = [*(index[name] for name in filters.include), *(then for _, then in orders)]
    if filters.starts_with is not None:
        # It opens every plan if it must run, and all else must wait for it. Its rivals cannot run at all.
        opener = index[filters.starts_with]
        wanted.append(opener)
        exempt = {opener, *rules.excludes[opener]}
        orders += [(opener, other) for other in range(len(names)) if other not in exempt]

    latest: dict[int, float] = {}
    for start in filters.starts_by:
        row, calendar = index[start.project], problem.calendar
        wanted.append(row)
        last = float((problem.periods.index(start.period) + 1) * calendar.length - calendar.step)
        if last < latest.get(row, rules.latest_start[row]):
            latest[row] = last

    needs: dict[int, tuple[int, ...]] = {}
    for first, then in orders:
        if first not in (needed := needs.get(then, rules.requires[then])):
            needs[then] = (*needed, first)
    return {
        "mandatory": {row: "yes" for row in wanted if not rules.mandatory[row]},
        "latest_start": {row: for_typing(time) for row, time in latest.items()},
        "max_runs": {index[name]: "0" for name in filters.exclude if rules.max_runs[index[name]] != 0},
        "requires": {row: join_names(names[k] for k in needed) for row, needed in needs.items()},
    }

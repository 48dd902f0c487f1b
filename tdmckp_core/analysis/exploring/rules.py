"""Filters turned into rules of the model, and the way back.

A filter only hides plans of the front. A rule also finds the plans that are the best of their kind,
though a plan that the filter hides beats them.
"""

from __future__ import annotations

import hashlib
import json
from dataclasses import asdict, dataclass, replace

from tdmckp_core.analysis.filters import applicable, describe
from tdmckp_core.draft.cell_text import join_names
from tdmckp_core.draft.draft import Draft, DraftBudget
from tdmckp_core.model.problem import TIME, Problem
from tdmckp_core.workspace.filters import Filters, Range

_Cells = dict[tuple[int, str], str]
"""New text by project and rule column."""


@dataclass(frozen=True)
class Trial:
    """A model with rules that came from filters."""

    before: Draft
    rules: tuple[str, ...]


def with_a_rule(filters: Filters, problem: Problem) -> Filters:
    """Those of the filters that a rule can say."""
    filters = applicable(filters, problem)
    latest = filters.values.get(TIME, Range()).high if problem.minimize_time else None
    return replace(
        filters,
        runs=Range(),
        values={} if latest is None else {TIME: Range(high=latest)},
        spending={column: Range(high=span.high) for column, span in filters.spending.items()},
    )


def as_rules(draft: Draft, problem: Problem, filters: Filters) -> Draft:
    """The model with a rule for each filter that has one. A rule that is already stricter stays."""
    filters = with_a_rule(filters, problem)
    fewest, most = filters.distinct.low, filters.distinct.high
    if fewest is not None and fewest > problem.min_distinct:
        draft = replace(draft, min_distinct=_text(fewest))
    if most is not None and (problem.max_distinct is None or most < problem.max_distinct):
        draft = replace(draft, max_distinct=_text(most))
    latest = filters.values.get(TIME, Range()).high
    if latest is not None and (problem.horizon is None or latest < problem.horizon):
        draft = replace(draft, horizon=_text(latest))
    return _with_cells(_with_budgets(draft, problem, filters), _project_rules(problem, filters))


def trial_text(before: Draft, after: Draft, rules: tuple[str, ...]) -> str:
    """What undoing needs, to keep in a workspace: the fields that changed, as they were."""
    old, new = asdict(before), asdict(after)
    changed = {name: value for name, value in old.items() if value != new[name]}
    return json.dumps({"rules": rules, "before": changed, "after": _digest(after)}, ensure_ascii=False)


def read_trial(text: str, draft: Draft) -> Trial | None:
    """None once the model has been edited further: the rules are then part of it like any other."""
    try:
        saved = json.loads(text)
        if saved["after"] != _digest(draft):
            return None
        fields = {"columns": draft.columns, "rows": draft.rows} | saved["before"]
        fields |= {"columns": tuple(fields["columns"]), "rows": tuple(map(tuple, fields["rows"]))}
        if "budgets" in fields:
            fields["budgets"] = tuple(DraftBudget(**budget) for budget in fields["budgets"])
        return Trial(replace(draft, **fields), tuple(map(str, saved["rules"])))
    except (ValueError, KeyError, TypeError):
        return None


def rule_phrases(filters: Filters, problem: Problem) -> tuple[str, ...]:
    return tuple(describe(with_a_rule(filters, problem)))


def _with_budgets(draft: Draft, problem: Problem, filters: Filters) -> Draft:
    typed = [row for row, budget in enumerate(draft.budgets) if (budget.column + budget.limit).strip()]
    budgets = list(draft.budgets)
    for row, budget in zip(typed, problem.budgets, strict=True):
        most = filters.spending.get(budget.column, Range()).high
        if most is not None and most < float(budget.limit):
            budgets[row] = replace(budgets[row], limit=_text(most))
    return replace(draft, budgets=tuple(budgets))


def _project_rules(problem: Problem, filters: Filters) -> _Cells:
    names, projects = problem.project_names, problem.projects
    index = {name: row for row, name in enumerate(names)}
    orders = [(index[order.first], index[order.then]) for order in filters.orders]
    wanted = [*(index[name] for name in filters.include), *(then for _, then in orders)]
    if filters.starts_with is not None:
        # It opens every plan if it must run, and all else must wait for it. Its rivals cannot run at all.
        opener = index[filters.starts_with]
        wanted.append(opener)
        exempt = {opener, *projects[opener].excludes}
        orders += [(opener, other) for other in range(len(names)) if other not in exempt]

    cells: _Cells = {(row, "mandatory"): "yes" for row in wanted if not projects[row].mandatory}
    cells |= {
        (index[name], "max_runs"): "0" for name in filters.exclude if projects[index[name]].max_runs != 0
    }
    needs: dict[int, tuple[int, ...]] = {}
    for first, then in orders:
        if first not in (needed := needs.get(then, projects[then].requires)):
            needs[then] = (*needed, first)
    return cells | {(row, "requires"): join_names(names[k] for k in needed) for row, needed in needs.items()}


def _with_cells(draft: Draft, cells: _Cells) -> Draft:
    if not cells:
        return draft
    added = [column for column in dict.fromkeys(c for _, c in cells) if draft.column_index(column) is None]
    widened = replace(draft, columns=(*draft.columns, *added))
    table = [[*row, *[""] * (len(widened.columns) - len(row))] for row in draft.rows]
    rows = draft.project_rows()
    for (project, column), text in cells.items():
        table[rows[project]][widened.column_index(column) or 0] = text
    return replace(widened, rows=tuple(map(tuple, table)))


def _text(number: float) -> str:
    return f"{number:.15g}"


def _digest(draft: Draft) -> str:
    return hashlib.sha256(repr(draft).encode()).hexdigest()[:16]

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
from tdmckp_core.draft.editing import set_cells
from tdmckp_core.formatting import for_typing
from tdmckp_core.model.problem import TIME, Problem
from tdmckp_core.workspace.filters import Filters, Range

_Cells = dict[tuple[int, str], str]
"""New text by project and rule column."""


@dataclass(frozen=True)
class AddedRules:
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
    filters, rules = with_a_rule(filters, problem), problem.constraints
    fewest, most = filters.distinct.low, filters.distinct.high
    if fewest is not None and fewest > rules.min_distinct:
        draft = draft.with_rule("min_distinct", for_typing(fewest))
    if most is not None and (rules.max_distinct is None or most < rules.max_distinct):
        draft = draft.with_rule("max_distinct", for_typing(most))
    latest = filters.values.get(TIME, Range()).high
    if latest is not None and latest < rules.horizon:
        draft = draft.with_rule("horizon", for_typing(latest))
    return _with_cells(_with_budgets(draft, problem, filters), _project_rules(problem, filters))


def trial_text(before: Draft, after: Draft, rules: tuple[str, ...]) -> str:
    """What undoing needs, to keep in a workspace: the fields that changed, as they were."""
    old, new = asdict(before), asdict(after)
    changed = {name: value for name, value in old.items() if value != new[name]}
    return json.dumps({"rules": rules, "before": changed, "after": _digest(after)}, ensure_ascii=False)


def read_trial(text: str, draft: Draft) -> AddedRules | None:
    """None once the model has been edited further: the rules are then part of it like any other."""
    try:
        saved = json.loads(text)
        if saved["after"] != _digest(draft):
            return None
        fields = {"columns": draft.columns, "rows": draft.rows} | saved["before"]
        fields |= {"columns": tuple(fields["columns"]), "rows": tuple(map(tuple, fields["rows"]))}
        if "budgets" in fields:
            fields["budgets"] = tuple(DraftBudget(**budget) for budget in fields["budgets"])
        return AddedRules(replace(draft, **fields), tuple(map(str, saved["rules"])))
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
            budgets[row] = replace(budgets[row], limit=for_typing(most))
    return replace(draft, budgets=tuple(budgets))


def _project_rules(problem: Problem, filters: Filters) -> _Cells:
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

    cells: _Cells = {(row, "mandatory"): "yes" for row in wanted if not rules.mandatory[row]}
    cells |= {(index[name], "max_runs"): "0" for name in filters.exclude if rules.max_runs[index[name]] != 0}
    needs: dict[int, tuple[int, ...]] = {}
    for first, then in orders:
        if first not in (needed := needs.get(then, rules.requires[then])):
            needs[then] = (*needed, first)
    return cells | {(row, "requires"): join_names(names[k] for k in needed) for row, needed in needs.items()}


def _with_cells(draft: Draft, cells: _Cells) -> Draft:
    rows = draft.project_rows()
    for column in dict.fromkeys(column for _, column in cells):
        draft = set_cells(
            draft, column, {rows[row]: text for (row, key), text in cells.items() if key == column}
        )
    return draft


def _digest(draft: Draft) -> str:
    return hashlib.sha256(repr(draft).encode()).hexdigest()[:16]

"""A problem with some inputs changed. Changes go into the table, so formulas that use a cell follow it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import reduce
from typing import Any, TypeVar

from tdmckp_core.draft.draft import LINK_COLUMNS, TIME_COLUMNS
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formatting import full_number, is_money
from tdmckp_core.formulas.names import fold
from tdmckp_core.formulas.texts import holds_text, mentioned_as_numbers
from tdmckp_core.formulas.tree import Call, Number
from tdmckp_core.model.measures import Valued
from tdmckp_core.model.problem import Budget, Fund, Problem
from tdmckp_core.model.rules.groups import GroupLimit
from tdmckp_core.validation import parse_problem
from tdmckp_core.validation.budgets import plain_budget
from tdmckp_core.validation.values import is_blank, number_of
from tdmckp_core.workspace.scenarios import Change

Cells = dict[str, Any]
_Limited = TypeVar("_Limited", bound=Budget)

LIMIT_KINDS = ("budget", "period", "total")


def varied(problem: Problem, changes: Sequence[Change], *, with_ranges: bool = False) -> Problem:
    """Projects keep their indices. Raises ProblemError if a change no longer fits the model.

    `with_ranges` keeps the uncertainty, unless a change moves a cell past its low or its high.
    """
    source = _without_ranges(problem)
    source["projects"] = [dict(cells) for cells in source["projects"]]
    on_formulas, budgets = [], {budget.column: budget for budget in problem.budgets}
    for change in changes:
        rows = _rows(problem, change)
        if change.kind in LIMIT_KINDS:
            column = _known(budgets, change.name, "budget")
            budgets[column] = with_limit(problem, budgets[column], change)
            source["budgets"] = {name: plain_budget(budget) for name, budget in budgets.items()}
        elif change.kind == "parameter":
            numbers = source.get("parameters") or {}
            name = _known(numbers, change.name, change.kind)
            source["parameters"] = {**numbers, name: float(change.applied_to(Decimal(str(numbers[name]))))}
        elif change.kind == "delay":
            for row in rows:
                cells, earliest = source["projects"][row], problem.constraints.earliest_start[row]
                cells[_key(cells, "earliest_start")] = max(change.value, earliest)
        elif change.kind == "drop":
            for cells in (source["projects"][row] for row in rows):
                cells |= {_key(cells, "max_runs"): 0, _key(cells, "mandatory"): False}
        elif (
            fold(change.name)
            in {fold(c.name) for c in problem.summed_criteria if not c.changes} - _inputs(problem).keys()
        ):
            on_formulas.append(change)
        else:
            _known(scalable_columns(problem), change.name, "column")
            for row in rows:
                _scale(source["projects"][row], change.name, change.value)
    changed = None
    if with_ranges and problem.uncertainty:
        with suppress(ProblemError):
            changed = parse_problem({**problem.source, **source})
    changed = reduce(_with_yields_scaled, on_formulas, changed or parse_problem(source))
    if all(change.kind in LIMIT_KINDS for change in changes):
        changed.known_runs.update(problem.known_runs)
    return changed


def with_cell_scaled(problem: Problem, row: int, column: str, percent: float) -> Problem:
    """The same as `varied` for one cell, but reading only that project again: for valuing plans."""
    table = problem.source["projects"]
    cells = dict.fromkeys(key for other in table for key in other) | table[row]
    cells |= {key: None for key in cells if fold(key) in LINK_COLUMNS}
    cells[_key(cells, "max_runs")] = 1
    _scale(cells, column, percent)
    has_formulas = any(
        isinstance(r, GroupLimit) and (r.where or isinstance(r.measure, Valued)) for r in problem.rules
    )
    conditions = (str(x) for b in problem.budgets for fund in b.funds for x in (fund.where, fund.max_share))
    has_formulas |= any(fold(column) in mentioned_as_numbers(text) for text in conditions)
    if (
        has_formulas
        or problem.adopted
        or any(isinstance(cell, str) and fold(key) in TIME_COLUMNS[1:] for key, cell in cells.items())
    ):
        # A rule may follow the cell.
        return varied(problem, [Change("scale", column, problem.project_names[row], percent)])
    # A rule for groups would miss the other projects.
    project = parse_problem(
        {**_without_ranges(problem), "groups": [], "conditions": [], "projects": [cells]}
    ).projects[0]
    return replace(problem, projects=(*problem.projects[:row], project, *problem.projects[row + 1 :]))


def money_budgets(problem: Problem) -> list[Budget]:
    """Those with a currency, or else all that are spent and not held, or else all."""
    spent = [budget for budget in problem.budgets if not budget.at_once]
    return [budget for budget in spent if is_money(budget.unit)] or spent or list(problem.budgets)


def scaled_budgets(problem: Problem, percent: float) -> tuple[Change, ...]:
    return tuple(Change("budget", b.column, value=percent, how="percent") for b in money_budgets(problem))


def parameters_of(problem: Problem) -> dict[str, float]:
    return {name: float(value) for name, value in (problem.source.get("parameters") or {}).items()}


def input_columns(problem: Problem, row: int) -> list[str]:
    """The project's cells that feed its costs, duration and criteria, directly or through formulas."""
    formulas = _formulas(problem)
    cells = {fold(key): (key, cell) for key, cell in problem.source["projects"][row].items()}
    waiting = [fold(budget.column) for budget in problem.budgets] + ["duration"]
    for name in (fold(criterion.name) for criterion in problem.summed_criteria):
        waiting += sorted(mentioned_as_numbers(str(formulas[name]))) if name in formulas else [name]
    known = {*cells, *map(fold, parameters_of(problem))}
    scaled = set(map(fold, problem.source.get("scales") or ()))
    found: dict[str, str] = {}
    for name in waiting:  # Grows as formulas name further columns.
        key, cell = cells.get(name, ("", None))
        is_text = isinstance(cell, bool | str) and holds_text(str(cell), known.__contains__)
        if name not in found and not is_blank(cell) and not is_text and name not in scaled:
            found[name] = key
            waiting += sorted(mentioned_as_numbers(cell)) if isinstance(cell, str) else []
    return list(found.values())


def scalable_columns(problem: Problem) -> list[str]:
    """What a "scale" change can name: any project's inputs, and the criteria."""
    criteria = {fold(c.name): c.name for c in problem.summed_criteria if not c.changes}
    return list((_inputs(problem) | criteria).values())


def change_text(problem: Problem, change: Change) -> str:
    if change.kind in LIMIT_KINDS:
        unit = next((b.unit for b in problem.budgets if fold(b.column) == fold(change.name)), "")
        text = f"{change.fund or f'the {change.name} budget'} is {_new_value(change, unit)}"
        if change.kind == "period":
            return f"{text} in {change.period or 'each period'}"
        return f"{text} in all" if problem.periods else text
    if change.kind == "parameter":
        return f"{change.name} is {_new_value(change, '')}"
    if change.kind == "delay":
        return f"{change.project} cannot start before {problem.start_text(change.value)}"
    if change.kind == "drop":
        return f"{change.project} cannot be done"
    by = f"{full_number(abs(change.value))}% {'smaller' if change.value < 0 else 'larger'}"
    return f"{change.name} is {by} for {change.project or 'every project'}"


def _new_value(change: Change, unit: str) -> str:
    if change.how == "to":
        return full_number(change.value, unit)
    size = full_number(abs(change.value), unit) if change.how == "by" else f"{abs(change.value):g}%"
    return f"{size} {'lower' if change.value < 0 else 'higher'}"


def _without_ranges(problem: Problem) -> dict[str, Any]:
    """A what-if may well move a cell past its low or its high."""
    return {key: value for key, value in problem.source.items() if key != "uncertainty"}


def with_limit(problem: Problem, budget: _Limited, change: Change) -> _Limited:
    def new(today: Decimal) -> Decimal:
        if (limit := change.applied_to(today)) < 0:
            cause = f"There would be less than nothing if {change_text(problem, change)}."
            raise ProblemError(Mistake(cause, f"Today it is {full_number(float(today), budget.unit)}."))
        return limit

    if change.fund and not isinstance(budget, Fund):
        name = _known((fund.column for fund in budget.funds), change.fund, "fund")
        funds = (with_limit(problem, fund, change) if fund.column == name else fund for fund in budget.funds)
        return replace(budget, funds=tuple(funds))
    if change.kind == "period":
        if not budget.per_period:
            raise ProblemError(
                Mistake(f'"{budget.column}" has no limits by period now.', "Remove this change.")
            )
        period = change.period and _known(problem.periods, change.period, "period")
        pairs = zip(problem.periods, budget.per_period, strict=True)
        return replace(budget, per_period=tuple(new(old) if period in (None, p) else old for p, old in pairs))
    if change.kind == "total" or not (budget.per_period or budget.funds):
        return replace(budget, total=new(budget.limit if budget.total is None else budget.total))
    value = new(budget.limit)
    if not budget.limit and budget.per_period:
        each = value if budget.at_once else value / len(budget.per_period)
        total = None if budget.total is None else value
        return replace(budget, total=total, per_period=(Decimal(f"{each:.15g}"),) * len(budget.per_period))

    def scaled(limit: Decimal) -> Decimal:
        return Decimal(f"{limit * value / (budget.limit or 1):.15g}")

    def with_all_scaled(own: Any) -> Any:
        total = None if own.total is None else scaled(own.total)
        return replace(own, total=total, per_period=tuple(map(scaled, own.per_period)))

    whole: _Limited = with_all_scaled(budget)
    return replace(whole, funds=tuple(map(with_all_scaled, budget.funds)))


def _inputs(problem: Problem) -> dict[str, str]:
    """The input columns of all projects, by folded name."""
    return {fold(name): name for row in range(len(problem.projects)) for name in input_columns(problem, row)}


def _rows(problem: Problem, change: Change) -> Sequence[int]:
    if change.project is None:
        return range(len(problem.projects))
    if change.project not in problem.project_names:
        raise ProblemError(Mistake(f'There is no project "{change.project}" now.', "Remove this change."))
    return [problem.project_names.index(change.project)]


def _known(names: Iterable[str], name: str, kind: str) -> str:
    for known in names:
        if fold(known) == fold(name):
            return known
    raise ProblemError(Mistake(f'The model uses no {kind} "{name}" now.', "Remove this change."))


def _formulas(problem: Problem) -> dict[str, Any]:
    """The criteria that have one formula for all projects, by folded name."""
    entries = problem.source["criteria"]
    return {fold(str(e["name"])): e["formula"] for e in entries if not is_blank(e.get("formula"))}


def _scale(cells: Cells, column: str, percent: float) -> None:
    key = _key(cells, column)
    cell, factor = cells.get(key), _factor(percent)
    if is_blank(cell):
        return
    if isinstance(cell, list | tuple | Mapping):
        cells[key] = _amounts_scaled(cell, factor)
        return
    if not isinstance(cell, str):
        cells[key] = Decimal(str(cell)) * factor
        return
    # Wrapping the text would upset a formula with decimal commas, so it moves to a column of its own.
    holder = next(name for n in range(len(cells) + 1) if (name := f"before_scaling_{n}") not in cells)
    cells[holder], cells[key] = cell, f"{holder} * {factor:f}"


def _amounts_scaled(cell: Any, factor: Decimal) -> Any:
    if isinstance(cell, Mapping):
        return {fund: _amounts_scaled(cost, factor) for fund, cost in cell.items()}
    if isinstance(cell, list | tuple):
        return [_amounts_scaled(part, factor) for part in cell]
    return cell if is_blank(cell) else Decimal(repr(number_of(cell))) * factor


def _with_yields_scaled(problem: Problem, change: Change) -> Problem:
    column = [fold(criterion.name) for criterion in problem.summed_criteria].index(fold(change.name))
    projects = list(problem.projects)
    for row in _rows(problem, change):
        yields = list(projects[row].yields)
        yields[column] = Call("*", (yields[column], Number(float(_factor(change.value)))))
        projects[row] = replace(projects[row], yields=tuple(yields))
    return replace(problem, projects=tuple(projects))


def _factor(percent: float) -> Decimal:
    return 1 + Decimal(repr(percent)) / 100


def _key(cells: Mapping[str, Any], column: str) -> str:
    """The column as this row spells it."""
    return next((key for key in cells if fold(key) == fold(column) and not is_blank(cells[key])), column)

"""A problem file's uncertain columns: each cell's range, and the formulas that follow it."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from tdmckp_core.errors import Mistake
from tdmckp_core.formulas.evaluation import Undefined
from tdmckp_core.formulas.lowering import Bound
from tdmckp_core.formulas.names import fold, names_in, spell
from tdmckp_core.formulas.tree import Call, Name, Node, Number
from tdmckp_core.model.rules import RULE_COLUMNS
from tdmckp_core.model.rules.groups import GroupLimit
from tdmckp_core.model.rules.rule import Rule
from tdmckp_core.model.uncertainty import CORRELATION, Estimate, UncertainColumn, Uncertainty
from tdmckp_core.validation import values
from tdmckp_core.validation.cells import ProjectCells, Scope
from tdmckp_core.validation.settings import TEXT_COLUMNS, Settings
from tdmckp_core.validation.values import is_blank, noting, refuse, shown


@dataclass(frozen=True)
class _Entry:
    column: str
    low: Node
    high: Node
    correlation: float


class _DrawnCells(ProjectCells):
    """A row whose uncertain cells each have a name added to them, which a draw fills in."""

    def __init__(
        self,
        row: ProjectCells,
        cells: Mapping[str, Any],
        scope: Scope,
        mistakes: list[Mistake],
        uncertain: Collection[str],
    ) -> None:
        super().__init__(row.index, cells, scope, mistakes)
        self.name, self._uncertain = row.name, uncertain

    def _bind_cell(self, column: str) -> Bound:
        bound = super()._bind_cell(column)
        if column not in self._uncertain:
            return bound
        # Like the start time, a draw is not known yet.
        return Bound(Call("+", (bound.node, Name(column))), True, bound.size + 2, bound.depth + 1)

    def following(self, column: str, formula: Node | None = None) -> Node | None:
        """A cell, or a formula on this row, if a draw moves it."""
        bound = self.attempt(column, lambda: self.bound(column) if formula is None else self.bind(formula))
        return bound.node if bound and names_in(bound.node) else None


def read_uncertainty(
    source: Mapping[str, Any],
    rows: Sequence[ProjectCells],
    rules: Sequence[Rule],
    settings: Settings,
    mistakes: list[Mistake],
) -> Uncertainty | None:
    entries: dict[str, _Entry] = {}
    for number, given in enumerate(source.get("uncertainty") or (), start=1):
        with noting(mistakes, _place(given.get("column"), number)):
            entry = _entry(given, settings)
            if entries.setdefault(fold(entry.column), entry) is not entry:
                refuse("This column has two ranges.", "Keep one of them.")
    columns = tuple(
        UncertainColumn(
            entry.column,
            entry.correlation,
            tuple(row.attempt(key, partial(_estimate, row, entry, settings.scope)) for row in rows),
        )
        for key, entry in entries.items()
    )
    if not columns or mistakes:
        return None
    drawn = [
        _DrawnCells(row, cells, settings.scope, mistakes, entries)
        for row, cells in zip(rows, source["projects"], strict=True)
    ]
    for key, entry in entries.items():
        with noting(mistakes, _place(entry.column)):
            _refuse_moving_the_schedule(key, drawn, settings)
    # Changes are counted on the plan as it is drawn up, so no draw moves them.
    summed = [
        (fold(s.criterion.name), Number(0.0) if s.criterion.changes else s.formula) for s in settings.criteria
    ]
    return Uncertainty(
        columns,
        tuple(tuple(map(row.following, settings.cost_columns)) for row in drawn),
        tuple(tuple(row.following(*criterion) for criterion in summed) for row in drawn),
        _capped_sums(rules, drawn),
    )


def _capped_sums(rules: Sequence[Rule], rows: Sequence[_DrawnCells]) -> dict[str, dict[int, Node]]:
    counted: dict[tuple[str, Node], set[int]] = {}
    for rule in rules:
        if isinstance(rule, GroupLimit) and (capped := rule.capped_sum) and capped.typed:
            members = range(len(rows)) if rule.members is None else rule.members
            counted.setdefault((capped.name, capped.typed), set()).update(members)
    sums = {
        name: {row: node for row in members if (node := rows[row].following(name, typed))}
        for (name, typed), members in counted.items()
    }
    return {name: nodes for name, nodes in sums.items() if nodes}


def is_in_a_range(mistake: Mistake) -> bool:
    """Whether it is in an entry of `uncertainty`, and not in a project's cell."""
    return (mistake.where or "").startswith("Uncertainty ") and mistake.project is None


def _place(column: Any, number: int = 0) -> str:
    return f"Uncertainty {number}" if is_blank(column) else f"Uncertainty of {shown(column)}"


def _entry(given: Mapping[str, Any], settings: Settings) -> _Entry:
    if is_blank(given.get("column")):
        refuse("It names no column.", 'Say which column is uncertain, as in "column": "cost".')
    column = values.text_of(given["column"])
    if fold(column) in TEXT_COLUMNS:
        refuse("This column does not hold numbers.", "Choose another column.")
    if fold(column) in settings.parameters.keys() - settings.scope.columns.keys():
        remedy = "Make it a column, and give it a correlation of 1 so that all projects share each draw."
        refuse("This is a parameter, and only a column can be uncertain.", remedy)
    settings.need_column(column, "Name a column that holds numbers.")
    if is_blank(given.get("low")) and is_blank(given.get("high")):
        remedy = f"Give one or both, such as 0.9*{spell(column)} and 1.3*{spell(column)}."
        refuse("It has neither a low nor a high.", remedy)
    low, high = (
        Name(column) if is_blank(given.get(end)) else values.formula_of(given[end]) for end in ("low", "high")
    )
    if settings.has_projects:
        settings.scope.check(Call("+", (low, high)))
    stated = given.get("correlation")
    correlation = CORRELATION if is_blank(stated) else values.number_of(stated)
    if not 0 <= correlation <= 1:
        remedy = "Give one from 0 (projects are unrelated) to 1 (they all move together), such as 0.3."
        refuse(f"Its correlation is {correlation:.15g}, which is outside 0 to 1.", remedy)
    return _Entry(column, low, high, correlation)


def _estimate(row: ProjectCells, entry: _Entry, scope: Scope) -> Estimate | None:
    if not row.has(fold(entry.column)):
        return None
    likely = row.bound(fold(entry.column))

    def end(formula: Node) -> Bound:
        """A blank in a column of lows or highs is no spread on that side, as for a fixed price."""
        column = fold(formula.text) if isinstance(formula, Name) else ""
        return likely if column in scope.columns and not row.has(column) else row.bind(formula)

    low, high = end(entry.low), end(entry.high)
    estimate = Estimate(low.node, likely.node, high.node)
    if not any(bound.uses_start for bound in (low, likely, high)):
        values.fixed_value(low)
        values.fixed_value(high)
        estimate.at(0.0)
    elif not row.cell("requires"):
        # Other starts are checked when a plan with such a start is drawn.
        with suppress(Undefined):
            estimate.at(row.number("earliest_start") if row.has("earliest_start") else 0.0)
    return estimate


def _refuse_moving_the_schedule(column: str, rows: Sequence[_DrawnCells], settings: Settings) -> None:
    """A plan's starts are the same in every draw, and so is whether it keeps its other rules."""
    rules = [
        key
        for key, entry in RULE_COLUMNS.items()
        if entry.kind in ("time", "runs") and (settings.has_calendar or not entry.needs_calendar)
    ]
    remedy = "To try other times, use a scenario."
    for fixed in ("duration", *rules):
        if fixed == column:
            refuse(f"A project's {fixed} cannot be uncertain: the plan's schedule would move.", remedy)
        for row in rows:
            is_formula = row.has(fixed) and fold(str(row.cell(fixed))) != values.UNLIMITED
            if is_formula and (node := row.following(fixed)) and column in names_in(node):
                cause = f'It feeds the {fixed} of "{row.name}", so it cannot be uncertain.'
                refuse(cause, f"Write that {fixed} without it, or remove the range. {remedy}")

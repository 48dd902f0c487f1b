"""One project's cells as bound formulas. A cell is read only when something uses it."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from decimal import ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from functools import cached_property
from itertools import zip_longest
from typing import Any, NoReturn, TypeVar

from tdmckp_core.errors import Mistake, ProblemError, nearest_name
from tdmckp_core.formulas import texts
from tdmckp_core.formulas.binding import bind
from tdmckp_core.formulas.functions import FUNCTIONS
from tdmckp_core.formulas.lowering import Bound, constant
from tdmckp_core.formulas.names import START, TRUTH_VALUES, fold, names_in, spell
from tdmckp_core.formulas.syntax_errors import CELL_REFERENCE, is_oversized
from tdmckp_core.formulas.tree import Name, Node, Number
from tdmckp_core.model.adopted import ADOPTED_START
from tdmckp_core.model.timing import Calendar, Timing
from tdmckp_core.validation import values
from tdmckp_core.validation.scales import WordPoints
from tdmckp_core.validation.values import IN_DOUBT, is_blank, refuse, shown

T = TypeVar("T")

_MOST_AMOUNTS = 1000
_MAX_SUGGESTIONS = 100
"""Finding the nearest name is slow, and nobody reads further."""

_HINTS = {
    **dict.fromkeys(("k", "m", "bn"), "Inside a formula, write 350k as 350000."),
    **{name: f"It is a function: write it like {example}." for name, (_, example) in FUNCTIONS.items()},
    **dict.fromkeys(("true", "false", "yes", "no"), "Write 1 for yes and 0 for no."),
    "e": "For a power of e, write exp(x).",
    "pi": "Write 3.14159265359.",
    ADOPTED_START: "It needs an adopted plan, and there is none. Adopt one, or write the formula without it.",
    "time": "The start time is t.",
}


class Noted(Exception):
    """A value is missing because of a mistake that is already on the list."""


class Scope:
    """The names that every project's formulas can use."""

    def __init__(
        self,
        columns: Mapping[str, str],
        parameters: Mapping[str, tuple[str, float | None]],
        timing: Timing,
        cost_columns: Sequence[str],
        scales: Mapping[str, WordPoints],
        projects: Sequence[Mapping[str, Any]],
    ) -> None:
        self._projects = projects
        self.scales = scales
        self.timing = timing
        self.cost_columns = cost_columns
        self.columns = columns
        self.parameters = parameters
        self.adopted: Mapping[int, float] | None = None
        """By project, its start in the adopted plan, if there is one."""
        self.mentioned: set[str] = set()
        """The folded names in all formulas that were checked."""
        self._suggestions: dict[str, str | None] = {}

    def check(self, formula: Node) -> None:
        """Refuse a name that means nothing, or two things, even in a branch that is never taken."""
        for name in names_in(formula):
            self.mentioned.add(fold(name))
            is_column, is_parameter = fold(name) in self.columns, fold(name) in self.parameters
            if is_column and is_parameter:
                refuse(f"{shown(name)} is both a parameter and a column.", "Rename one of them.")
            if fold(name) == "duration" and isinstance(self.timing, Calendar):
                continue
            if self.is_adopted_start(name):
                continue
            alone = isinstance(formula, Name)  # A cost of TRUE is a slip.
            if not is_column and not is_parameter and (alone or fold(name) not in TRUTH_VALUES):
                self._refuse_unknown(name, alone=alone)

    def is_adopted_start(self, name: str) -> bool:
        return self.adopted is not None and fold(name) == ADOPTED_START

    @cached_property
    def _text_columns(self) -> dict[str, set[str]]:
        """By folded text, the columns that hold it."""
        found = defaultdict(set)
        for project in self._projects:
            for column, cell in project.items():
                if isinstance(cell, str):
                    found[fold(cell)].add(str(column))
        return found

    def check_test(self, formula: Node) -> None:
        """`check` for a formula that picks projects, where a text is easily left without its quotes."""
        for name in names_in(formula):
            is_known = fold(name) in (*self.columns, *self.parameters, *TRUTH_VALUES, START)
            if not is_known and (columns := self._text_columns.get(fold(name))):
                remedy = f'Put it in quotes: {spell(min(columns))} = "{name}".'
                refuse(f"{shown(name)} is a text in the table, and not a column.", remedy)
        self.check(formula)

    def _refuse_unknown(self, name: str, *, alone: bool) -> NoReturn:
        if name not in self._suggestions and len(self._suggestions) < _MAX_SUGGESTIONS:
            known = [START, *self.columns.values(), *(spelling for spelling, _ in self.parameters.values())]
            self._suggestions[name] = nearest_name(name, [k for k in known if fold(k) != "name"])
        nearest = self._suggestions.get(name)
        guess = f"Did you mean {spell(nearest)}?" if nearest else ""
        if re.fullmatch(r"[A-Z]{1,3}[0-9]{1,7}|[a-z][0-9]{1,3}", name):
            cause = f"{name} is not a column or a parameter. {CELL_REFERENCE.cause}"
            refuse(cause, f"{CELL_REFERENCE.remedy} {guess}".strip())
        if alone:
            cause = f"{shown(name)} is not a number, nor the name of a column or a parameter."
            refuse(cause, _HINTS.get(fold(name), f"Enter a number or a formula. {guess}".strip()))
        remedy = _HINTS.get(fold(name), guess or "Use t, a parameter or a column, or add one of that name.")
        refuse(f"{shown(name)} is an unknown name.", remedy)


class ProjectCells:
    """One project of the table. Columns are named in their folded form."""

    def __init__(self, index: int, cells: Mapping[str, Any], scope: Scope, mistakes: list[Mistake]) -> None:
        self.index = index
        self.name = ""
        self._scope = scope
        self._mistakes = mistakes
        self._bound: dict[str, Bound | None] = {}
        self._cells: dict[str, Any] = {}
        self._doubled: set[str] = set()
        for spelling, value in cells.items():
            column = fold(str(spelling))
            if is_blank(value):
                continue
            if column in self._cells:
                self._doubled.add(column)
            self._cells[column] = value

    def has(self, column: str) -> bool:
        return column in self._cells

    def has_oversized_formula(self) -> bool:
        return any(isinstance(cell, str) and is_oversized(cell) for cell in self._cells.values())

    def knows(self, name: str) -> bool:
        scope = self._scope
        return fold(name) in scope.columns or fold(name) in scope.parameters or scope.is_adopted_start(name)

    def cell(self, column: str) -> Any:
        """In a column with a scale, the points of its word. Earmarks are added up."""
        cell = self._as_given(column)
        if (earmarks := self.earmarks(column)) is not None:
            if lists := [cost for cost in earmarks.values() if isinstance(cost, tuple)]:
                return [sum(parts, Decimal(0)) for parts in zip_longest(*lists, fillvalue=0)]
            return sum(earmarks.values(), Decimal(0))
        if cell is None or column not in self._scope.scales:
            return cell
        if (points := self._scope.scales[column].points_of(cell)) is None:
            raise Noted
        return points

    def earmarks(self, column: str) -> dict[str, Any] | None:
        """Of a cost that is written as an object, what each fund pays: all numbers, or all lists."""
        if not isinstance(cell := self._cells.get(column), Mapping) or column not in self._scope.cost_columns:
            return None
        costs: dict[str, Any] = {}
        for name, cost in ((values.text_of(name), x) for name, x in cell.items() if not is_blank(x)):
            if fold(name) in map(fold, costs):
                refuse(f"It names the fund {shown(name)} twice.", "Add the two amounts up.")
            is_list = isinstance(cost, list | tuple)
            costs[name] = self._list(cost) if is_list else values.amount_of(cost, values.number_of(cost))
        if not costs:
            refuse("It names no fund.", "Enter a number; write 0 if you mean zero.")
        if len(set(map(type, costs.values()))) == 1:
            return costs
        return {name: x if isinstance(x, tuple) else self._evenly(x) for name, x in costs.items()}

    def _evenly(self, amount: Decimal) -> tuple[Decimal, ...]:
        """The list that spends it from start to finish. A third is rounded down, so three still fit."""
        calendar = self._scope.timing
        assert isinstance(calendar, Calendar)
        if "duration" in self._cells and not values.is_plain_number(str(self._cells["duration"])):
            refuse("It mixes lists and numbers, and the duration is a formula.", "Give every fund a list.")
        duration = self.default_duration() or self.number("duration")
        parts = calendar.spread(Fraction(amount), 0.0, max(duration, 0.0)).values()
        return tuple(Context(20, ROUND_FLOOR).divide(part.numerator, part.denominator) for part in parts)

    def _as_given(self, column: str) -> Any:
        if column in self._doubled:
            refuse("Two columns have this name; letter case does not count.", "Rename or remove one.")
        return self._cells.get(column)

    def note(self, column: str, mistake: Mistake) -> None:
        self._mistakes.append(
            replace(
                mistake,
                project=self.name or None,
                column=self._scope.columns.get(column, column),
                where=None if self.name else f"Project {self.index + 1}",
                row=self.index,
            )
        )

    def attempt(self, column: str, read: Callable[[], T]) -> T | None:
        """What `read` returns, or None after noting its mistake against the column."""
        try:
            return read()
        except ProblemError as error:
            self.note(column, error.mistakes[0])
        except Noted:
            pass
        return None

    def number(self, column: str) -> float:
        """A cell that must not depend on the start time."""
        return values.fixed_value(self.bound(column))

    def amounts(self, column: str) -> tuple[Decimal, ...]:
        """A cell that holds a list. A blank among its amounts is 0."""
        return self._list(self.cell(column))

    def _list(self, cell: Sequence[Any]) -> tuple[Decimal, ...]:
        if not isinstance(self._scope.timing, Calendar):
            refuse("This is a list, which needs a calendar.", 'Enter its sum, or add "calendar".')
        if not 0 < len(cell) <= _MOST_AMOUNTS:
            refuse(
                f"The list has {len(cell):,} amounts.",
                f"Give from 1 to {_MOST_AMOUNTS}, one for each period.",
            )
        return tuple(Decimal(0) if is_blank(x) else values.amount_of(x, values.number_of(x)) for x in cell)

    def default_duration(self) -> float | None:
        """With a calendar and no duration given: a period for each amount of its longest list, or one."""
        if self.has("duration") or not isinstance(calendar := self._scope.timing, Calendar):
            return None
        cells = map(self._cells.get, self._scope.cost_columns)
        costs = (cost for cell in cells for cost in (cell.values() if isinstance(cell, Mapping) else [cell]))
        return float(calendar.length * max([1, *(len(c) for c in costs if isinstance(c, list | tuple))]))

    def bound(self, column: str) -> Bound:
        if column not in self._bound:
            self._bind_with_inputs(column)
        if (bound := self._bound[column]) is None:
            raise Noted
        return bound

    def bind(self, formula: Node) -> Bound:
        """A checked formula, with this project's cells in it."""
        while True:
            try:
                return self._bind_once(formula)
            except _Needs as needs:
                self._bind_with_inputs(needs.column)

    def text(self, name: str) -> Node:
        if fold(name) not in self._scope.columns:
            refuse(
                f"{shown(name)} is a number, but is compared with a text.", "Take the quotation marks away."
            )
        cell = self._as_given(fold(name))
        formula = texts.read_as_text("" if cell is None else str(cell).removeprefix(IN_DOUBT))
        self._scope.check(formula)
        return formula

    def holds_text(self, name: str) -> bool:
        cell = self._cells.get(fold(name))
        return isinstance(cell, str) and fold(cell) not in TRUTH_VALUES and texts.holds_text(cell, self.knows)

    def _bind_with_inputs(self, column: str) -> None:
        """Bind the columns that it uses first, from a stack: a long chain must not exhaust Python's."""
        waiting = [column]
        while waiting:
            current = waiting[-1]
            try:
                self._bound[current] = self.attempt(current, lambda: self._bind_cell(waiting[-1]))
                waiting.pop()
            except _Needs as needs:
                if needs.column in waiting:
                    self._note_circle(waiting[waiting.index(needs.column) :])
                    self._bound[waiting.pop()] = None
                else:
                    waiting.append(needs.column)

    def _bind_cell(self, column: str) -> Bound:
        if isinstance(cell := self.cell(column), list | tuple):
            return constant(float(sum(self.amounts(column))))
        if isinstance(cell, str) and fold(cell) == "n/a" and not self.knows("n"):
            refuse(f"{shown(self.cell(column))} is not a number.", "Enter a number or a formula.")
        formula = values.formula_of(cell)
        if isinstance(formula, Number):
            return Bound(formula)
        self._scope.check(formula)
        return self._bind_once(formula)

    def _bind_once(self, formula: Node) -> Bound:
        return bind(formula, self._look_up, has_time=self._scope.timing.has_time, cells=self)

    def _look_up(self, name: str) -> Bound:
        key = fold(name)
        if key in self._scope.parameters:
            if (value := self._scope.parameters[key][1]) is None:
                raise Noted
            return constant(value)
        if self._scope.is_adopted_start(key):
            return constant((self._scope.adopted or {}).get(self.index, -1.0))
        if key == "duration" and (duration := self.default_duration()) is not None:
            return constant(duration)
        if key in self._scope.scales:
            return self.bound(key)
        cell = self._cells.get(key) if key in self._scope.columns else key
        if isinstance(cell, bool | str) and (word := fold(str(cell))) in TRUTH_VALUES:
            return constant(TRUTH_VALUES[word])
        if key not in self._bound and isinstance(cell, str):
            raise _Needs(key)
        return self.bound(key)

    def _note_circle(self, columns: list[str]) -> None:
        path = " → ".join(self._scope.columns[column] for column in [*columns, columns[0]])
        cause = f"The formula depends on itself: {path}."
        self.note(columns[0], Mistake(cause, "Replace one of these names with a number."))


class _Needs(Exception):
    def __init__(self, column: str) -> None:
        self.column = column

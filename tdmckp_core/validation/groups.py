"""A problem file's groups: each entry gives a floor, a ceiling or both, by group and by period."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any

from tdmckp_core.errors import Mistake, ProblemError, did_you_mean
from tdmckp_core.formatting import COMPARISONS, count_of, for_typing, full_number, set_off, some_of
from tdmckp_core.formulas.names import START, fold
from tdmckp_core.formulas.tree import Call, Name, Node, Number, Text
from tdmckp_core.model.adopted import ADOPTED_START, PROJECTS, PROJECTS_CHANGED
from tdmckp_core.model.exact import exact
from tdmckp_core.model.measures import Measure, Spent, Valued
from tdmckp_core.model.problem import TIME, column_texts
from tdmckp_core.model.rules.groups import GroupLimit
from tdmckp_core.model.rules.locks import Protected
from tdmckp_core.model.rules.rule import Rule
from tdmckp_core.validation import values
from tdmckp_core.validation.cells import ProjectCells
from tdmckp_core.validation.projects import disturbance_of
from tdmckp_core.validation.settings import TEXT_COLUMNS, Settings, Summed
from tdmckp_core.validation.values import is_blank, noting, refuse, shown

_WORDS = re.compile(r"[^\W\d][\w ]*")
MAX_LIMITS = 100_000
"""Of all entries together: one for each group, period and side."""


def read_groups(
    source: Mapping[str, Any], rows: Sequence[ProjectCells], settings: Settings, mistakes: list[Mistake]
) -> list[Rule]:
    rules: list[Rule] = []
    for number, given in enumerate(source.get("groups") or (), start=1):
        with noting(mistakes, place := f"Group rule {number}"):
            entry = {key: value for key, value in given.items() if not is_blank(value)}
            reader = _Reader(entry, source.get("projects") or (), rows, settings, place)
            rules += reader.rules(MAX_LIMITS - len(rules))
    return list(dict.fromkeys(rules))


class _Reader:
    def __init__(
        self,
        entry: Mapping[str, Any],
        table: Sequence[Mapping[str, Any]],
        rows: Sequence[ProjectCells],
        settings: Settings,
        place: str,
    ) -> None:
        """`entry` has no blanks."""
        self._entry = entry
        self._table = table
        self._rows = rows
        self._settings = settings
        self._place = place
        self._mean: tuple[str, float] | None = None

    def rules(self, most: int) -> Iterator[Rule]:
        entry, groups = self._entry, self._groups()
        if "min" not in entry and "max" not in entry:
            refuse("It has neither a least nor a most.", 'Give it "min", "max" or both.')
        counted = [None] if self._is_of_plan() else groups.values()
        if (
            measure := self._measure(None if None in counted else set[int]().union(*filter(None, counted)))
        ) is None:
            return
        limits = [limit for side in ("min", "max") if side in entry for limit in self._limits(side, measure)]
        if "of" in entry and not any(limit.of_plan for limit in limits):
            refuse(
                'It has "of", but no limit is a share.',
                'Write the limit as one, such as "40%", or remove "of".',
            )
        if len(limits) * len(groups) > most:
            refuse(f"The group rules come to over {MAX_LIMITS:,} limits.", "Use fewer groups or periods.")
        where = self._in_words(values.text_of(entry["where"])) if "where" in entry else ""
        for limit, (group, members) in product(limits, groups.items()):
            rule = replace(limit, members=members, group=group, where=where)
            if fold(str(entry.get("changes"))) == PROJECTS and not (rule.is_floor or rule.amount):
                yield from self._protected(rule)
            else:
                yield rule

    def _in_words(self, where: str) -> str:
        """As in "cost is above $5M". Any formula but a list of comparisons stays as it was typed."""
        formula = self._formula(where)
        match formula:
            case Call(name, parts) if name in ("and", "or") and all(words := [*map(self._compared, parts)]):
                return f" {name} ".join(words)
        return self._compared(formula) or where.removeprefix("=").strip()

    def _compared(self, formula: Node) -> str:
        match formula:
            case Call("=", (Name(column), Number(0))) if (
                column == ADOPTED_START and self._settings.has_calendar
            ):
                return "work has begun"
            case Call(sign, (Name(column), Number(value))) if sign in COMPARISONS:
                unit = self._unit_of(column)  # With none, it may be a year or a code.
                return (
                    f"{column} {COMPARISONS[sign]} {full_number(value, unit) if unit else for_typing(value)}"
                )
            case Call(sign, (Name(column), Text(label))) if sign in COMPARISONS and label.strip():
                return f"{column} {COMPARISONS[sign]} {set_off(label)}"
        return ""

    def _unit_of(self, name: str) -> str:
        units = {fold(s.criterion.name): s.criterion.unit for s in self._settings.criteria}
        units |= {fold(budget.column): budget.unit for budget in self._settings.budgets}
        return units.get(fold(name), "")

    def _protected(self, rule: GroupLimit) -> Iterator[Protected]:
        """Stated for each project, "no change" leaves the search and the analyses no other start to try."""
        for row, start in (self._settings.scope.adopted or {}).items():
            if rule.members is None or row in rule.members:
                yield Protected(row, (start, start) if self._settings.has_calendar else None, rule.scope)

    def _groups(self) -> dict[str, dict[int, int] | None]:
        """The projects that count in each. A group in which `where` leaves none is still a group."""
        entry, picked = self._entry, self._picked()
        if "by" not in entry:
            if "only" in entry:
                refuse(
                    'It has "only", but names no column.',
                    'Say which forms the groups, as in "by": "department".',
                )
            return {"": None if picked is None else dict.fromkeys(sorted(picked), 1)}
        column = values.text_of(entry["by"])
        self._settings.need_column(column, "Name the column that forms the groups.")
        groups: dict[str, dict[int, int]] = {}
        for row, text in enumerate(column_texts(self._table, column)):
            if text:
                groups.setdefault(text, {}).update({row: 1} if picked is None or row in picked else {})
        if not groups:
            refuse(
                f"The column {shown(column)} is blank for every project.", "Fill it in, or remove the rule."
            )
        if "only" in entry:
            [only] = column_texts([entry], "only")
            if not (matches := [group for group in groups if fold(group) == fold(only)]):
                remedy = did_you_mean(only, groups) or f"The groups are {some_of(list(groups), 12)}."
                refuse(f"No project has {shown(only)} in the column {shown(column)}.", remedy)
            groups = {matches[0]: groups[matches[0]]}
        if not any(groups.values()) and "changes" not in entry:
            refuse(
                f"{shown(entry['where'])} holds for no project of its groups.",
                "Change it, or remove the rule.",
            )
        return dict(groups)

    def _picked(self) -> set[int] | None:
        if "where" not in self._entry or not self._rows:
            return None
        match formula := self._formula(values.text_of(self._entry["where"])):
            case Call("<" | "<=" | ">" | ">=", (Name(column), Text(text))):
                refuse(f"{shown(text)} is not a number.", f"Give a number to compare {shown(column)} with.")

        def holds(row: ProjectCells) -> bool:
            if (bound := row.bind(formula)).uses_start:
                raise _UsesStart
            return bool(values.fixed_value(bound))

        try:
            verdicts = [row.attempt(f"{self._place}: where", partial(holds, row)) for row in self._rows]
        except _UsesStart:
            refuse(
                'Its "where" depends on the start time t.',
                'Write it without t. For limits by period, use "when".',
            )
        if set(verdicts) == {False} and "changes" not in self._entry:
            remedy = "Check its texts and numbers against the table, or remove the rule."
            refuse(f"{shown(self._entry['where'])} holds for no project.", remedy)
        return {row for row, verdict in enumerate(verdicts) if verdict is not False}

    def _is_of_plan(self) -> bool:
        if "of" in self._entry:
            self._settings.refuse_in_a_sequence("A share of the plan")
            if fold(values.text_of(self._entry["of"])) != "plan":
                refuse(
                    f'"of" is {shown(self._entry["of"])}.',
                    'Write "plan", or leave it out for a share of the budget.',
                )
        return "of" in self._entry

    def _measure(self, counted: set[int] | None) -> Measure | None:
        """None where it is a budget whose own mistake is on the list."""
        settings, name = self._settings, values.text_of(self._entry.get("sum", ""))
        measure: Measure = Measure()
        summed = next((s for s in settings.criteria if fold(s.criterion.name) == fold(name)), None)
        if "changes" in self._entry or (summed and summed.criterion.changes):
            return self._changes(summed, counted)
        if fold(name) in settings.cost_columns:
            index = next((k for k, b in enumerate(settings.budgets) if fold(b.column) == fold(name)), None)
            if index is None:
                return None
            if settings.budgets[index].at_once:
                refuse(
                    f"{shown(name)} is held at once, not spent, so it has no sum.", "Use a budget of money."
                )
            measure = Spent(index)
        elif name:
            measure = self._valued(name, counted)
        if "when" not in self._entry:
            return measure
        if not settings.has_calendar:
            refuse('"when" needs a calendar, and there is none.', 'Add "calendar", or remove "when".')
        when = fold(values.text_of(self._entry["when"]))
        if when not in ("each_period", "finished"):
            refuse(f'"when" is {shown(self._entry["when"])}.', 'Write "each_period" or "finished".')
        if when == "finished":
            return replace(measure, when="finish")
        return measure if isinstance(measure, Spent) else replace(measure, when="start")

    def _changes(self, summed: Summed | None, counted: set[int] | None) -> Valued:
        """The entry's own, or those that a criterion counts."""
        entry, settings = self._entry, self._settings
        if other := next((key for key in ("when", "of") if key in entry), None):
            refuse(f'It limits changes, which have no "{other}".', f'Remove "{other}".')
        if "changes" in entry and "sum" in entry:
            refuse('It has both "sum" and "changes".', "Keep one, and make a second rule of the other.")
        if summed:
            criterion = summed.criterion
            name, unit, what, weight = criterion.name, criterion.unit, criterion.changes, summed.formula
            settings.scope.check(weight or Number(1.0))
        else:
            (what, unit), weight = settings.changes_of(entry["changes"]), None
            name = PROJECTS_CHANGED if what == PROJECTS else f"{what} moved"
        changes = {
            row.index: change
            for row in self._rows
            if counted is None or row.index in counted
            if (change := row.attempt(name, partial(disturbance_of, row, what, weight, settings)))
        }
        if not changes:
            settings.notes.append(f"{self._place} limits changes, but it holds for no adopted project.")
        nodes = (changes[row].formula if row in changes else Number(0.0) for row in range(len(self._rows)))
        return Valued(name, tuple(nodes), unit, {row: change.left_out for row, change in changes.items()})

    def _valued(self, name: str, counted: set[int] | None) -> Valued:
        """Of a criterion, a column or a formula. Only the projects that count need a value."""
        settings, unit, formula = self._settings, "", None
        if summed := next((s for s in settings.criteria if fold(s.criterion.name) == fold(name)), None):
            name, unit, formula = summed.criterion.name, summed.criterion.unit, summed.formula
        elif fold(name) == TIME and settings.minimize_time:
            refuse("The time is the plan's last finish, and no sum.", 'To limit it, set "horizon".')
        elif fold(name) in TEXT_COLUMNS:
            refuse(f"The column {shown(name)} does not hold numbers.", "Choose another column.")
        elif fold(name) not in settings.scope.columns:
            if _WORDS.fullmatch(name) and fold(name) not in (
                START,
                ADOPTED_START,
                "duration",
                *settings.parameters,
            ):
                known = [*settings.scope.columns.values(), *(s.criterion.name for s in settings.criteria)]
                remedy = did_you_mean(name, known) or "Name one, or write a formula."
                refuse(f"There is no budget, criterion or column called {shown(name)}.", remedy)
            formula = self._formula(name)
        settings.refuse_in_a_sequence("A limit on a sum that is no budget")
        settings.scope.check(formula or Name(name))
        if isinstance(formula, Call) and formula.function == "-" and not summed:
            match formula.arguments:
                case (Name(column), Number(limit)):
                    self._mean, unit = (column, limit), self._unit_of(column)
        unit = values.text_of(self._entry.get("unit", unit))
        column = fold(name) if formula is None else f"{self._place}: sum"

        def value(row: ProjectCells) -> Node:
            bound = row.bound(column) if formula is None else row.bind(formula)
            return bound.node if bound.uses_start else Number(values.fixed_value(bound))

        nodes = (
            row.attempt(column, partial(value, row)) if counted is None or row.index in counted else None
            for row in self._rows
        )
        formulas = tuple(node or Number(0.0) for node in nodes)
        return Valued(name.removeprefix("=").strip(), formulas, unit, typed=formula or Name(name))

    def _formula(self, text: str) -> Node:
        formula = Name(text) if self._rows and self._rows[0].knows(text) else values.formula_of(text)
        if self._rows:
            self._settings.scope.check_test(formula)
        return formula

    def _limits(self, side: str, measure: Measure) -> Iterator[GroupLimit]:
        """One for each period that has one, with no group yet."""
        given, periods = self._entry[side], self._settings.timing.periods
        is_list = isinstance(given, list | tuple)
        if "when" not in self._entry:
            if is_list:
                remedy = 'Add "when": "each_period" or "finished", or give one number.'
                refuse(f'"{side}" is a list, but the rule is not by period.', remedy)
            yield self._limit(given, side, measure, None)
            return
        if is_list and periods and len(given) != len(periods):
            limits, count = count_of(len(given), "limit"), count_of(len(periods), "period")
            cause = f'"{side}" has {limits}, and the calendar has {count}.'
            refuse(cause, 'Give one for each period, with null or "any" for none; or a single one for all.')
        for period, label in enumerate(periods):
            own = given[period] if is_list else given
            try:
                if not is_blank(own) and own != values.NO_LIMIT:
                    yield self._limit(own, side, measure, period)
            except ProblemError as error:
                refuse(
                    f"For {label}: {error.mistakes[0].cause}" if is_list else error.mistakes[0].cause,
                    error.mistakes[0].remedy,
                )

    def _limit(self, given: Any, side: str, measure: Measure, period: int | None) -> GroupLimit:
        number = values.number_of(given)
        limit = GroupLimit(measure, Fraction(0), side == "min", period=period)
        if not (isinstance(given, str) and given.strip().endswith("%")):
            if not isinstance(measure, Spent | Valued):
                return replace(limit, amount=Fraction(values.whole(number)))
            amount = Fraction(given) if isinstance(given, int) else exact(number)
            return replace(limit, amount=amount, mean=None if amount else self._mean)
        if not 0 <= number <= 1:
            refuse(f"{shown(given)} is not a share that a group can have.", "Use one from 0% to 100%.")
        if "of" in self._entry:
            return replace(limit, share=exact(number), of_plan=True)
        moved = fold(str(self._entry.get("changes")))
        if budget := next((b for b in self._settings.budgets if fold(b.column) == moved != PROJECTS), None):
            return replace(limit, amount=exact(number) * Fraction(budget.limit))
        if not isinstance(measure, Spent):
            remedy = 'Name a budget in "sum", add "of": "plan", or give a number.'
            refuse(f"{shown(given)} is a share, but of no budget.", remedy)
        if period is not None and not self._settings.budgets[measure.budget].per_period:
            remedy = 'Give the budget "per_period", add "of": "plan", or give an amount.'
            refuse(f"{shown(given)} is a share of a period's limit, and the budget has none.", remedy)
        return replace(limit, share=exact(number)).under(self._settings.budgets)


class _UsesStart(Exception):
    """A fault of the rule, to be said once and not for each project."""

"""Everything in a problem file but its table and its rules: timing, budgets, parameters and criteria."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from tdmckp_core.errors import Mistake, did_you_mean
from tdmckp_core.formulas.names import START, fold
from tdmckp_core.formulas.tree import Node, Number, uses_start
from tdmckp_core.model.adopted import PROJECTS
from tdmckp_core.model.problem import TIME, Budget, Criterion
from tdmckp_core.model.rules import RULE_COLUMNS
from tdmckp_core.model.timing import Calendar, OneAtATime, Timing, Together
from tdmckp_core.validation import values
from tdmckp_core.validation.budgets import read_budget
from tdmckp_core.validation.calendars import read_calendar
from tdmckp_core.validation.cells import Scope
from tdmckp_core.validation.scales import WordPoints, read_scale
from tdmckp_core.validation.values import is_blank, noting, refuse, shown

_SENSES: dict[str, Literal["max", "min"]] = {
    **dict.fromkeys(("max", "maximize", "maximise"), "max"),
    **dict.fromkeys(("min", "minimize", "minimise"), "min"),
}
TEXT_COLUMNS = ("name", *(key for key, entry in RULE_COLUMNS.items() if entry.kind in ("flag", "projects")))


@dataclass(frozen=True)
class Summed:
    """A criterion and where its values come from: its formula, or else the column of its name."""

    criterion: Criterion
    formula: Node | None
    left_out: dict[int, float] = field(default_factory=dict)
    """For `Criterion.left_out`. It is filled in as the projects are read."""


class Settings:
    """Reads what it can. Whatever has a mistake is noted and left out."""

    def __init__(
        self, source: Mapping[str, Any], columns: Mapping[str, str], mistakes: list[Mistake]
    ) -> None:
        self._columns = columns
        self._mistakes = mistakes
        self._named: set[str] = set()
        self.has_projects, self._has_adopted = bool(columns), source.get("adopted") is not None
        self.timing: Timing = OneAtATime() if "duration" in columns else Together()
        if source.get("calendar") is not None:
            self.timing = read_calendar(source["calendar"], mistakes)
        self.has_calendar = isinstance(self.timing, Calendar)
        wish = source.get("minimize_time")
        self.minimize_time = self.timing.has_time and (not self.has_calendar if wish is None else wish)
        self.parameters: dict[str, tuple[str, float | None]] = {}
        """By folded name: the spelling, and the value unless it has a mistake."""
        self.budgets: list[Budget] = []
        self.cost_columns: list[str] = []
        self.criteria: list[Summed] = []
        self.scales: dict[str, WordPoints] = {}
        self.notes: list[str] = []
        """For `Adopted.notes`."""

        self._read_budgets(source.get("budgets") or {})
        self._read_parameters(source.get("parameters") or {})
        self._read_criteria(source.get("criteria") or ())
        self._read_scales(source.get("scales") or {})
        projects = [project for project in source.get("projects") or () if isinstance(project, Mapping)]
        self.scope = Scope(columns, self.parameters, self.timing, self.cost_columns, self.scales, projects)
        units = {summed.criterion.name: summed.criterion.unit for summed in self.criteria}
        self.budgets = [
            replace(budget, unit=budget.unit or units.get(budget.column, "")) for budget in self.budgets
        ]

    def _read_budgets(self, budgets: Mapping[str, Any]) -> None:
        if not budgets:
            remedy = "Add a column such as cost to the budgets, with its limit."
            self._mistakes.append(Mistake("There is no budget.", remedy))
        for column, limit in budgets.items():
            with noting(self._mistakes, f"Budget {shown(column)}"):
                name = values.text_of(column)
                self.need_numbers(name, "Name the column that holds the costs.")
                if fold(name) in self.cost_columns:
                    refuse("This column has two budgets.", "Keep one of them.")
                self.cost_columns.append(fold(name))
                self.budgets.append(read_budget(name, limit, self.timing))

    def _read_parameters(self, parameters: Mapping[str, Any]) -> None:
        for key, value in parameters.items():
            with noting(self._mistakes, f"Parameter {shown(key)}"):
                name = values.text_of(key)
                if not name:
                    refuse("It has no name.", "Name it, so that formulas can use it.")
                if fold(name) == START:
                    refuse("The name t is reserved for the start time.", "Choose another name.")
                if fold(name) in self.parameters:
                    refuse("Two parameters have this name; letter case does not count.", "Rename one.")
                self.parameters[fold(name)] = (name, None)  # Known, even if its value is refused.
                self.parameters[fold(name)] = (name, values.number_of(value))

    def _read_scales(self, scales: Mapping[str, Any]) -> None:
        for column, words in scales.items():
            where = f"Scale {shown(column)}"
            with noting(self._mistakes, where):
                name = values.text_of(column)
                self.need_numbers(name, "Name the column that holds the words.")
                if fold(name) in self.scales:
                    refuse("This column has two scales.", "Keep one of them.")
                self.scales[fold(name)] = read_scale(words, where, self._mistakes)

    def _read_criteria(self, criteria: list[Mapping[str, Any]] | tuple[()]) -> None:
        if not criteria:
            remedy = "Add something to maximise or minimise, such as npv, to the criteria."
            self._mistakes.append(Mistake("There is no criterion.", remedy))
        taken: set[str] = set()
        for number, entry in enumerate(criteria, start=1):
            given = entry.get("name")
            with noting(self._mistakes, f"Criterion {number if is_blank(given) else shown(given)}"):
                if is_blank(given):
                    refuse("It has no name.", "Give it one, such as npv.")
                name = values.text_of(given)
                if fold(name) in taken:
                    refuse("Two criteria have this name; letter case does not count.", "Rename one.")
                taken.add(fold(name))
                self.criteria.append(self._criterion(name, entry))

    def _criterion(self, name: str, entry: Mapping[str, Any]) -> Summed:
        if fold(name) == TIME and self.minimize_time:
            refuse("The name time is reserved for the plan's finish time.", "Choose another name.")
        given = entry.get("sense")
        sense = _SENSES.get(fold(given)) if isinstance(given, str) else None
        if sense is None:
            refuse(f"Its sense is {shown(given)}.", 'Write "max" if more is better, or "min" if less is.')
        criterion = Criterion(name, sense, values.text_of(entry.get("unit") or ""))
        if not is_blank(entry.get("changes")):
            changes, unit = self.changes_of(entry["changes"])
            weight = 1 if is_blank(entry.get("formula")) else entry["formula"]
            if uses_start(formula := values.formula_of(weight)):
                refuse("Its formula weighs a project's change, so it cannot use t.", "Write it without t.")
            # Weighed, it is no longer an amount of money.
            unit = criterion.unit or (unit if formula == Number(1.0) else "")
            return Summed(replace(criterion, changes=changes, unit=unit), formula)
        if not is_blank(entry.get("formula")):
            return Summed(criterion, values.formula_of(entry["formula"]))
        self.need_numbers(name, "Add that column, or give the criterion a formula.")
        return Summed(criterion, None)

    def changes_of(self, given: Any) -> tuple[str, str]:
        """What a criterion's or a group's `changes` counts, and its unit."""
        name = values.text_of(given)
        if not self._has_adopted:
            refuse("It counts changes, but there is no adopted plan.", "Adopt a plan, or remove this.")
        if fold(name) == PROJECTS:
            return PROJECTS, ""
        spent = {fold(budget.column): budget for budget in self.budgets if not budget.at_once}
        if fold(name) in {*self.cost_columns} - {fold(budget.column) for budget in self.budgets}:
            return name, ""  # The budget's own mistake is on the list.
        if fold(name) not in spent:
            choices = " or ".join(map(shown, [PROJECTS, *(budget.column for budget in spent.values())]))
            refuse(f'"changes" is {shown(name)}, which is no budget of money.', f"Write {choices}.")
        return spent[fold(name)].column, spent[fold(name)].unit

    def need_numbers(self, name: str, remedy: str) -> None:
        if fold(name) in TEXT_COLUMNS:
            refuse(f'The column "{name}" does not hold numbers.', "Choose another column.")
        self.need_column(name, remedy)

    @property
    def used_columns(self) -> set[str]:
        """The folded names that a setting or a formula has asked for so far."""
        return self._named | self.scope.mentioned

    def refuse_in_a_sequence(self, what: str) -> None:
        if self.timing.is_sequence:
            cause = f"{what} needs a calendar or no clock, and here projects run one at a time."
            refuse(cause, "Plan with a calendar or with no clock, or remove it.")

    def need_column(self, name: str, remedy: str) -> None:
        self._named.add(fold(name))
        if self._columns and fold(name) not in self._columns:
            guess = did_you_mean(name, self._columns.values())
            refuse(f"The table has no column {shown(name)}.", f"{guess} {remedy}".lstrip())

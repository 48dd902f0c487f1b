"""Everything in a problem file but its table: budgets, parameters, criteria and the plan-wide rules."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from tdmckp_core.errors import Mistake, nearest_name
from tdmckp_core.formulas.names import START, fold
from tdmckp_core.formulas.tree import Node
from tdmckp_core.model.problem import TIME, Budget, Criterion
from tdmckp_core.validation import values
from tdmckp_core.validation.values import is_blank, noting, refuse, shown

_SENSES: dict[str, Literal["max", "min"]] = {
    **dict.fromkeys(("max", "maximize", "maximise"), "max"),
    **dict.fromkeys(("min", "minimize", "minimise"), "min"),
}
_NOT_NUMBERS = ("name", "mandatory", "requires", "excludes")


@dataclass(frozen=True)
class Summed:
    """A criterion and where its values come from: its formula, or else the column of its name."""

    criterion: Criterion
    formula: Node | None


class Settings:
    """Reads what it can. Whatever has a mistake is noted and left out."""

    def __init__(
        self, source: Mapping[str, Any], columns: Mapping[str, str], mistakes: list[Mistake]
    ) -> None:
        self._columns = columns
        self._mistakes = mistakes
        self.has_clock = "duration" in columns
        self.minimize_time = self.has_clock and source.get("minimize_time") is not False
        self.parameters: dict[str, tuple[str, float | None]] = {}
        """By folded name: the spelling, and the value unless it has a mistake."""
        self.budgets: list[Budget] = []
        self.cost_columns: list[str] = []
        self.criteria: list[Summed] = []
        self.horizon: float | None = None
        self.max_runs: int | None = 1
        self.min_distinct = 0
        self.max_distinct: int | None = None

        self._read_budgets(source.get("budgets") or {})
        self._read_parameters(source.get("parameters") or {})
        self._read_criteria(source.get("criteria") or ())
        self._read_rules(source)

    def _read_budgets(self, budgets: Mapping[str, Any]) -> None:
        if not budgets:
            remedy = "Add a column such as cost to the budgets, with its limit."
            self._mistakes.append(Mistake("There is no budget.", remedy))
        for column, limit in budgets.items():
            with noting(self._mistakes, f"Budget {shown(column)}"):
                name = values.text_of(column)
                self._need_column(name, "Name the column that holds the costs.")
                if fold(name) in self.cost_columns:
                    refuse("This column has two budgets.", "Keep one of them.")
                self.cost_columns.append(fold(name))
                if is_blank(limit):
                    refuse("Its limit is blank.", "Enter the most that a plan may spend.")
                amount = values.amount_of(limit, values.number_of(limit), is_limit=True)
                self.budgets.append(Budget(name, amount))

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
        if not is_blank(entry.get("formula")):
            return Summed(criterion, values.formula_of(entry["formula"]))
        self._need_column(name, "Add that column, or give the criterion a formula.")
        return Summed(criterion, None)

    def _need_column(self, name: str, remedy: str) -> None:
        if fold(name) in _NOT_NUMBERS:
            refuse(f'The column "{name}" does not hold numbers.', "Choose another column.")
        if self._columns and fold(name) not in self._columns:
            nearest = nearest_name(name, self._columns.values())
            guess = f'Did you mean "{nearest}"? ' if nearest else ""
            refuse(f"The table has no column {shown(name)}.", guess + remedy)

    def _read_rules(self, source: Mapping[str, Any]) -> None:
        if not is_blank(horizon := source.get("horizon")):
            with noting(self._mistakes, "The horizon"):
                self.horizon = values.not_negative(values.number_of(horizon))
                if self._columns:
                    self.need_clock()
        if not is_blank(runs := source.get("max_runs")):
            with noting(self._mistakes, "Runs of each project (max_runs)"):
                self.max_runs = values.runs_of(runs)
        if not is_blank(fewest := source.get("min_distinct")):
            with noting(self._mistakes, "Fewest different projects (min_distinct)"):
                self.min_distinct = values.whole(values.number_of(fewest))
        if not is_blank(most := source.get("max_distinct")):
            with noting(self._mistakes, "Most different projects (max_distinct)"):
                self.max_distinct = values.whole(values.number_of(most))

    def need_clock(self) -> None:
        if not self.has_clock:
            cause = "This rule is about time, but the table has no duration column, so there is no clock."
            refuse(cause, "Add durations, or remove the rule.")

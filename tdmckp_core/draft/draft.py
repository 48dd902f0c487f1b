"""The model as it was typed: all text, mistakes allowed. `editing` changes it; `to_problem` judges it."""

from __future__ import annotations

import hashlib
import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial, reduce
from typing import Any

from tdmckp_core.draft import cell_text
from tdmckp_core.draft.budget_entries import DraftBudget, DraftCondition, DraftFund, DraftGroup
from tdmckp_core.draft.cell_text import (
    amounts_or_formula,
    number_or_formula,
    sum_of,
    time_or_formula,
)
from tdmckp_core.draft.locks import Lock
from tdmckp_core.draft.scales import DraftPoints, to_scales
from tdmckp_core.draft.starts import DraftStart, to_adopted
from tdmckp_core.draft.uncertainty import DraftUncertainty
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas import texts
from tdmckp_core.formulas.names import alternatives, fold, mentioned, renamed, spell
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rules import RULE_COLUMNS, RULE_SETTINGS
from tdmckp_core.model.rules.rule import RuleInput
from tdmckp_core.model.timing import Calendar
from tdmckp_core.parsing.units import time_unit
from tdmckp_core.validation import parse_problem
from tdmckp_core.validation.calendars import read_calendar
from tdmckp_core.validation.settings import TEXT_COLUMNS

_ALWAYS_RULES = {key: entry for key, entry in RULE_COLUMNS.items() if not entry.needs_calendar}
TIME_COLUMNS = ("duration", *(key for key, entry in _ALWAYS_RULES.items() if entry.kind == "time"))
LINK_COLUMNS = tuple(key for key, entry in RULE_COLUMNS.items() if entry.kind == "projects")
_READERS: dict[str, Callable[[str], Any]] = {
    "flag": cell_text.yes_or_no,
    "runs": cell_text.count_or_unlimited,
    "count": time_or_formula,
    "time": time_or_formula,
}
"""For each kind of a rule's input."""
PERIOD_LENGTHS = {"years": 1, "quarters": 4, "months": 12, "weeks": 52, "days": 365}
"""A year in each unit of time."""
_PART_OF_A_YEAR = re.compile(r"(?i)(?<![a-z])(?:[qhm][0-9]|jan|jul|month|week|quarter)")


@dataclass(frozen=True)
class DraftParameter:
    name: str = ""
    value: str = ""


@dataclass(frozen=True)
class DraftCriterion:
    name: str = ""
    sense: str = "max"
    unit: str = ""
    formula: str = ""
    changes: str = ""
    """Blank, or what it counts of changes to the adopted plan: "projects", or a budget's column."""


@dataclass(frozen=True)
class Draft:
    """Saved field by field in a workspace. A blank setting means the problem file's default."""

    name: str = ""
    columns: tuple[str, ...] = ("name", "cost", "duration", "value")
    rows: tuple[tuple[str, ...], ...] = ()
    """A cell for each column. A wholly blank row is not a project."""
    hidden_columns: tuple[str, ...] = ()
    """Those that were hidden in the user's sheet. Reports carry them only where the model uses them."""
    budgets: tuple[DraftBudget, ...] = (DraftBudget("cost"),)
    funds: tuple[DraftFund, ...] = ()
    parameters: tuple[DraftParameter, ...] = ()
    criteria: tuple[DraftCriterion, ...] = (DraftCriterion("value"),)
    minimize_time: bool = True
    """Whoever switches a calendar on should switch this off, as a problem file's default does."""
    side_by_side: bool = False
    """Without a calendar: drops the clock, but keeps the durations and time rules for later."""
    rules: dict[str, str] = field(default_factory=dict)
    """The rules for the whole plan that are not blank, by their key in a problem file."""
    time_unit: str = ""
    has_calendar: bool = False
    """Switched off, all that belongs to the calendar is kept, and amounts by period count as their sums."""
    periods: str = ""
    """Their number, or their labels as a list: "FY27; FY28"."""
    period_length: str = ""
    start_step: str = ""
    groups: tuple[DraftGroup, ...] = ()
    conditions: tuple[DraftCondition, ...] = ()
    uncertainty: tuple[DraftUncertainty, ...] = ()
    scales: tuple[DraftPoints, ...] = ()
    adopted: tuple[DraftStart, ...] = ()
    ranked_by: str = ""
    locks: tuple[Lock, ...] = ()

    def to_source(self) -> dict[str, Any]:
        """The problem file's JSON object. A cell with a mistake goes in as the text that it is."""
        if self.locks:
            return self.with_locks_as_rules().to_source()
        if self.periods.strip() and not self.has_calendar:
            return self._without_periods().to_source()
        source: dict[str, Any] = {"format": 1}
        if self.name.strip():
            source["name"] = self.name
        if self.has_calendar:
            times = {"length": self.period_length, "step": self.start_step}
            source["calendar"] = {
                "periods": cell_text.list_parts(self.periods) or time_or_formula(self.periods)
            }
            source["calendar"] |= {key: time_or_formula(text) for key, text in times.items() if text.strip()}
        source["budgets"] = {b.column: b.to_entry() for b in _filled_budgets(self)}
        aside, projects = self._set_aside(), {fold(name) for name in self.column("name")}
        if groups := list(filter(None, map(DraftGroup.to_entry, self.groups_with_names(aside)))):
            source["groups"] = groups
        if groups or self.has_calendar or any(isinstance(b, dict) for b in source["budgets"].values()):
            source["format"] = 2
        if parameters := _filled_parameters(self):
            source["parameters"] = {p.name: number_or_formula(p.value) for p in parameters}
        if self.minimize_time == self.has_calendar:
            source["minimize_time"] = self.minimize_time
        if cell_text.states_rule(self.time_unit):
            source["time_unit"] = self.time_unit
        for key, entry in RULE_SETTINGS.items():
            if cell_text.states_rule(self.rule(key)) and not (self._drops_clock and entry.kind == "time"):
                source[key] = _READERS[entry.kind](self.rule(key))
        if uncertainty := list(filter(None, (u.with_names(aside).to_entry() for u in self.uncertainty))):
            source |= {"format": 2, "uncertainty": uncertainty}
        if scales := {aside.get(fold(column), column): x for column, x in to_scales(self.scales).items()}:
            source |= {"format": 3, "scales": scales}
        source["criteria"] = [
            {"name": c.name, "sense": c.sense}
            | ({"unit": c.unit} if c.unit.strip() else {})
            | ({"formula": _rewritten(formula, aside)} if formula.strip() else {})
            | ({"changes": c.changes.strip()} if c.changes.strip() else {})
            for c in self.criteria
            if (c.name + c.unit + c.formula + c.changes).strip()
            for formula in [c.formula.strip() or (f"[{c.name}]" if fold(c.name) in aside else "")]
        ]
        for fund in (fund for fund in self.funds if not fund.is_blank):
            if budget := self.budget_of(fund):
                given = source["budgets"][budget.column]
                given = given if isinstance(given, dict) else {} if given == "" else {"total": given}
                own = reduce(lambda each, names: each.with_name(*names), aside.items(), fund)
                given["funds"] = [*given.get("funds", ()), own.to_entry(self._ticked(fund.ticks))]
                source["format"], source["budgets"][budget.column] = 3, given
        source["budgets"] = {aside.get(fold(column), column): x for column, x in source["budgets"].items()}
        if conditions := list(filter(None, (condition.to_entry(projects) for condition in self.conditions))):
            source["conditions"] = conditions
        if self.adopted:
            source |= {"format": 3, "adopted": to_adopted(self.adopted, self.period_labels)}
        if self.ranked_by.strip():
            source |= {"format": 3, "ranked_by": self.ranked_by}
        source["projects"] = self._projects(aside)
        required = (name for project in source["projects"] for name in project.get("requires", ()))
        has_choice = any(len(alternatives(name, projects)) > 1 for name in required)
        if conditions or has_choice or not all(_is_of_format_2(group, source["budgets"]) for group in groups):
            source["format"] = 3
        return source

    def to_problem(self) -> Problem:
        """Raises ProblemError with every mistake; a mistake's `row` is an index into `rows`."""
        mistakes, aside = list(self._doubled_names()), self._set_aside()
        hidden = [aside.get(fold(column), column) for column in self.hidden_columns]
        try:
            problem = parse_problem(replace(self, locks=()).to_source(), hidden)
        except ProblemError as error:
            rows, typed = self.project_rows(), {new: old for old, new in aside.items()}
            mistakes += [self._placed(mistake, rows, typed) for mistake in error.mistakes]
        if mistakes:
            raise ProblemError(*mistakes)
        if not (locks := self.locks_in_force()):
            return problem
        rules = (*problem.rules, *(lock.rule(problem) for lock in locks.values()))
        # What varies a problem parses its source again, so that has the locks as ordinary rules.
        table = [
            own | {key: cell for key, cell in locked.items() if key in self.rule_columns}
            for own, locked in zip(problem.source["projects"], self.to_source()["projects"], strict=True)
        ]
        return replace(problem, rules=rules, source={**problem.source, "projects": table})

    @property
    def has_time(self) -> bool:
        return self.has_calendar or (not self.side_by_side and self.column_index("duration") is not None)

    @property
    def rule_columns(self) -> Mapping[str, RuleInput]:
        """The columns that state rules here. A calendar has more of them."""
        return RULE_COLUMNS if self.has_calendar or self.periods.strip() else _ALWAYS_RULES

    @property
    def column_units(self) -> dict[str, str]:
        """By folded column: the unit of its budget, or else of its criterion or of a limit on its sum."""
        units = [(group.sum, group.unit) for group in self.groups]
        units += [(c.name, c.unit) for c in self.criteria if not c.formula.strip()]
        units += [(budget.column, budget.unit) for budget in self.budgets]
        return {fold(column): unit for column, unit in units if unit.strip()}

    @property
    def period_labels(self) -> tuple[str, ...]:
        """Nothing while the periods have a mistake."""
        return read_calendar({"periods": cell_text.list_parts(self.periods) or self.periods}, []).periods

    @property
    def calendar(self) -> Calendar | None:
        """As far as it can be read."""
        given = {"length": self.period_length, "step": self.start_step}
        entry = {"periods": self.period_labels} | {key: time_or_formula(text) for key, text in given.items()}
        return read_calendar(entry, []) if self.has_calendar else None

    @property
    def period_word(self) -> str:
        """A period is a year, unless its labels or its length say otherwise."""
        length, unit = time_or_formula(self.period_length or "1"), time_unit(self.time_unit)
        is_year = PERIOD_LENGTHS.get(unit, length) == length and not _PART_OF_A_YEAR.search(self.periods)
        return "year" if is_year else "period"

    @property
    def digest(self) -> str:
        """Tells whether the model has been edited since. Fields that are blank do not count."""
        typed = {name: value for name, value in asdict(self).items() if value}
        return hashlib.sha256(json.dumps(typed, sort_keys=True).encode()).hexdigest()[:16]

    def budget_of(self, fund: DraftFund) -> DraftBudget | None:
        """The one that it names, or else the first of money."""
        spent = [budget for budget in _filled_budgets(self) if not budget.at_once]
        return next((b for b in spent if fold(b.column) == fold(fund.column)), next(iter(spent), None))

    def _ticked(self, column: str) -> str:
        """A formula that holds for the projects that have a tick in this column."""
        if not column.strip():
            return ""
        marks = dict.fromkeys(fold(text) for text in self.column(column) if cell_text.yes_or_no(text) is True)
        tests = [f'{spell(column.strip())} = "{mark}"' for mark in marks or ["x"]]
        return " + ".join(f"({test})" for test in tests) if tests[1:] else tests[0]

    def rule(self, key: str) -> str:
        return self.rules.get(key, "")

    def with_rule(self, key: str, text: str) -> Draft:
        return replace(self, rules={k: typed for k, typed in (self.rules | {key: text}).items() if typed})

    def with_lock(self, project: str, lock: Lock | None) -> Draft:
        others = tuple(other for other in self.locks if other.project != project)
        return replace(self, locks=others if lock is None else (*others, lock))

    def locks_in_force(self) -> dict[int, Lock]:
        """By row. A lock on a project that is gone has no effect, nor has one to a period that is gone."""
        rows = {name.strip(): row for row, name in enumerate(self.column("name"))} if self.locks else {}
        periods = self.period_labels if self.has_calendar else ()
        return {
            rows[lock.project]: lock if lock.period in periods else replace(lock, period="")
            for lock in self.locks
            if lock.project in rows
        }

    def with_locks_as_rules(self) -> Draft:
        draft = replace(self, locks=())
        for row, lock in self.locks_in_force().items():
            for column, text in lock.cells(self.calendar, partial(self.cell, row)).items():
                cells = draft.column(column)
                draft = draft.with_column(column, [*cells[:row], text, *cells[row + 1 :]])
        return draft

    def with_column(self, column: str, cells: Sequence[str]) -> Draft:
        """Set every cell of a column, which is added if it is new."""
        index, columns = self.column_index(column), self.columns
        if index is None:
            index, columns = len(columns), (*columns, column)
        full = (row + ("",) * (len(columns) - len(row)) for row in self.rows)
        rows = ((*row[:index], cell, *row[index + 1 :]) for row, cell in zip(full, cells, strict=True))
        return replace(self, columns=columns, rows=tuple(rows))

    def column_index(self, column: str) -> int | None:
        return next((k for k, name in enumerate(self.columns) if fold(name) == fold(column)), None)

    def cell(self, row: int, column: str) -> str:
        """Blank where there is no such column."""
        index = self.column_index(column)
        return "" if index is None or index >= len(self.rows[row]) else self.rows[row][index]

    def column(self, column: str) -> list[str]:
        index = self.column_index(column)
        return [row[index] if index is not None and index < len(row) else "" for row in self.rows]

    def project_rows(self) -> list[int]:
        """The row of each project of the problem."""
        return [index for index, row in enumerate(self.rows) if "".join(row).strip()]

    def scaled_columns(self) -> set[str]:
        """The folded names of the columns whose words have points. Their cells are never formulas."""
        return {fold(entry.column) for entry in self.scales}

    def formula_columns(self) -> set[str]:
        """The folded names of the columns that the model reads as numbers or formulas."""
        wanted = {"duration", *self.rule_columns, *(fold(budget.column) for budget in self.budgets)}
        wanted |= {fold(c.name) for c in self.criteria if not (c.formula + c.changes).strip()}
        wanted |= {fold(self.ranked_by)}
        wanted |= {fold(entry.column) for entry in self.uncertainty}
        formulas = {criterion.formula for criterion in self.criteria}
        formulas |= {end for entry in self.uncertainty for end in (entry.low, entry.high)}
        formulas |= {text for group in self.groups for text in group.formulas(self._sum_names)}
        formulas |= {text for fund in self.funds for text in (fund.where, fund.max_share)}
        unused = {fold(column) for column in self.columns}.difference(TEXT_COLUMNS, self.scaled_columns())
        used: set[str] = set()
        while wanted or formulas:
            wanted.update(*map(texts.mentioned_as_numbers, formulas))
            # A column that is only compared with texts stays text, unless formulas choose its texts.
            named = {name for text in formulas if texts.has_text(text) for name in mentioned(text)} & unused
            found = (wanted & unused) | {
                name for name in named if any(map(texts.is_formula, self.column(name)))
            }
            used, unused = used | found, unused - found
            wanted, formulas = set(), {text for column in found for text in self.column(column)}
        return used

    def source_columns(self) -> list[str]:
        """Each column's key in `to_source`."""
        aside = self._set_aside()
        return [aside.get(fold(column), self._key(column)) for column in self.columns]

    def groups_with_names(self, new_names: Mapping[str, str]) -> tuple[DraftGroup, ...]:
        """The group rules, following columns or parameters that are about to be renamed."""
        groups, names = self.groups, self._sum_names
        for old, new in new_names.items():
            groups = tuple(group.with_name(old, new, names) for group in groups)
        return groups

    @property
    def _sum_names(self) -> set[str]:
        return {fold(name) for name in (*self.columns, *(criterion.name for criterion in self.criteria))}

    @property
    def _drops_clock(self) -> bool:
        return self.side_by_side and not self.has_calendar

    def _key(self, column: str) -> str:
        return fold(column) if fold(column) in ("name", "duration", *self.rule_columns) else column

    def _without_periods(self) -> Draft:
        """What a draft means while its calendar is switched off."""
        used = self.formula_columns()
        summed = [fold(column) in used for column in self.columns]
        return replace(
            self,
            periods="",
            rows=tuple(
                tuple(
                    cell_text.for_each_fund(t, sum_of) if is_sum else t
                    for t, is_sum in zip(row, summed, strict=False)
                )
                for row in self.rows
            ),
            budgets=tuple(budget.without_periods(len(self.period_labels)) for budget in self.budgets),
            funds=tuple(
                f.with_limits(f.as_budget().without_periods(len(self.period_labels))) for f in self.funds
            ),
            rules={key: text for key, text in self.rules.items() if not RULE_SETTINGS[key].needs_calendar},
            groups=tuple(group for group in self.groups if not group.when.strip()),
            adopted=tuple(replace(entry, start="0") for entry in self.adopted),
        )

    def _set_aside(self) -> dict[str, str]:
        """For projects side by side, new names that turn the time columns into ordinary ones."""
        if not self._drops_clock:
            return {}
        taken = [*self.columns, *(parameter.name for parameter in self.parameters)]
        present = [column for column in TIME_COLUMNS if self.column_index(column) is not None]
        return {column: unused_name(f"own_{column}", taken) for column in present}

    def _projects(self, aside: Mapping[str, str]) -> list[dict[str, Any]]:
        used, known = self.formula_columns(), {fold(name) for name in self.column("name")}
        scaled = self.scaled_columns()
        readers = [
            cell_text.note_value if column in scaled else _reader(column, self.rule_columns, used, known)
            for column in map(fold, self.columns)
        ]
        keys, limits = self.source_columns(), self.rule_columns.keys() - LINK_COLUMNS
        rewrite = [bool(aside) and fold(column) in used for column in self.columns]
        projects = [
            {
                key: read(_rewritten(text, aside) if has_names else text)
                for key, read, has_names, text in zip(keys, readers, rewrite, self.rows[row], strict=False)
                if text.strip() and (key not in limits or cell_text.states_rule(text))
            }
            for row in self.project_rows()
        ]
        for key in keys:
            # A blank column must not vanish: without its durations, a table would lose its clock in silence.
            if projects and key not in self.rule_columns and not any(key in project for project in projects):
                projects[0][key] = None
        return projects

    def _doubled_names(self) -> Iterator[Mistake]:
        """Those that a JSON object would merge in silence."""
        for noun, names in (
            ("Column", [self._key(column) for column in self.columns]),
            ("Budget", [budget.column for budget in _filled_budgets(self)]),
            ("Adopted project", [entry.project.strip() for entry in self.adopted]),
            ("Parameter", [parameter.name for parameter in _filled_parameters(self)]),
            ("Scale", [f"{fold(entry.column)}: {entry.word.strip()}" for entry in self.scales if entry.word]),
        ):
            for name, count in Counter(names).items():
                if count > 1:
                    yield Mistake(f"It is there {count} times.", "Keep one.", where=f'{noun} "{name}"')

    def _placed(self, mistake: Mistake, rows: list[int], typed: Mapping[str, str]) -> Mistake:
        if mistake.row is None:
            return mistake
        row, column = rows[mistake.row], typed.get(mistake.column or "", mistake.column)
        if column and fold(column) in TIME_COLUMNS and cell_text.looks_like_months(self.cell(row, column)):
            cause = f'"{self.cell(row, column)}" could mean months or millions.'
            mistake = replace(mistake, cause=cause, remedy="Write a time without its unit.")
        return replace(mistake, row=row, column=column, where=None if mistake.project else f"Row {row + 1}")


def unused_name(wish: str, taken: Iterable[str], joint: str = "_") -> str:
    folded = {fold(name) for name in taken}
    numbered = (f"{wish}{joint}{number}" for number in range(2, len(folded) + 3))
    return wish if fold(wish) not in folded else next(name for name in numbered if fold(name) not in folded)


def _is_of_format_2(group: Mapping[str, Any], budgets: Iterable[str]) -> bool:
    is_on_a_budget = "sum" not in group or fold(group["sum"]) in map(fold, budgets)
    return "by" in group and is_on_a_budget and not group.keys() & {"where", "when", "of", "changes", "unit"}


def _filled_budgets(draft: Draft) -> list[DraftBudget]:
    return [budget for budget in draft.budgets if not budget.is_blank]


def _filled_parameters(draft: Draft) -> list[DraftParameter]:
    return [parameter for parameter in draft.parameters if (parameter.name + parameter.value).strip()]


def _reader(
    column: str, rules: Mapping[str, RuleInput], used: set[str], known_projects: set[str]
) -> Callable[[str], Any]:
    if column in LINK_COLUMNS:
        return lambda text: cell_text.split_names(text, known_projects)
    if column in rules:
        return _READERS[rules[column].kind]
    reserved: dict[str, Callable[[str], Any]] = {"name": str.strip, "duration": time_or_formula}
    return reserved.get(column, amounts_or_formula if column in used else cell_text.note_value)


def _rewritten(formula: str, new_names: Mapping[str, str]) -> str:
    for old, new in new_names.items():
        formula = cell_text.for_each_fund(formula, partial(renamed, old=old, new=new))
    return formula

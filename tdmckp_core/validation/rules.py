"""Read each rule's inputs by their kind, and let the rules make themselves from them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from tdmckp_core.errors import Mistake, nearest_name
from tdmckp_core.formulas.names import fold
from tdmckp_core.model.rules import RULE_COLUMNS, RULE_SETTINGS, RULES
from tdmckp_core.model.rules.rule import Rule, RuleInput, Stated
from tdmckp_core.validation import values
from tdmckp_core.validation.cells import ProjectCells
from tdmckp_core.validation.groups import read_groups
from tdmckp_core.validation.settings import Settings
from tdmckp_core.validation.values import is_blank, noting, refuse, shown

_COMPARISONS = 20_000
"""Of one name with another, for all suggestions together: a huge table must still be refused quickly."""


def read_rules(
    source: Mapping[str, Any], rows: Sequence[ProjectCells], settings: Settings, mistakes: list[Mistake]
) -> tuple[Rule, ...]:
    stated = Stated(
        [row.name for row in rows], settings.timing, settings.budgets, {}, {key: {} for key in RULE_COLUMNS}
    )
    for key, entry in RULE_SETTINGS.items():
        if not is_blank(source.get(key)):
            with noting(mistakes, f"{entry.label} ({key})"):
                stated.settings[key] = _setting(entry, source[key], settings)
    stated.settings["groups"] = read_groups(source, settings, mistakes)
    directory = _Directory(rows)

    def read_cell(row: ProjectCells, entry: RuleInput) -> None:
        is_list = entry.kind == "projects"
        value = directory.linked(row, entry.key) if is_list else _cell(row, entry, settings)
        stated.columns[entry.key][row.index] = value

    for key, entry in RULE_COLUMNS.items():
        for row in rows:
            if row.has(key) and (settings.has_calendar or not entry.needs_calendar):
                row.attempt(key, partial(read_cell, row, entry))
    rules = tuple(rule for kind in RULES for rule in kind.read(stated))
    for mistake in stated.mistakes:
        if mistake.row is None:
            mistakes.append(mistake)
        else:
            rows[mistake.row].note(mistake.column or "", mistake)
    return rules


def _setting(entry: RuleInput, value: Any, settings: Settings) -> float | None:
    if entry.needs_calendar and not settings.has_calendar:
        refuse("This rule needs a calendar, and there is none.", 'Add "calendar", or remove the rule.')
    return (
        values.runs_of(value) if entry.kind == "runs" else _number(entry, values.number_of(value), settings)
    )


def _cell(row: ProjectCells, entry: RuleInput, settings: Settings) -> float | None:
    cell = row.cell(entry.key)
    if entry.kind == "flag":
        if cell not in (True, False):
            refuse(f"It is {shown(cell)}, which is neither true nor false.", "Write true, or leave it blank.")
        return bool(cell)
    if entry.kind == "runs" and isinstance(cell, str) and cell.strip().isalpha() and not row.knows(cell):
        return values.runs_of(cell)
    return _number(entry, row.number(entry.key), settings)


def _number(entry: RuleInput, number: float, settings: Settings) -> float:
    if entry.kind != "time":
        return values.whole(number)
    values.not_negative(number)
    if settings.has_projects and not settings.timing.has_time and entry.says_something(number):
        cause = "This rule is about time, but the table has no duration column, so there is no clock."
        refuse(cause, "Add durations, or remove the rule.")
    return number


class _Directory:
    """Finds a project by its name; letter case counts only where two names differ in nothing else."""

    def __init__(self, rows: Sequence[ProjectCells]) -> None:
        self._exact = {row.name: row.index for row in reversed(rows) if row.name}
        self._folded: dict[str, list[int]] = {}
        for name, index in self._exact.items():
            self._folded.setdefault(fold(name), []).append(index)
        self._nearest: dict[str, str | None] = {}

    def linked(self, row: ProjectCells, column: str) -> tuple[int, ...]:
        cell = row.cell(column)
        found = set()
        for name in map(values.text_of, cell if isinstance(cell, list | tuple) else [cell]):
            matches = [self._exact[name]] if name in self._exact else self._folded.get(fold(name), [])
            if len(matches) == 1:
                found.add(matches[0])
            else:
                row.note(
                    column, Mistake(f"There is no project called {values.shown(name)}.", self._guess(name))
                )
        return tuple(sorted(found))

    def _guess(self, name: str) -> str:
        if name not in self._nearest and len(self._nearest) * len(self._exact) < _COMPARISONS:
            self._nearest[name] = nearest_name(name[:200], self._exact)
        nearest = self._nearest.get(name)
        return f'Did you mean "{nearest}"?' if nearest else "Use a name from the table, or remove it."

"""Read each rule's inputs by their kind, and let the rules make themselves from them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from tdmckp_core.errors import Mistake, did_you_mean
from tdmckp_core.formulas.names import alternatives, fold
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
    stated.settings["groups"] = read_groups(source, rows, settings, mistakes)
    directory = _Directory(rows)
    for number, condition in enumerate(source.get("conditions") or (), start=1):
        with noting(mistakes, f"Condition {number}"):
            stated.conditions.append(_condition(condition, directory, settings))

    def linked(row: ProjectCells, column: str) -> tuple[int, ...]:
        found = set[int]()
        for text in _names(row.cell(column)):
            either = alternatives(text, directory.folded) if column == "requires" else [text]
            projects = row.attempt(column, partial(directory.find, either)) or ()
            if len(projects) < 2:
                found.update(projects)
            elif settings.timing.has_time:
                cause = f"{shown(text)} leaves a choice, which a prerequisite can only with no clock."
                way = (
                    'state it under "conditions", which say nothing of order'
                    if settings.has_calendar
                    else "plan with no clock"
                )
                row.note(column, Mistake(cause, f"Name one of them, or {way}."))
            else:
                stated.conditions.append(((row.index,), projects))
        return tuple(sorted(found))

    def read_cell(row: ProjectCells, entry: RuleInput) -> None:
        is_list = entry.kind == "projects"
        value = linked(row, entry.key) if is_list else _cell(row, entry, settings)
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


def _condition(
    entry: Mapping[str, Any], directory: _Directory, settings: Settings
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    settings.refuse_in_a_sequence("A condition")
    if_all, then_any = (directory.find(_names(entry.get(key))) for key in ("if", "then"))
    if not (if_all or then_any):
        refuse("It names no project.", 'List some under "if", under "then" or both.')
    return if_all, then_any


def _names(given: Any) -> list[str]:
    return (
        []
        if is_blank(given)
        else list(map(values.text_of, given if isinstance(given, list | tuple) else [given]))
    )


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
        self.folded: dict[str, list[int]] = {}
        for name, index in self._exact.items():
            self.folded.setdefault(fold(name), []).append(index)
        self._nearest: dict[str, str] = {}

    def find(self, names: Sequence[str]) -> tuple[int, ...]:
        found = set()
        for name in names:
            matches = [self._exact[name]] if name in self._exact else self.folded.get(fold(name), [])
            if len(matches) != 1:
                refuse(f"There is no project called {shown(name)}.", self._guess(name))
            found.add(matches[0])
        return tuple(sorted(found))

    def _guess(self, name: str) -> str:
        if name not in self._nearest and len(self._nearest) * len(self._exact) < _COMPARISONS:
            self._nearest[name] = did_you_mean(name[:200], self._exact)
        return self._nearest.get(name) or "Use a name from the table, or remove it."

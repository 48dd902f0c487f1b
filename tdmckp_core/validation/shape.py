"""The outline of a problem file: its keys, the kind of value under each, and the limits on size."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from tdmckp_core.errors import Mistake, ProblemError, did_you_mean
from tdmckp_core.formulas.names import fold
from tdmckp_core.model.rules import RULE_SETTINGS
from tdmckp_core.parsing.limits import MAX_BUDGETS, MAX_COLUMNS, MAX_CRITERIA, MAX_PROJECTS
from tdmckp_core.validation.budgets import fund_place
from tdmckp_core.validation.values import shown

FORMAT = 3

_ENTRIES = {
    "criteria": ("Criterion", ("name", "sense", "unit", "formula", "changes")),
    "groups": ("Group rule", ("by", "only", "where", "sum", "when", "min", "max", "of", "changes", "unit")),
    "conditions": ("Condition", ("if", "then")),
    "uncertainty": ("Uncertainty", ("column", "low", "high", "correlation")),
}
"""For each list of objects: what one is called, and its keys."""
_BUDGET_KEYS = ("total", "per_period", "carry_over", "inflation", "at_once", "unit", "funds")
_FUND_KEYS = ("name", "total", "per_period", "carry_over", "where", "max_share")
_CALENDAR_KEYS = ("periods", "length", "step")
_KINDS: dict[str, tuple[type | tuple[type, ...], str]] = {
    "name": (str, "text"),
    "budgets": (Mapping, 'a limit for each column, such as {"cost": 4500000}'),
    "parameters": (Mapping, 'named numbers, such as {"rate": 0.007}'),
    "criteria": ((list, tuple), 'a list, such as [{"name": "npv", "sense": "max"}]'),
    "projects": ((list, tuple), 'a list, such as [{"name": "Roof", "cost": 80000, "npv": 95000}]'),
    "calendar": (Mapping, 'its periods, such as {"periods": ["FY27", "FY28"]}'),
    "groups": ((list, tuple), 'a list, such as [{"by": "department", "sum": "cost", "min": "15%"}]'),
    "conditions": ((list, tuple), 'a list, such as [{"if": ["Cafe"], "then": ["Pool", "Hall"]}]'),
    "uncertainty": (
        (list, tuple),
        'a list, such as [{"column": "cost", "high": "1.3*cost"}]',
    ),
    "scales": (Mapping, 'points for the words of a column, such as {"priority": {"High": 9, "Low": 1}}'),
    "adopted": (Mapping, 'the start of each project in the plan that stands today, such as {"Roof": "FY27"}'),
    "ranked_by": (str, "the name of the column that holds the official ranks"),
    "minimize_time": (bool, "true or false"),
    "time_unit": (str, 'text, such as "months"'),
}
_KEYS = ("format", *_KINDS, *RULE_SETTINGS)


def check_shape(source: Any) -> list[Mistake]:
    """Raise ProblemError where the rest cannot be read; return the unknown keys, which do not stop that."""
    if not isinstance(source, Mapping):
        cause = f"A problem is a JSON object, but this is {shown(source)}."
        raise ProblemError(Mistake(cause, 'Give it the keys "budgets", "criteria" and "projects".'))
    _check_format(source.get("format", FORMAT))
    unknown = list(_unknown_keys(source, _KEYS, None))
    if fatal := list(_wrong_kinds(source)) or list(_too_large(source)) or list(_wrong_entries(source)):
        raise ProblemError(*unknown, *fatal)
    if (count := len(columns_of(source.get("projects") or ()))) > MAX_COLUMNS:
        cause = f"The table has {count:,} columns; the limit is {MAX_COLUMNS}."
        raise ProblemError(Mistake(cause, "Remove the columns that nothing uses."))
    for key, (noun, keys) in _ENTRIES.items():
        for number, entry in enumerate(source.get(key) or (), start=1):
            unknown += _unknown_keys(entry, keys, f"{noun} {number}")
    for column, budget in (source.get("budgets") or {}).items():
        if isinstance(budget, Mapping):
            unknown += _unknown_keys(budget, _BUDGET_KEYS, f"Budget {shown(column)}")
            for number, fund in enumerate(budget.get("funds") or (), start=1):
                unknown += _unknown_keys(fund, _FUND_KEYS, fund_place(fund.get("name"), number))
    unknown += _unknown_keys(source.get("calendar") or {}, _CALENDAR_KEYS, "The calendar")
    return unknown


def columns_of(projects: Iterable[Mapping[str, Any]]) -> dict[str, str]:
    """Each column's folded name, and its first spelling."""
    columns: dict[str, str] = {}
    for spelling in dict.fromkeys(key for project in projects for key in project):
        columns.setdefault(fold(str(spelling)), str(spelling).strip())
    return columns


def _check_format(number: Any) -> None:
    if isinstance(number, bool) or number not in range(1, FORMAT + 1):
        cause = f"The file has format {shown(number)}, and this version of tdmckp reads up to {FORMAT}."
        later = isinstance(number, int) and number > FORMAT
        raise ProblemError(Mistake(cause, "Update tdmckp." if later else f'Write "format": {FORMAT}.'))


def _unknown_keys(given: Mapping[str, Any], known: tuple[str, ...], where: str | None) -> Iterator[Mistake]:
    for key in [key for key in given if key not in known][:20]:
        remedy = did_you_mean(str(key)[:100], known) or f"Remove it; the keys are {', '.join(known)}."
        yield Mistake(f"The key {shown(key)} is unknown.", remedy, where=where)


def _wrong_kinds(source: Mapping[str, Any]) -> Iterator[Mistake]:
    for key, (kind, wanted) in _KINDS.items():
        if source.get(key) is not None and not isinstance(source[key], kind):
            yield Mistake(f'"{key}" is {shown(source[key])}.', f"It must be {wanted}.")


def _too_large(source: Mapping[str, Any]) -> Iterator[Mistake]:
    for key, limit in (("projects", MAX_PROJECTS), ("criteria", MAX_CRITERIA), ("budgets", MAX_BUDGETS)):
        if (count := len(source.get(key) or ())) > limit:
            yield Mistake(f"There are {count:,} {key}; the limit is {limit:,}.", "Remove or merge some.")


def _wrong_entries(source: Mapping[str, Any]) -> Iterator[Mistake]:
    for key, noun in (*((key, noun) for key, (noun, _) in _ENTRIES.items()), ("projects", "Project")):
        for number, entry in enumerate(source.get(key) or (), start=1):
            if not isinstance(entry, Mapping):
                remedy = f'"{key}" must be {_KINDS[key][1]}.'
                yield Mistake(f"It is {shown(entry)}, not an object.", remedy, where=f"{noun} {number}")
                break
    for column, budget in (source.get("budgets") or {}).items():
        funds = budget.get("funds") if isinstance(budget, Mapping) else None
        if funds is not None and not (
            isinstance(funds, list | tuple) and all(isinstance(f, Mapping) for f in funds)
        ):
            remedy = 'It must be a list of objects, such as [{"name": "Cash", "total": 900}].'
            yield Mistake(f'"funds" is {shown(funds)}.', remedy, where=f"Budget {shown(column)}")
    for column, words in (source.get("scales") or {}).items():
        if not isinstance(words, Mapping):
            remedy = 'It must be points for each word, such as {"High": 9, "Low": 1}.'
            yield Mistake(f"It is {shown(words)}.", remedy, where=f"Scale {shown(column)}")

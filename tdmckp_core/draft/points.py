"""The grid in which the words of a draft's columns get their points."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from tdmckp_core.draft.cell_text import amounts_or_formula
from tdmckp_core.draft.draft import Draft
from tdmckp_core.draft.scales import DraftPoints
from tdmckp_core.formulas.names import TRUTH_VALUES, fold, mentioned, spelt_alike
from tdmckp_core.formulas.texts import is_formula
from tdmckp_core.validation.values import is_plain_number

_MOST_WORDS = 30


def points_grid(draft: Draft) -> list[DraftPoints]:
    """The draft's scales, then a line without points for each word that still needs them."""
    rated = {(fold(entry.column), fold(entry.word)) for entry in draft.scales}
    scaled = draft.scaled_columns()
    rates_numbers = {column for column, word in rated if is_plain_number(word)}
    amounts = {"duration", *draft.rule_columns, *(fold(budget.column) for budget in draft.budgets)}
    benefits = draft.formula_columns() - amounts
    grid = list(draft.scales)
    for column in draft.columns:
        key = fold(column)
        if key in scaled or (key in benefits and _holds_words(draft, column)):
            grid += [
                DraftPoints(column, word)
                for word in _words(draft, column)
                if (key, fold(word)) not in rated and (key in rates_numbers or not is_plain_number(word))
            ]
    return grid


def with_points(draft: Draft, grid: Sequence[DraftPoints]) -> Draft:
    """Words without points are kept too, so that the grid's lines stay in place while it is filled in."""
    rated = {fold(entry.column) for entry in grid if entry.points.strip()}
    return replace(draft, scales=tuple(entry for entry in grid if fold(entry.column) in rated))


def _words(draft: Draft, column: str) -> list[str]:
    return list(dict.fromkeys(filter(None, spelt_alike(draft.column(column)))))


def _holds_words(draft: Draft, column: str) -> bool:
    """Whether it has a few different texts, of which none is a number or a formula."""
    known = {*map(fold, draft.columns), *(fold(parameter.name) for parameter in draft.parameters)}
    words = _words(draft, column)
    return (
        len(words) <= _MOST_WORDS
        and not all(fold(word) in TRUTH_VALUES for word in words)
        and all(isinstance(amounts_or_formula(word), str) and not is_formula(word) for word in words)
        and all(mentioned(word) - known for word in words)
    )

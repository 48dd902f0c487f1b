"""Benefits as sheets have them: ratings in words, and a loss for each period of delay."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from tdmckp_core.draft.cell_text import number_or_formula
from tdmckp_core.draft.draft import Draft, DraftCriterion, DraftParameter, unused_name
from tdmckp_core.draft.scales import DraftPoints
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.names import fold, spell, spelt_alike
from tdmckp_core.io.tables.budget_years import year_length
from tdmckp_core.io.tables.cash_flows import as_rate, with_delay
from tdmckp_core.io.tables.cells import NO, YES
from tdmckp_core.io.tables.columns import ReadColumns
from tdmckp_core.io.tables.contents import holds_numbers, says
from tdmckp_core.io.tables.questions import Inquiry, role_key
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.parsing.headers import bare_words

_LADDER = (
    "none|nil|negligible|keine",
    "very low|lowest|very poor|vl",
    "low|l|poor|minor|weak|desirable|nice to have|could|niedrig|gering|faible|basse|baja|bajo",
    "medium|med|m|moderate|fair|average|important|should|mittel|moyenne?|media|medio",
    "high|h|good|major|strong|significant|hoch|haute|elevee?|alta|alto",
    "very high|highest|very good|vh|essential|urgent|sehr hoch",
    "critical|excellent|extreme|severe",
)
_ENTRY = re.compile(r"\s*(.+?)\s*:\s*([^/:]+?)\s*(?:/|$)")
_DELAY = r"(?:cost|loss|lost|penalty).* (?:delay\w*|deferr\w+)|(?:delay|deferral) (?:cost|loss|penalty)"
_MOST_WORDS = 30


def rating_words(table: Table, column: Column) -> list[str]:
    """The column's words, if it has a few and no numbers. Yes and no need no points."""
    if holds_numbers(table, column):
        return []
    words = list(dict.fromkeys(filter(None, spelt_alike(table.texts(column)))))
    return [] if len(words) > _MOST_WORDS or set(map(fold, words)) <= YES | NO else words


def usual_points(words: Iterable[str]) -> dict[str, str]:
    """1, 2, 3 and so on for words of a known order, the highest first. Blank for other words."""
    steps = {
        word: next((k for k, step in enumerate(_LADDER) if re.fullmatch(step, bare_words(word))), -1)
        for word in words
    }
    used = sorted({0, *steps.values()} - {-1})
    ordered = sorted(steps, key=lambda word: -steps[word])
    return {word: str(used.index(steps[word])) if steps[word] >= 0 else "" for word in ordered}


def points_text(points: Mapping[str, str]) -> str:
    return "/".join(f"{word}:{number}" for word, number in points.items())


def read_points(text: str) -> dict[str, str]:
    """From High:9/Medium:3/Low:1."""
    points = dict(_ENTRY.findall(text))
    if (
        _ENTRY.sub("", text)
        or not points
        or any(isinstance(number_or_formula(n), str) for n in points.values())
    ):
        cause = f'"{text}" does not give each word a number.'
        raise ProblemError(Mistake(cause, "Write it like Priority=High:9/Medium:3/Low:1."))
    return points


def with_points(draft: Draft, column: str, text: str) -> Draft:
    others = (entry for entry in draft.scales if fold(entry.column) != fold(column))
    return replace(
        draft, scales=(*others, *(DraftPoints(column, *pair) for pair in read_points(text).items()))
    )


def with_delay_cost(draft: Draft, typed: str) -> Draft:
    """Each period that a project is put off takes a share off its benefits. A loss does not shrink."""
    share = as_rate(typed, "a share")
    if not 0 <= float(share.removesuffix("%")) < 100:
        raise ProblemError(
            Mistake(f"A delay cost of {share} is not from 0 to below 100%.", "Write it like 10%.")
        )
    if not draft.has_time:
        raise ProblemError(Mistake("With no clock, nothing is put off.", "Plan over budget years."))
    name = unused_name("delay_cost", [*draft.columns, *(parameter.name for parameter in draft.parameters)])
    return _with_loss(replace(draft, parameters=(*draft.parameters, DraftParameter(name, share))), name)


def with_own_losses(draft: Draft, columns: ReadColumns, inquiry: Inquiry) -> Draft:
    """A column may say what each project loses for a period of delay."""
    for column, values in columns.items() if draft.has_time and draft.criteria else ():
        is_free = (
            values.role == "input" and not column.hidden and role_key(column.name) not in inquiry.answers
        )
        if is_free and says(column, _DELAY) and fold(values.name) not in draft.formula_columns():
            is_share = values.is_percent or "%" in column.title
            loss = "This share of its benefits" if is_share else f'This much of "{draft.criteria[0].name}"'
            text = f'What does "{column.title}" take off a project for each period that it is put off?'
            if inquiry.choose(f"delay:{column.name}", text, {"yes": loss, "no": "Nothing"}) == "yes":
                cells = draft.with_column(values.name, [cell or "0" for cell in values.texts])
                percent = "/100" if is_share and not values.is_percent else ""
                draft = _with_loss(cells, spell(values.name) + percent, is_share=is_share)
    return draft


def _with_loss(draft: Draft, loss: str, *, is_share: bool = True) -> Draft:
    """`loss` is a formula. An amount goes off the first criterion alone."""
    draft, delay = with_delay(draft)
    length = draft.period_length or "1" if draft.has_calendar else str(year_length(draft.time_unit))
    delay = delay if length == "1" else f"({delay}/{length})"
    left = f"(1 - {loss})^{delay}"
    criteria: list[DraftCriterion] = []
    for criterion in draft.criteria:
        value = (
            f"({criterion.formula.removeprefix('=')})" if criterion.formula.strip() else spell(criterion.name)
        )
        cells = map(number_or_formula, draft.column(criterion.name))
        is_gain = not criterion.formula.strip() and all(not isinstance(x, str) and x >= 0 for x in cells)
        formula = f"{value} * {left}" if is_gain else f"min({value}, {value} * {left})"
        formula = formula if is_share else f"{value} - {loss} * {delay}"
        counts = criterion.sense == "max" and (is_share or not criteria)
        criteria.append(replace(criterion, formula=formula) if counts else criterion)
    return replace(draft, criteria=tuple(criteria))

"""Things in a draft that are allowed, but are probably not what the analyst means."""

from __future__ import annotations

import re
from collections.abc import Iterator
from difflib import get_close_matches

from tdmckp_core.cell_text import number_or_formula, states_rule
from tdmckp_core.draft import Draft
from tdmckp_core.formulas.names import fold
from tdmckp_core.validation.shape import RULE_COLUMNS
from tdmckp_core.words import listed, short_number

_OUT_OF_SCALE = 20
_RATIO = re.compile(r"(?<![a-z])(?:m?irr|roi|roce|pay[ _-]?back)(?![a-z])")
_PERIOD = re.compile(
    r"(?<![0-9])(?:19|20)[0-9]{2}(?![0-9])"
    r"|(?<![a-z])(?:year|yr|y|fy|jahr|period|quarter|q)[ _-]?[0-9]{1,2}(?![0-9])"
)


def cautions(draft: Draft) -> list[str]:
    checks = (_budgets_out_of_scale, _summed_ratios, _yearly_budgets, _time_rules_set_aside, _misspelt_rules)
    return [caution for check in checks for caution in check(draft)]


def _budgets_out_of_scale(draft: Draft) -> Iterator[str]:
    """Such as 4.5M on a column that is in millions: the plans would silently have no limit."""
    if any(states_rule(runs) and runs.strip() != "1" for runs in (draft.max_runs, *draft.column("max_runs"))):
        return
    for budget in draft.budgets:
        cells = [text for text in draft.column(budget.column) if text.strip()]
        limit, *values = map(number_or_formula, (budget.limit, *cells))
        costs = [value for value in values if not isinstance(value, str)]
        if costs == values and not isinstance(limit, str) and 0 < _OUT_OF_SCALE * sum(costs) < limit:
            yield (
                f'The budget on "{budget.column}" is {short_number(limit)}, but all projects together need '
                f"only {short_number(sum(costs))}. If the column is in thousands or millions, "
                "give the budget in that unit too."
            )


def _summed_ratios(draft: Draft) -> Iterator[str]:
    for criterion in draft.criteria:
        if _RATIO.search(fold(criterion.name)):
            yield (
                f'"{criterion.name}" looks like a rate or a payback time. Criteria are added up over a plan, '
                "and such a sum means nothing. Use NPV instead."
            )


def _yearly_budgets(draft: Draft) -> Iterator[str]:
    yearly = [f'"{budget.column}"' for budget in draft.budgets if _PERIOD.search(fold(budget.column))]
    if yearly and draft.has_clock:
        names = listed(yearly if len(yearly) <= 3 else [*yearly[:2], f"{len(yearly) - 2} more"])
        yield (
            f"Budgets by year ({names}) are fixed calendar amounts: a project that starts later still "
            'spends in the same years. For a calendar plan, switch on "Projects run side by side".'
        )


def _time_rules_set_aside(draft: Draft) -> Iterator[str]:
    rules = {
        "the horizon": draft.horizon,
        "earliest starts": "".join(draft.column("earliest_start")),
        "deadlines": "".join(draft.column("deadline")),
    }
    if draft.side_by_side and (aside := [name for name, text in rules.items() if text.strip()]):
        yield f"With no clock, these rules are kept but not applied: {listed(aside)}."


def _misspelt_rules(draft: Draft) -> Iterator[str]:
    reserved = [column for column in ("duration", *RULE_COLUMNS) if not "".join(draft.column(column)).strip()]
    for column in draft.columns:
        meant = get_close_matches(fold(column), reserved, n=1, cutoff=0.8)
        if meant and meant[0] != fold(column) and fold(column) not in draft.formula_columns():
            yield f'Nothing uses the column "{column}". To have it count, rename it to "{meant[0]}".'

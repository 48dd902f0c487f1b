"""Things in a draft that are allowed, but are probably not what the analyst means."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from difflib import get_close_matches

from tdmckp_core.draft.budgets import out_of_scale
from tdmckp_core.draft.draft import Draft
from tdmckp_core.draft.group_rules import limits_out_of_scale
from tdmckp_core.formatting import listed
from tdmckp_core.formulas.names import fold, mentions_start, spelt_alike
from tdmckp_core.model.rules import RULE_COLUMNS, RULE_SETTINGS
from tdmckp_core.parsing.headers import names_ratio, ratio_warning

_PERIOD = re.compile(
    r"(?<![0-9])(?:19|20)[0-9]{2}(?![0-9])"
    r"|(?<![a-z])(?:year|yr|y|fy|jahr|period|quarter|q)[ _-]?[0-9]{1,2}(?![0-9])"
)
_NUMBERING = re.compile(r"[0-9]+|\b(?:[a-z]|[ivx]+)\b")
_MOST_GROUPS = 100


def warnings_for(draft: Draft) -> list[str]:
    """For the Model page. Every page shows `out_of_scale`, so it is not among them."""
    checks = (_misleading_columns, _yearly_budgets, _time_rules_set_aside, _misspelt_rules)
    return [warning for check in checks for warning in check(draft)]


def misleading_numbers(draft: Draft) -> Iterator[str]:
    """The warnings that the command line gives too."""
    yield from out_of_scale(draft)
    yield from _misleading_columns(draft)
    if warning := start_without_clock(draft):
        yield f"{warning} For a clock, give the projects durations or plan over several budget years."


def start_without_clock(draft: Draft) -> str:
    """Blank if all is well."""
    if draft.has_time:
        return ""
    users = [f'the criterion "{c.name}"' for c in draft.criteria if mentions_start(c.formula)]
    used = draft.formula_columns() - {"duration", *draft.rule_columns}
    columns = (column for column in draft.columns if fold(column) in used)
    users += [f'the column "{c}"' for c in columns if any(map(mentions_start, set(draft.column(c))))]
    return (
        f"The start time t is used in {listed(users[:3])}, but with no clock t is always 0." if users else ""
    )


def _misleading_columns(draft: Draft) -> Iterator[str]:
    yield from limits_out_of_scale(draft)
    yield from _lone_groups(draft)
    yield from _costs_below_zero(draft)
    for key in RULE_COLUMNS:
        if key not in draft.rule_columns and any(draft.column(key)) and key not in draft.formula_columns():
            yield f'The column "{key}" is a rule only with a calendar, so it was not used.'
    yield from (ratio_warning(c.name) for c in draft.criteria if names_ratio(c.name, c.unit))


def _lone_groups(draft: Draft) -> Iterator[str]:
    """A misspelt department escapes its own rule, and is held to one of its own."""
    for column in dict.fromkeys(group.by for group in draft.groups if group.by):
        sizes = Counter(filter(None, spelt_alike(draft.column(column))))
        usual = {fold(label): label for label, size in sizes.most_common(_MOST_GROUPS) if size > 1}
        for label in [label for label, size in sizes.items() if size == 1][:_MOST_GROUPS]:
            # Zone 1 and Zone 12, or Ward A and Ward B, are close but meant.
            rivals = [
                other for other in usual if _NUMBERING.sub("", other) != _NUMBERING.sub("", fold(label))
            ]
            for meant in get_close_matches(fold(label), rivals, n=1, cutoff=0.8):
                yield f'Only one project has "{label}" as its "{column}". Did you mean "{usual[meant]}"?'


def _costs_below_zero(draft: Draft) -> Iterator[str]:
    budgets = {fold(budget.column) for budget in draft.budgets}
    for entry in draft.uncertainty:
        if fold(entry.column) in budgets and entry.percents and (lower := entry.percents[0]) > 100:
            yield f'"{entry.column}" may be {lower:g}% lower, which makes it income. Use at most 100%.'


def _yearly_budgets(draft: Draft) -> Iterator[str]:
    yearly = [f'"{budget.column}"' for budget in draft.budgets if _PERIOD.search(fold(budget.column))]
    if yearly and draft.has_time and not draft.has_calendar:
        names = listed(yearly if len(yearly) <= 3 else [*yearly[:2], f"{len(yearly) - 2} more"])
        yield (
            f"Budgets by year ({names}) are fixed calendar amounts: a project that starts later still "
            "spends in the same years. To let it shift, plan over several budget years."
        )


def _time_rules_set_aside(draft: Draft) -> Iterator[str]:
    typed = [(entry, draft.rule(key)) for key, entry in RULE_SETTINGS.items()]
    typed += [(entry, "".join(draft.column(key))) for key, entry in RULE_COLUMNS.items()]
    aside = [entry.label.lower() for entry, text in typed if entry.kind == "time" and text.strip()]
    if draft.side_by_side and not draft.has_calendar and aside:
        yield f"With no clock, these rules are kept but not applied: {listed(aside)}."
    dated = [f"group rule {k}" for k, group in enumerate(draft.groups, 1) if group.when.strip()]
    if draft.periods.strip() and not draft.has_calendar and dated:
        yield f"With no budget years, limits by year are kept but not applied: {listed(dated)}."


def _misspelt_rules(draft: Draft) -> Iterator[str]:
    reserved = [
        column for column in ("duration", *draft.rule_columns) if not "".join(draft.column(column)).strip()
    ]
    for column in draft.columns:
        meant = get_close_matches(fold(column), reserved, n=1, cutoff=0.8)
        if meant and meant[0] != fold(column) and fold(column) not in draft.formula_columns():
            yield f'Nothing uses the column "{column}". To have it count, rename it to "{meant[0]}".'

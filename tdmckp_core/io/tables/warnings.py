"""What the user should know about the roles of a table's columns: guesses, and rules that do not count."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator

from tdmckp_core.io.tables.cells import NO_RULE, TIME_ROLES
from tdmckp_core.io.tables.columns import ReadColumns
from tdmckp_core.io.tables.grid import quoted
from tdmckp_core.io.tables.roles import is_ratio
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.parsing.headers import COST_ROLES, EXCLUSIVE, GROUP, RULES, SENSES, bare_words, ratio_warning
from tdmckp_core.parsing.units import unit_power

_RULE_WORDS = re.compile(
    rf"\b(?:{EXCLUSIVE}|must|mandat\w+|compulsory|obliga\w+|requir\w+|depend\w+|prereq\w+|predecess\w+|"
    r"successors?|conflicts?|constraints?|rules?|restrictions?|conditions?|contingent|linked|bundled?|"
    r"together|only if|only with|either|blocked|blocks|follows|deadline|due|earliest|latest|start|lag|"
    r"includ(?:e|ed)|select(?:ed)?|forced?|locked|committed|regulatory|statutory|do it|go no go|in scope|"
    r"\w*pflicht\w*|abhangig\w*|bedingung\w*|frist|contrainte)\b"
)
_DROPPED = re.compile(
    r"cancell?ed|withdrawn|rejected|dropped|deleted|declined|completed?|finished|closed|on hold|deferred|"
    r"gestrichen|abgelehnt|storniert|annule|abandonne|cancelado"
)


def role_warnings(table: Table, columns: ReadColumns) -> Iterator[str]:
    for column, values in columns.items():
        if values.role in SENSES and is_ratio(table, column):
            yield ratio_warning(column.name)
        elif (
            values.role == "exclusive_group"
            and max(Counter(filter(None, values.texts)).values(), default=0) < 2
        ):
            yield f'No two projects share a group in "{column.title}", so it rules nothing out.'
        elif values.role in ("note", "input") and any(values.texts):
            yield from _unused(column, values.texts)
    if not any(values.role == "name" for values in columns.values()):
        yield "No column holds names, so projects are named after their rows."
    units = {values.unit for values in columns.values() if values.role in TIME_ROLES} - {""}
    if len(units) > 1:
        yield f"Times are in {' and '.join(sorted(units))}, and are not converted. Give them all in one unit."


def column_notes(columns: ReadColumns) -> Iterator[str]:
    by_unit: dict[str, list[str]] = {}
    said = next((values for values in columns.values() if values.role == "spending" and values.notes), None)
    for column, values in columns.items():
        if values.role != "spending" or values is said:
            yield from (f'Column "{column.name}": {note}' for note in values.notes)
        if values.role == "exclusive_group":
            yield f'A plan has at most one project of each group in "{column.title}".'
        if unit_power(values.unit) and values.role != "spending":
            by_unit.setdefault(values.unit, []).append(column.name)
    for unit, names in by_unit.items():
        yield f"{quoted(names)} {'are' if names[1:] else 'is'} in {unit}, and so are the results."
    costs = [column for column, values in columns.items() if values.role in COST_ROLES]
    rivals = [
        c.title for c, v in columns.items() if v.role == "input" and c.header.role == "cost" and not c.hidden
    ]
    if costs and rivals:
        yield f"The budget is on {quoted(column.title for column in costs)}, and not on {quoted(rivals[:5])}."


def _unused(column: Column, texts: list[str]) -> Iterator[str]:
    role, words = column.header.role, bare_words(column.name)
    filled = [text for text in texts if text.casefold() not in NO_RULE]
    is_sparse_group = re.fullmatch(f"{GROUP}|options?", words) and (
        len(filled) < len(texts) or max(map(len, texts)) < 3
    )
    if column.hidden:
        if role not in (None, "note", "input") or column.header.period:
            yield f'"{column.title}" is hidden or struck out, so it is not used.'
    elif role in (*RULES, "exclusive_group") or _RULE_WORDS.search(words) or is_sparse_group:
        yield f'"{column.title}" looks like a rule, but is not used as one.'
    elif dropped := [text for text in set(texts) if len(text) < 20 and _DROPPED.fullmatch(bare_words(text))]:
        yield f'"{column.title}" marks some projects as {quoted(sorted(dropped))}. They are still candidates.'

"""What the user should know about the roles of a table's columns: guesses, and rules that do not count."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator

from tdmckp_core.draft.cell_text import split_names
from tdmckp_core.draft.draft import Draft
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.tables.cells import NO, NO_GROUP, NO_RULE, TIME_ROLES, YES
from tdmckp_core.io.tables.columns import ReadColumns
from tdmckp_core.io.tables.estimates import is_end
from tdmckp_core.io.tables.grid import quoted, shortened
from tdmckp_core.io.tables.roles import id_column, is_ratio
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.parsing.headers import EXCLUSIVE, GROUP, RULES, SENSES, Role, bare_words, ratio_warning
from tdmckp_core.parsing.units import unit_power

_RULE_WORDS = re.compile(
    rf"\b(?:{EXCLUSIVE}|must|mandat\w+|compulsory|obliga\w+|requir\w+|depend\w+|prereq\w+|predecess\w+|"
    r"successors?|conflicts?|constraints?|rules?|restrictions?|conditions?|contingent|linked|bundled?|"
    r"(?:pick|choose|only|at most) one|essential|non discretionary|already (?:approved|funded)|"
    r"competing|together|only if|only with|either|blocked|blocks|follows|deadline|due|"
    r"earliest|latest|start|lag|"
    r"includ(?:e|ed)|select(?:ed)?|forced?|locked|committed|regulatory|statutory|do it|go no go|in scope|"
    r"\w*pflicht\w*|abhangig\w*|bedingung\w*|frist|contrainte)\b"
)
_MUST = re.compile(
    r"(?:mandatory|must do|compulsory|statutory|committed|pflicht\w*|obligatoire|obligatorio)\b"
)
_RULE_IN_PROSE = re.compile(
    r"(?i)mutually exclusive|alternative to|instead of|depend(?:s|ent) on|only (?:if|after|with)|"
    r"prerequisite|must (?:follow|precede|be done)|requires .{1,60} first|"
    r"(?:not|never) (?:with|both)|nur (?:mit|nach|wenn)"
)
_OPTION = re.compile(r"(?i)\b(?:option|alternative|variante?|opci[oó]n) ?(?:\d+|[a-e])\b")
_LARGEST_GROUP = 4
_EITHER_OR = ("excludes", "exclusive_group")
_DROPPED = re.compile(
    r"(?:cancell?ed|withdrawn|rejected|dropped|deleted|declined|completed?|finished|closed|on hold|deferred|"
    r"gestrichen|abgelehnt|storniert|annule|abandonne|cancelado)\b"
)


def role_warnings(table: Table, columns: ReadColumns) -> Iterator[str]:
    yield from table.warnings
    ids = _ids(table, columns)
    keys = [values.texts for column, values in columns.items() if values.role == "name" or column == ids]
    for column, values in columns.items():
        if values.role in SENSES and is_ratio(table, column):
            yield ratio_warning(column.name)
        elif (
            values.role == "exclusive_group"
            and max(Counter(filter(None, values.texts)).values(), default=0) < 2
        ):
            yield f'No two projects share a group in "{column.title}", so it rules nothing out.'
        elif values.role in ("note", "input") and any(values.texts):
            is_free = column != ids and not column.header.period and column.header.role in (None, "note")
            rules = _rules_in(values.texts, values.role, keys) if is_free else ()
            yield from _unused(column, values.texts, rules)
        elif values.role == "name" and not any(v.role in _EITHER_OR for v in columns.values()):
            yield from _options(values.texts)
    if hidden := [row.number for row in table.rows if row.hidden]:
        yield f"Hidden rows were read too: {len(hidden):,}, the first being row {hidden[0]}."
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


def unused_numbers(
    table: Table, columns: ReadColumns, draft: Draft, said: str
) -> tuple[list[str], list[str]]:
    """A note, and a warning for those that may be a part of the cost. Not for columns named in `said`."""
    ids = _ids(table, columns)
    unused = [
        column
        for column, values in columns.items()
        if values.role == "input" and any(values.texts)
        if column != ids and not column.hidden and f'"{column.title}"' not in said
    ]
    used = draft.formula_columns() if unused else set()
    unused = [column for column in unused if fold(columns[column].name) not in used]
    amounts = (column for column in unused if not column.header.period and not is_ratio(table, column))
    parts = [column for column in amounts if column.header.role in (None, "cost")]
    others = quoted(column.title for column in unused if column not in parts)
    warning = (
        f"The numbers in {quoted(column.title for column in parts)} are not used, and do not count toward "
        "the budget. To add up parts of a cost, give each the role of spending in the preview, or with "
        "--column HEADER=spending."
    )
    return [f"The numbers in {others} are not used."] * bool(others), [warning] * bool(parts)


def _ids(table: Table, columns: ReadColumns) -> Column | None:
    return id_column(table, [columns[c].role if c in columns else "skip" for c in table.columns])


def _options(names: list[str]) -> Iterator[str]:
    """Depot option A and Depot option B are most likely not both to be built."""
    kinds: dict[str, list[str]] = {}
    for name in names:
        if (match := _OPTION.search(name)) and (kind := bare_words(name[: match.start()])):
            kinds.setdefault(kind, []).append(name)
    if rivals := next((each for each in kinds.values() if each[1:]), None):
        yield f"{quoted(rivals[:3])} look like alternatives, but no rule keeps a plan from having them all."


def _rules_in(texts: list[str], role: Role, keys: list[list[str]]) -> tuple[Role, ...]:
    """The rules that the cells look like, whatever their header. `keys` are the projects' names and IDs."""
    labels = set(map(fold, texts))
    blank = NO_RULE | set(filter(NO_GROUP.fullmatch, labels))
    blank |= NO if labels - blank <= YES | NO else set()
    filled = {row: text for row, text in enumerate(map(fold, texts)) if text not in blank}
    counts, is_sparse = Counter(filled.values()), len(filled) < len(texts)
    shared = sum(count for count in counts.values() if count > 1)
    if role == "note" and filled:
        rows = {fold(key): row for column in keys for row, key in enumerate(column) if not key.isdigit()}
        sample = list(filled.items())[:60]
        links = sum(any(rows.get(fold(n), row) != row for n in split_names(t, rows)) for row, t in sample)
        if 2 * links > len(sample):
            return "requires", "excludes"
    elif not all(text.isdecimal() and len(text) < 5 and int(text) <= len(counts) for text in counts):
        return ()  # Groups are numbered from 1, and amounts are not.
    if counts.keys() <= YES | {"1"} and 0 < len(filled) <= len(texts) / 2:
        return "mandatory", "exclusive_group"
    # Unlike departments, groups are small, and projects without a rival are blank or on their own.
    is_fine = is_sparse or (role == "note" and len(texts) <= 2.5 * len(counts))
    is_grouped = 4 * shared >= len(filled) > 0 and max(counts.values()) <= _LARGEST_GROUP
    return ("exclusive_group",) if is_fine and is_grouped else ()


def _how_to_use(column: Column, rules: tuple[Role, ...]) -> str:
    name = column.name.replace(".", " ")  # Reports drop this sentence, which they take to end at a point.
    options = " or ".join(f'--column "{name}={rule}"' for rule in rules)
    return f"To use it, choose its rule in the preview, or add {options}."


def _unused(column: Column, texts: list[str], rules: tuple[Role, ...]) -> Iterator[str]:
    role, words = column.header.role, bare_words(column.name)
    filled = [text for text in texts if text.casefold() not in NO_RULE]
    short = sorted(text for text in set(texts) if len(text) < 30 and text[:1].isalpha())[:200]
    is_sparse_group = re.fullmatch(f"{GROUP}|options?", words) and (
        len(filled) < len(texts) or max(map(len, texts)) < 3
    )
    says_rule = _RULE_WORDS.search(bare_words(column.title))
    prose = (text for text in dict.fromkeys(filled) if " " in text and _RULE_IN_PROSE.search(text[:200]))
    likely = (role,) if role in RULES else rules or ("exclusive_group", "mandatory", "requires")
    as_rule = f'"{column.title}" looks like a rule, but is not used as one. {_how_to_use(column, likely)}'
    if column.hidden:
        if role not in (None, "note", "input") or column.header.period:
            yield f'"{column.title}" is hidden or struck out, so it is not used.'
    elif role in (*RULES, "exclusive_group") or says_rule or is_sparse_group:
        yield as_rule
    elif is_end(column.title) and "%" in column.title + "".join(texts[:1]):
        yield f'"{column.title}" looks like a range, but is not used as one. Give lows and highs as amounts.'
    elif musts := [text for text in short if _MUST.match(bare_words(text))]:
        yield f'"{column.title}" marks some projects as {quoted(musts[:3])}, but is not used as a rule.'
    elif dropped := [text for text in short if _DROPPED.match(bare_words(text))]:
        yield f'"{column.title}" marks some projects as {quoted(dropped)}. They are still candidates.'
    elif remark := next(prose, None):
        yield f'"{column.title}" says "{shortened(remark, 60)}", which is not used as a rule.'
    elif rules and (role is None or "requires" in rules):
        yield as_rule

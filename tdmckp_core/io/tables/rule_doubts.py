"""Questions on columns and names that look like rules, and are not used as such."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection

from tdmckp_core.draft.cell_text import split_names
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.tables.cells import NO, NO_GROUP, NO_RULE, OPTIONAL, SAYS_MUST, YES, ColumnValues
from tdmckp_core.io.tables.columns import ReadColumns
from tdmckp_core.io.tables.contents import describes, holds_ids, says
from tdmckp_core.io.tables.grid import quoted, shortened
from tdmckp_core.io.tables.questions import Inquiry, role_key
from tdmckp_core.io.tables.row_filter import says_if_open
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.parsing.headers import EXCLUSIVE, GROUP, RULES, Role, bare_words

_DUTY = (
    r"must|mandat\w+|compulsory|obliga\w+|requir\w+|essential|non discretionary|already (?:approved|funded)|"
    r"forced?|locked|commit\w+|contract\w*|regulat\w+|statut\w+|legal\w*|law|legislat\w+|duty|compliance|"
    r"court|ordered|critical|"
    r"unavoidable|under ?way|started|\w*pflicht\w*|gesetz\w+"
)
_RIVALRY = rf"{EXCLUSIVE}|{GROUP}|options?|(?:pick|choose|only|at most) one|either|competing|conflicts?"
_LINK = r"depend\w+|prereq\w+|predecess\w+|requires|only (?:if|with)|blocked|abhangig\w*"
_CHOSEN = "do it|take|select(?:ed)?|chosen|choose|pick|decision|x|go|funded|in plan"
"""Heads the ones and zeros of an earlier answer, as under a model for Excel's Solver."""
_RULE_IN_PROSE = re.compile(
    r"(?i)mutually exclusive|alternative to|instead of|depend(?:s|ent) on|only (?:if|after|with)|"
    r"prerequisite|must (?:follow|precede|be done)|requires .{1,60} first|"
    r"(?:not|never) (?:with|both)|nur (?:mit|nach|wenn)"
)
_OPTION = re.compile(r"(?i)\b(?:option|alternative|variante?|opci[oó]n) ?(?:\d+|[a-e])\b")
_LARGEST_GROUP = 4
_EITHER_OR = ("excludes", "exclusive_group")
_LABELS: dict[str, str] = {
    "mandatory": "These projects are mandatory",
    "requires": "A project requires those named",
    "excludes": "A project excludes those named",
    "exclusive_group": "At most one of those marked alike",
}


def ask_about_rules(table: Table, columns: ReadColumns, used: Collection[str], inquiry: Inquiry) -> None:
    """`used` has the folded names that formulas or rules already use."""
    keys = [values.texts for c, values in columns.items() if values.role == "name" or holds_ids(table, c)]
    taken = {values.role for values in columns.values()}
    is_sequence = "duration" in taken
    for column, values in columns.items():
        if values.role == "exclusive_group":
            inquiry.notes.append(f'A plan has at most one project of each group in "{column.title}".')
        is_settled = role_key(column.name) in inquiry.answers or says_if_open(column)
        is_free = (
            values.role in ("note", "input") and fold(values.name) not in used and not column.header.period
        )
        if is_settled or not is_free or not (filled := _filled(values.texts)):
            continue
        fact, rules = _as_rule(table, column, values, filled, keys)
        if column.header.role in ("latest_start", "lag") and is_sequence and not column.hidden:
            text = f'"{column.title}" is a rule only over budget years. Go on without it?'
            inquiry.ask_role([column.name], text, {values.role: "Yes"})
        elif rules := tuple(rule for rule in rules if rule == "exclusive_group" or rule not in taken):
            labels = {rule: _LABELS.get(rule, "It holds") for rule in rules} | {values.role: "It is no rule"}
            inquiry.ask_role([column.name], f'"{column.title}" {fact}. What does it mean?', labels)
        elif fact:
            text = f'"{column.title}" {fact}, but another column states that rule. Go on without it?'
            inquiry.ask_role([column.name], text, {values.role: "Yes"})


def alternatives(model: list[ColumnValues], inquiry: Inquiry) -> list[ColumnValues]:
    """Depot option A and Depot option B may not both be wanted. Returns any column of groups that says so."""
    names = next((values.texts for values in model if values.role == "name"), [])
    kinds = [bare_words(name[: match.start()]) if (match := _OPTION.search(name)) else "" for name in names]
    counts = Counter(filter(None, kinds))
    rivals = [name for name, kind in zip(names, kinds, strict=True) if counts[kind] > 1]
    if not rivals or any(values.role in _EITHER_OR for values in model):
        return []
    text = f"{quoted(rivals[:3])} look like alternatives. May a plan have several options of one thing?"
    if inquiry.choose("options", text, {"one": "No, at most one", "any": "Yes"}) != "one":
        return []
    return [
        ColumnValues([k if counts[k] > 1 else "" for k in kinds], role="exclusive_group", name="option of")
    ]


def _filled(texts: list[str]) -> dict[int, str]:
    """By row, the folded texts that could state a rule."""
    folded = {text: fold(text) for text in set(texts)}
    labels = set(folded.values())
    blank = NO_RULE | set(filter(NO_GROUP.fullmatch, labels))
    blank |= NO if labels - blank <= (YES - {"s"}) | NO else set()  # N and S may be sites.
    return {row: folded[text] for row, text in enumerate(texts) if folded[text] not in blank}


def _as_rule(
    table: Table, column: Column, values: ColumnValues, filled: dict[int, str], keys: list[list[str]]
) -> tuple[str, tuple[Role, ...]]:
    """Why the column looks like a rule, and the rules that it could be. `keys` are the names and IDs."""
    role, counts, count = column.header.role, Counter(filled.values()), len(values.texts)
    if column.hidden:
        is_rule = role is not None and role in (*RULES, "exclusive_group")
        return ("is hidden or struck out, and looks like a rule", (role,)) if role and is_rule else ("", ())
    if says(column, OPTIONAL) and NO.intersection(map(fold, values.texts)):
        return "says no of some projects", ("mandatory",)
    is_other = role not in (None, "note", "requires", "excludes", "exclusive_group", "mandatory")
    if is_other and not says(column, _DUTY):
        return "", ()
    is_plain = role == "note" or describes(column) or holds_ids(table, column)
    if counts.keys() <= YES | {"1"}:
        is_rare = 2 * len(filled) <= count and not is_plain and not says(column, _CHOSEN)
        is_rule = says(column, f"{_DUTY}|{_RIVALRY}") or is_rare
        rules: tuple[Role, ...] = ("mandatory", "exclusive_group")
        return (f"marks {len(filled):,} of the projects", rules) if is_rule else ("", ())
    if values.role == "note":
        rows = {fold(key): row for texts in keys for row, key in enumerate(texts) if not key.isdigit()}
        first = list(filled.items())[:60]
        links = sum(any(rows.get(fold(n), row) != row for n in split_names(t, rows)) for row, t in first)
        if 2 * links > len(first) and not is_plain and column not in table.naming:
            return "names other projects", ("requires", "excludes")
        if musts := [text for text in counts if len(text) < 30 and SAYS_MUST.match(bare_words(text))]:
            return f"marks some projects as {quoted(musts[:3])}", ("mandatory",)
        prose = (t for t in counts if says(column, _LINK) or (" " in t and _RULE_IN_PROSE.search(t[:200])))
        if remark := next(prose, None):
            fact = f'says "{shortened(remark, 60)}", and as a rule must hold just names'
            return fact, ("requires", "excludes")
    elif not all(text.isdecimal() and len(text) < 5 and int(text) <= len(counts) for text in counts):
        return "", ()  # Groups are numbered from 1, and amounts are not.
    # Unlike departments, groups are small, and projects without a rival are blank or on their own.
    shared = sum(size for size in counts.values() if size > 1)
    is_headed = re.search(rf"\b(?:{_RIVALRY})\b", bare_words(column.title))
    is_sparse = len(filled) < count and not is_plain
    if (is_headed or is_sparse) and 4 * shared >= len(filled) and 1 < max(counts.values()) <= _LARGEST_GROUP:
        return "gives a few projects the same label", ("exclusive_group",)
    return "", ()

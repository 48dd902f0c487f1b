"""Which row is which project, and which column which, in two versions of a table."""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import replace

from tdmckp_core.draft import editing
from tdmckp_core.draft.cell_text import list_parts, number_or_formula, states_rule, yes_or_no
from tdmckp_core.draft.draft import Draft, unused_name
from tdmckp_core.formulas.names import fold
from tdmckp_core.model.rules import RULE_COLUMNS

Pairs = dict[int, int]
"""For a row of the newer table, its row in the older."""


def meaning(column: str, text: str) -> Hashable:
    """The same for two spellings of one value, such as 1.5k and 1500. A blank rule is like none."""
    rule = RULE_COLUMNS.get(fold(column))
    if rule and rule.kind == "flag":
        return yes_or_no(text) or ""
    if rule and (not states_rule(text) or (rule.key == "earliest_start" and text == "0")):
        return ""
    parts = list_parts(text)
    values = map(number_or_formula, parts or [text.strip()])
    spelt = tuple(value if isinstance(value, str) else f"{value:.14g}" for value in values)
    return spelt if parts else spelt[0]


def is_same(column: str, one: str, other: str) -> bool:
    return one == other or meaning(column, one) == meaning(column, other)


def paired_rows(
    new: Draft, old: Draft, id_column: str, taken: Mapping[int, int] | None = None, *, by_name: bool = False
) -> Pairs:
    """By ID, then by name, then by having all other cells alike. `taken` are the pairs known already.

    IDs that are running numbers change whenever a row is put in, so for those the name goes first. An ID
    alone counts only if most others agree, since other projects may well be numbered alike.
    """
    apart = {"name", fold(id_column), *RULE_COLUMNS}
    shared = [c for c in new.columns if fold(c) not in apart and old.column_index(c) is not None]
    ids, names = ([[fold(text) for text in d.column(c)] for d in (new, old)] for c in (id_column, "name"))
    cells = [_contents(draft, shared) for draft in (new, old)]
    pairs = dict(taken or {})

    def pair_by(*keys: Sequence[Sequence[Hashable]]) -> None:
        waiting: dict[Hashable, deque[int]] = {}
        used = set(pairs.values())
        for row, key in enumerate(zip(*(each[1] for each in keys), strict=True)):
            if row not in used and all(key):
                waiting.setdefault(key, deque()).append(row)
        for row, key in enumerate(zip(*(each[0] for each in keys), strict=True)):
            if row not in pairs and waiting.get(key):
                pairs[row] = waiting[key].popleft()

    if by_name:
        pair_by(names)
    for keys in ((ids, names), (ids, cells), (names, cells)):
        pair_by(*keys)
    if all(text.isdecimal() for text in ids[0] if text):
        pair_by(names)
    if 2 * len(pairs) >= len(set(ids[0]) & set(ids[1]) - {""}):
        pair_by(ids)
    pair_by(names)
    pair_by(cells)
    return pairs


def _contents(draft: Draft, columns: Sequence[str]) -> list[Hashable]:
    """Nothing for a row with too few cells to be known by."""
    rows = editing.table_of(draft, columns) or [()] * len(draft.rows)
    return [tuple(map(meaning, columns, row)) if sum(map(bool, row)) > 1 else None for row in rows]


def renamed_headers(new: Draft, old: Draft, known: Collection[str], pairs: Pairs) -> dict[str, str]:
    """For each new column that is one of `old` under another header, the old one. `known` are not new."""
    gone = [c for c in old.columns if new.column_index(c) is None and fold(c) not in RULE_COLUMNS]
    found = {}
    for column in (c for c in new.columns if fold(c) not in {*known, *RULE_COLUMNS}):
        cells = new.column(column)
        for other in gone:
            before = old.column(other)
            alike = sum(bool(cells[a]) and is_same(column, cells[a], before[b]) for a, b in pairs.items())
            is_the_cost = [[b.column for b in d.budgets] for d in (new, old)] == [[column], [other]]
            if is_the_cost or 2 * alike > len(pairs):
                found[column] = other
                gone.remove(other)
                break
    return found


def column_names(draft: Draft, new_names: Mapping[str, str]) -> dict[str, str]:
    """A name for every column. One whose own has gone to another column gives way."""
    wanted = {fold(old): new for old, new in new_names.items()}
    claimed = {fold(wanted.get(fold(column), "")) for column in draft.columns}
    taken = [*draft.columns, *new_names.values()]
    return {
        column: wanted.get(fold(column), "" if fold(column) in claimed else column)
        or unused_name(f"{column} in file", taken, " ")
        for column in draft.columns
    }


def with_column_names(draft: Draft, new_names: Mapping[str, str]) -> Draft:
    changed = [(old, new) for old, new in column_names(draft, new_names).items() if old != new]
    # By way of other names, since one column may take the name that another gives up.
    steps = [(old, f"{old} \0") for old, _ in changed] + [(f"{old} \0", new) for old, new in changed]
    for old, new in steps:
        draft = editing.follow_column(draft, old, new)
    return draft


def new_project_names(draft: Draft, names: Mapping[int, str]) -> dict[str, str]:
    """By the old name, as rules and plans know a project. A blank one is known to none."""
    before = [name.strip() for name in draft.column("name")]
    return {before[row]: name for row, name in names.items() if before[row] not in ("", name) and name}


def with_project_names(draft: Draft, names: Mapping[int, str]) -> Draft:
    """By row. Rules and locks follow."""
    if not (new_names := new_project_names(draft, names)):
        return editing.set_cells(draft, "name", names)
    given = set(new_names.values()) - new_names.keys()
    draft = replace(draft, locks=tuple(lock for lock in draft.locks if lock.project not in given))
    return editing.rename_in_rules(editing.set_cells(draft, "name", names), new_names)

"""The three-way merge of what is not a cell: years, budgets, criteria, group rules, ranges and points."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any

from tdmckp_core.draft.draft import Draft
from tdmckp_core.draft.periods import years_of
from tdmckp_core.draft.starts import DraftStart
from tdmckp_core.draft.timing import timing_of
from tdmckp_core.formatting import count_of
from tdmckp_core.formulas.names import fold
from tdmckp_core.workspace.merging.changes import Conflicts, Edit, key_of, title_of
from tdmckp_core.workspace.merging.table import Versions

_SET_BY_ROLE = ("budgets", "criteria")
"""The preview shows the model's own as the columns' roles, so what the sheet has was chosen there."""


def merged_periods(tables: Versions) -> Sequence[str]:
    """The first year moves when the sheet's does. The last never comes sooner, since limits would be lost."""
    base, own, sheet = (years_of(draft) for draft in (tables.base, tables.own, tables.sheet))
    labels, given = tables.own.period_labels, tables.sheet.period_labels
    if not tables.sheet.has_calendar or (labels and given == tables.base.period_labels):
        return labels
    if not (own and sheet):
        return labels if len(labels) == len(given) and not sheet else given
    first = max(own[0].number, sheet[0].number)
    if base:
        first = own[0].number if sheet[0].number == base[0].number else sheet[0].number
    is_longer = not base or sheet[-1].number > base[-1].number
    last = max(first, own[-1].number, sheet[-1].number if is_longer else first)
    return [own[0].label_after(year - own[0].number) for year in range(first, last + 1)]


def with_timing_of(own: Draft, sheet: Draft) -> Draft:
    """The preview offers the model's own, so another was chosen there."""
    if timing_of(own) == timing_of(sheet):
        return own
    has_no_clock = timing_of(sheet) == "together"
    return replace(
        own,
        has_calendar=sheet.has_calendar,
        side_by_side=has_no_clock and any(d.column_index("duration") is not None for d in (own, sheet)),
        minimize_time=(own if own.has_calendar == sheet.has_calendar else sheet).minimize_time,
    )


def merged_settings(merged: Draft, tables: Versions, conflicts: Conflicts) -> Draft:
    """`merged` has the merged table under the user's settings. A blank in the sheet erases none."""
    base, sheet = tables.base, tables.sheet

    def value(what: str, was: Any, mine: Any, theirs: Any) -> Any:
        if not theirs or theirs in (was, mine) or (mine and not tables.has_base):
            return mine
        if not mine or mine == was or conflicts.sheet_holds(Edit("", what, str(mine), str(theirs))):
            return theirs
        return mine

    def entry(name: str, was: Any, mine: Any, theirs: Any) -> Any:
        if not is_dataclass(mine) or isinstance(mine, type):
            return mine
        values = {
            key: value(f"{title_of(name, mine)}, {key}", getattr(was, key, ""), own, getattr(theirs, key))
            for key, own in list(vars(mine).items())[len(key_of(name, mine)) :]
        }
        if name == "criteria" and not values["formula"].strip():
            values["sense"] = theirs.sense
        return replace(mine, **values)

    def entries(name: str) -> tuple[Any, ...]:
        def key(each: Any) -> tuple[str, ...]:
            return tuple(map(fold, key_of(name, each)))

        was, theirs = ({key(each): each for each in getattr(draft, name)} for draft in (base, sheet))
        kept, own = [], getattr(merged, name)
        for mine in own:
            has_role = name in _SET_BY_ROLE and not getattr(mine, "formula", "").strip()
            is_withdrawn = key(mine) in was and sheet.column_index(key(mine)[0]) is not None
            if key(mine) in theirs:
                kept.append(entry(name, was.get(key(mine)), mine, theirs[key(mine)]))
            elif not (is_withdrawn and (has_role or mine == was[key(mine)])):
                kept.append(mine)
        for about in [about for about in theirs if about not in set(map(key, own))]:
            has_role = name in _SET_BY_ROLE and not any(
                getattr(theirs[about], k, "") for k in ("formula", "changes")
            )
            is_removed = sheet.column_index(about[0]) is not None and merged.column_index(about[0]) is None
            if (has_role or about not in was) and not is_removed:
                kept.append(theirs[about])
        return tuple(kept)

    names = [f.name for f in fields(Draft) if f.name not in ("columns", "rows", "locks", "adopted")]
    lists: dict[str, Any] = {
        name: entries(name) for name in names if isinstance(getattr(merged, name), tuple)
    }
    texts = {
        name: value(name.replace("_", " ").capitalize(), *(getattr(d, name) for d in (base, merged, sheet)))
        for name in ("time_unit", "period_length", "start_step", "ranked_by")
    }
    return replace(merged, **lists, **texts, adopted=_merged_adopted(merged, tables, conflicts))


def _merged_adopted(merged: Draft, tables: Versions, conflicts: Conflicts) -> tuple[DraftStart, ...]:
    """It stands until the user says otherwise, since a new row with dates may be only a request."""
    was, mine, theirs = (set(draft.adopted) for draft in (tables.base, merged, tables.sheet))
    if not theirs or theirs in (was, mine):
        return merged.adopted
    texts = count_of(len(mine), "project") + " as adopted", f"{len(theirs):,} as in the sheet"
    takes_sheet = not mine or conflicts.sheet_holds(Edit("", "Adopted plan", *texts))
    return (tables.sheet if takes_sheet else merged).adopted

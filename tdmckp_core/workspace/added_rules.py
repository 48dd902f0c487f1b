"""Rules that were made from filters, kept cell by cell so that they can be undone after other edits."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from tdmckp_core.draft import editing
from tdmckp_core.draft.budget_entries import DraftGroup
from tdmckp_core.draft.by_year import limits_by_year, with_year_limit
from tdmckp_core.draft.cell_text import join_names, split_names
from tdmckp_core.draft.draft import Draft
from tdmckp_core.formulas.names import fold
from tdmckp_core.workspace.filters import Filters

Kind = Literal["setting", "project", "total", "period"]
Place = tuple[Kind, str, str]

_SETTINGS = ("min_distinct", "max_distinct", "horizon")
_COLUMNS = ("mandatory", "latest_start", "max_runs", "requires")


@dataclass(frozen=True)
class Rewritten:
    """One text of the model that a filter replaced."""

    kind: Kind
    name: str
    """Of the setting, the project, or the budget's column."""
    part: str
    """The project's rule column, or the period's label."""
    before: str
    after: str


@dataclass(frozen=True)
class AddedRules:
    filters: Filters = field(default_factory=Filters)
    """What they were made from."""
    texts: tuple[Rewritten, ...] = ()
    """The earliest first."""
    groups: tuple[DraftGroup, ...] = ()

    def extended(self, filters: Filters, before: Draft, after: Draft) -> AddedRules:
        """With those by which `after` differs from `before`."""
        old, new = _texts(before), _texts(after)
        texts = [Rewritten(*at, old[at], new[at]) for at in new if at in old and old[at] != new[at]]
        groups = [group for group in after.groups if group not in before.groups]
        earlier = self.filters.without("starts_with") if filters.starts_with else self.filters
        return AddedRules(earlier & filters, (*self.texts, *texts), (*self.groups, *groups))

    def undone(self, draft: Draft) -> Draft:
        """The model without them. A text that the user has changed since stays, as do all other edits."""
        if not (self.texts or self.groups):
            return draft
        now = _texts(draft)
        restored: dict[Place, str] = {}
        for text in reversed(self.texts):
            place = text.kind, text.name, text.part
            if restored.get(place, now.get(place)) == text.after:
                restored[place] = text.before
        groups = tuple(group for group in draft.groups if group not in self.groups)
        return _with_texts(replace(draft, groups=groups), restored)

    def with_projects_renamed(self, new_names: Mapping[str, str], filters: Filters) -> AddedRules:
        """`filters` are its own, under the new names."""

        def in_list(cell: str) -> str:
            names = split_names(cell, set(map(fold, new_names)))
            return join_names(new_names.get(n, n) for n in names) if new_names.keys() & names else cell

        def renamed(text: Rewritten) -> Rewritten:
            if text.part == "requires":
                text = replace(text, before=in_list(text.before), after=in_list(text.after))
            return replace(text, name=new_names.get(text.name, text.name))

        texts = (renamed(text) if text.kind == "project" else text for text in self.texts)
        return AddedRules(filters, tuple(texts), self.groups)

    def with_column_renamed(self, old: str, new: str) -> AddedRules:
        """Follow a budget's column, or one that forms groups."""
        texts = (
            replace(text, name=new) if text.kind in ("total", "period") and text.name == old else text
            for text in self.texts
        )
        groups = (
            replace(
                group, by=new if group.by == old else group.by, sum=new if group.sum == old else group.sum
            )
            for group in self.groups
        )
        filters = self.filters.with_column_renamed(old, new).with_grouping_renamed(old, new)
        return AddedRules(filters, tuple(texts), tuple(groups))


def _texts(draft: Draft) -> dict[Place, str]:
    """All that a filter can rewrite."""
    texts: dict[Place, str] = {("setting", key, ""): draft.rule(key) for key in _SETTINGS}
    names, periods = [name.strip() for name in draft.column("name")], draft.period_labels
    for column in _COLUMNS:
        texts |= {
            ("project", name, column): cell for name, cell in zip(names, draft.column(column), strict=True)
        }
    for budget in draft.budgets:
        texts["total", budget.column, ""] = budget.limit
        limits = zip(periods, limits_by_year(budget, len(periods)), strict=False)
        texts |= {("period", budget.column, period): limit for period, limit in limits}
    return texts


def _with_texts(draft: Draft, texts: dict[Place, str]) -> Draft:
    rows = {name.strip(): row for row, name in enumerate(draft.column("name"))}
    cells: dict[str, dict[int, str]] = {}
    for (kind, name, part), text in texts.items():
        if kind == "setting":
            draft = draft.with_rule(name, text)
        elif kind == "project":
            cells.setdefault(part, {})[rows[name]] = text
        elif kind == "total":
            draft = editing.set_budget_limit(draft, name, text)
        else:
            budget, periods = next(b for b in draft.budgets if b.column == name), draft.period_labels
            draft = editing.set_budget(
                draft, with_year_limit(budget, len(periods), periods.index(part), text)
            )
    for column, by_row in cells.items():
        draft = editing.set_cells(draft, column, by_row)
        if not any(draft.column(column)):
            draft = editing.remove_column(draft, column)
    return draft

"""Group rules and conditions as the parts of sentences to fill in, and back."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, Self

from tdmckp_core.draft.budget_entries import DraftBudget, DraftCondition, DraftGroup
from tdmckp_core.draft.budgets import each_period, read_amount, shown_amount
from tdmckp_core.draft.cell_text import join_names, list_parts, list_text, number_or_formula, split_names
from tdmckp_core.draft.draft import Draft
from tdmckp_core.draft.group_rules import budget_of
from tdmckp_core.formatting import is_money
from tdmckp_core.formulas.names import fold, spell
from tdmckp_core.validation.values import NO_LIMIT

_NAME, _NUMBER = r"\[([^\]]+)\]|([^\W\d]\w*)", r"-?\d+(?:\.\d+)?"
_PICK = re.compile(rf'(?:{_NAME}) *(<>|>=|<=|=|>|<) *(?:"((?:[^"]|"")*)"|({_NUMBER}))')
_MEAN = re.compile(rf"(?:{_NAME}) *- *({_NUMBER})")


@dataclass(frozen=True)
class Pick:
    """A `where` that compares one column with one value."""

    column: str
    comparison: str
    value: str
    """As a box shows it."""

    @classmethod
    def of(cls, draft: Draft, where: str, units: Mapping[str, str] | None = None) -> Self | None:
        """None for any other formula. `units` are the workspace's, which knows more than the model."""
        if (match := _PICK.fullmatch(where.strip())) is None:
            return None
        column, text, number = match[1] or match[2], match[4], match[5]
        if (index := draft.column_index(column)) is None:
            return None
        budget = budget_of(draft, column, (units or {}).get(fold(column), ""))
        value = shown_amount(draft, budget, number, is_part=True) if number else text
        return cls(draft.columns[index], match[3], value.replace('""', '"'))

    def formula(self, draft: Draft, units: Mapping[str, str] | None = None) -> str:
        is_label = fold(self.value) in map(fold, draft.column(self.column)) and any(
            map(str.isalpha, self.value)
        )
        budget = budget_of(draft, self.column, (units or {}).get(fold(self.column), ""))
        amount = read_amount(draft, budget, self.value, is_part=True)
        value = self.value.strip() if is_label else number_or_formula(amount)
        if isinstance(value, str):
            value = '"' + self.value.strip().replace('"', '""') + '"'
        return f"{spell(self.column)} {self.comparison} {value}"


@dataclass(frozen=True)
class SumRule:
    """A group rule with its sum and its limits as a planner says them."""

    group: DraftGroup
    """Of a mean, `sum` is the column, and one of `min` and `max` its limit."""
    is_mean: bool = False
    period: str = ""
    """The one period that has a limit, if the others have none. `min` and `max` are then its own."""

    @classmethod
    def of(cls, draft: Draft, group: DraftGroup) -> Self:
        lists = [list_parts(text) or [] for text in (group.min, group.max) if text.strip()]
        limited = {k for parts in lists for k, part in enumerate(parts) if fold(part) != NO_LIMIT}
        period, labels = "", draft.period_labels
        if len(limited) == 1 and all(len(parts) == len(labels) for parts in lists):
            [k] = limited
            own = [(list_parts(text) or [""] * len(labels))[k] for text in (group.min, group.max)]
            least, most = ("" if fold(part) == NO_LIMIT else part for part in own)
            group, period = replace(group, min=least, max=most), labels[k]
        mean = _MEAN.fullmatch(group.sum.strip())
        if (
            mean is None
            or (group.min + group.max).strip() != "0"
            or draft.column_index(group.sum) is not None
        ):
            return cls(group, False, period)
        limits = {"min": mean[3]} if group.min.strip() else {"max": mean[3]}
        return cls(replace(group, sum=mean[1] or mean[2], **limits), True, period)

    @property
    def is_finished(self) -> bool:
        return bool((self.group.min + self.group.max).strip())

    @property
    def has_share(self) -> bool:
        return "%" in self.group.min + self.group.max and not self.is_mean

    def shown(self, draft: Draft, side: str) -> str:
        budget, text = self._budget(draft), getattr(self.group, side)
        return "; ".join(
            shown_amount(draft, budget, part, is_part=True) for part in list_parts(text) or [text]
        )

    def typed(self, draft: Draft, side: str, text: str) -> Self:
        """A mean has one limit, so typing one takes the other's place."""
        read = partial(read_amount, draft, self._budget(draft), is_part=True)
        ending = each_period(draft, at_once=False) if draft.has_calendar else ""
        parts = list_parts(text) or [text]
        fields = {"min": "", "max": ""} if self.is_mean and text.strip() else {}
        fields[side] = "; ".join(read(part, ending=ending) for part in parts)
        is_by_period = not self.group.sum + self.group.changes or self._budget(draft) in draft.budgets
        if is_by_period and not self.group.when and fields[side] != "; ".join(map(read, parts)):
            fields["when"] = "each_period"  # "$2M a year" is no total.
        return replace(self, group=replace(self.group, **fields))

    def about(self, draft: Draft, total: str, unit: str, *, is_mean: bool) -> Self:
        """On another sum, or in another unit. Amounts that were typed before it was chosen are read again."""
        new = replace(self, group=replace(self.group, sum=total, unit=unit), is_mean=is_mean)
        stays_money = total != self.group.sum and all(is_money(r._budget(draft).unit) for r in (self, new))
        for side in ("min", "max"):
            if text := self.shown(draft, side) if stays_money else getattr(self.group, side):
                new = new.typed(draft, side, text)
        return new

    def _budget(self, draft: Draft) -> DraftBudget:
        return budget_of(draft, self.group.sum, self.group.unit)

    def stored(self, draft: Draft) -> DraftGroup:
        group = self.group
        is_budget = any(fold(budget.column) == fold(group.sum) for budget in draft.budgets)
        if not self.has_share or not is_budget:  # Only a budget has a whole of its own.
            group = replace(group, of="plan" if self.has_share else "")
        if self.is_mean and self.is_finished:
            side = "max" if group.max.strip() else "min"
            total = f"{spell(group.sum)} - {number_or_formula(getattr(group, side))}"
            group = replace(group, **{"sum": total, "min": "", "max": "", side: "0"})
        if self.period not in draft.period_labels:
            return group
        least, most = (
            list_text(text if label == self.period else NO_LIMIT for label in draft.period_labels)
            if text.strip() and list_parts(text) is None
            else text
            for text in (group.min, group.max)
        )
        return replace(group, min=least, max=most)


@dataclass(frozen=True)
class Link:
    """One or more conditions between projects."""

    kind: Literal["needs", "together", "not all"]
    names: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()

    @property
    def is_finished(self) -> bool:
        return bool(self.names and self.needs) if self.kind == "needs" else len(self.names) > 1

    def conditions(self) -> list[DraftCondition]:
        if self.kind != "together":
            return [DraftCondition(join_names(self.names), join_names(self.needs))]
        ring = zip(self.names, [*self.names[1:], *self.names[:1]], strict=True)
        return [DraftCondition(join_names([name]), join_names([other])) for name, other in ring]


def links_of(draft: Draft) -> list[Link]:
    """Conditions that form a ring, each project needing the next, are one sentence."""
    known, links = set(map(fold, draft.column("name"))), list[Link]()
    for condition in draft.conditions:
        names, needs = (tuple(split_names(text, known)) for text in (condition.if_all, condition.then_any))
        links.append(Link("needs" if needs else "not all", names, needs))
        if (start := _ring_start(links)) is not None:
            links[start:] = [Link("together", tuple(link.names[0] for link in links[start:]))]
    return links


def with_links(draft: Draft, links: Sequence[Link]) -> Draft:
    return replace(draft, conditions=tuple(condition for link in links for condition in link.conditions()))


def _ring_start(links: Sequence[Link]) -> int | None:
    """Where a ring begins that the last link closes."""
    for start in range(len(links) - 2, -1, -1):
        link, following = links[start], links[start + 1]
        if len(link.names) != 1 or len(following.names) != 1 or link.needs != following.names:
            return None
        if link.names == links[-1].needs:
            return start
    return None

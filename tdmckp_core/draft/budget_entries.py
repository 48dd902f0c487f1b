"""Budgets, funds, group rules and conditions as typed, to and from their entries in a problem file."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

from tdmckp_core.draft.cell_text import (
    amounts_or_formula,
    formula_text_for,
    list_parts,
    list_text,
    names_text,
    number_or_formula,
    split_names,
    states_rule,
    sum_of,
    text_for,
)
from tdmckp_core.formulas.names import fold, renamed, spell
from tdmckp_core.model.adopted import PROJECTS
from tdmckp_core.validation.values import NO_LIMIT


@dataclass(frozen=True)
class DraftBudget:
    column: str = ""
    limit: str = ""
    """On the whole plan. With a calendar it may be blank."""
    unit: str = ""
    per_period: str = ""
    """One amount for all periods, or a list such as "8000; 8000; 6000"."""
    carry_over: bool = False
    inflation: str = ""
    at_once: bool = False
    """Whether `per_period` limits what is held at once, and the other limits are set aside."""

    @classmethod
    def from_entry(cls, column: str, entry: Any) -> DraftBudget:
        keys = entry if isinstance(entry, Mapping) else {"total": entry}
        at_once = keys.get("at_once") is not None
        return cls(
            str(column),
            formula_text_for(keys.get("total")),
            text_for(keys.get("unit")),
            formula_text_for(keys.get("at_once" if at_once else "per_period")),
            bool(keys.get("carry_over")),
            formula_text_for(keys.get("inflation")),
            at_once,
        )

    @property
    def is_blank(self) -> bool:
        return not (self.column + self.limit + self.per_period).strip()

    def to_entry(self) -> Any:
        texts = {"at_once": self.per_period}
        if not self.at_once:
            texts = {"total": self.limit, "per_period": self.per_period, "inflation": self.inflation}
        entry: dict[str, Any] = {key: amounts_or_formula(text) for key, text in texts.items() if text.strip()}
        if self.carry_over and "per_period" in entry:
            entry["carry_over"] = True
        if self.unit.strip():
            entry["unit"] = self.unit
        return entry.get("total", "") if entry.keys() <= {"total"} else entry

    def without_periods(self, count: int) -> DraftBudget:
        """For a calendar of `count` periods that is switched off: its total, or else all its periods."""
        whole = self.per_period if self.at_once else sum_of(self.per_period, count)
        return DraftBudget(self.column, self.limit.strip() or whole, self.unit)


@dataclass(frozen=True)
class DraftFund:
    name: str = ""
    column: str = ""
    """That of its budget."""
    limit: str = ""
    per_period: str = ""
    carry_over: bool = False
    where: str = ""
    ticks: str = ""
    """A column. The fund pays only for the projects that are ticked in it."""
    max_share: str = ""

    @classmethod
    def from_entry(cls, column: str, entry: Mapping[str, Any]) -> DraftFund:
        where, share = (text_for(entry.get(key)) for key in ("where", "max_share"))
        fund = cls(text_for(entry.get("name")), str(column), where=where, max_share=share)
        return fund.with_limits(DraftBudget.from_entry(column, entry))

    def as_budget(self, unit: str = "") -> DraftBudget:
        return DraftBudget(self.column, self.limit, unit, self.per_period, self.carry_over)

    def with_limits(self, budget: DraftBudget) -> DraftFund:
        return replace(self, limit=budget.limit, per_period=budget.per_period, carry_over=budget.carry_over)

    @property
    def is_blank(self) -> bool:
        return not (
            self.name + self.limit + self.per_period + self.where + self.ticks + self.max_share
        ).strip()

    def to_entry(self, ticked: str) -> dict[str, Any]:
        """`ticked` is a formula for `ticks`, if there are any."""
        limits, where = self.as_budget().to_entry(), self.where.strip()
        if ticked:
            where = (
                f"and({where.removeprefix('=')}{'; ' if ';' in where else ', '}{ticked})" if where else ticked
            )
        share = {"max_share": _limit(self.max_share.strip())} if self.max_share.strip() else {}
        entry = {"name": self.name.strip()} | (limits if isinstance(limits, dict) else {"total": limits})
        for key, text in (("total", self.limit), ("per_period", self.per_period)):
            if "%" in text:  # Left as text, so that 90% is refused and not read as 0.9.
                entry[key] = list_parts(text) or text
        return entry | ({"where": where} if where else {}) | share

    def with_name(self, old: str, new: str) -> DraftFund:
        """Follow a column or a parameter."""
        column, ticks = (new if fold(own) == fold(old) else own for own in (self.column, self.ticks))
        where = spell(new) if fold(self.where) == fold(old) else renamed(self.where, old, new)
        return replace(
            self, column=column, ticks=ticks, where=where, max_share=renamed(self.max_share, old, new)
        )


@dataclass(frozen=True)
class DraftGroup:
    by: str = ""
    only: str = ""
    sum: str = ""
    min: str = ""
    """A number, or a share such as 15%. With `when`, also a list such as "any; 25; 60"."""
    max: str = ""
    where: str = ""
    when: str = ""
    """Blank, "each_period" or "finished"."""
    of: str = ""
    """Blank, or "plan"."""
    changes: str = ""
    """In place of `sum`, as for a criterion."""
    unit: str = ""
    """Of a `sum` that is no budget."""

    @classmethod
    def from_entry(cls, entry: Mapping[str, Any]) -> DraftGroup:
        def text(value: Any) -> str:
            if not isinstance(value, list | tuple):
                return text_for(value)
            return list_text(text_for(part).strip() or NO_LIMIT for part in value)

        return cls(**{key: text(value) for key, value in entry.items()})

    def to_entry(self) -> dict[str, Any]:
        entry: dict[str, Any] = {key: text.strip() for key, text in vars(self).items() if text.strip()}
        for side in entry.keys() & {"min", "max"}:
            parts = list_parts(entry[side])
            limits = [
                _limit(part) if states_rule(part) and fold(part) != NO_LIMIT else None for part in parts or ()
            ]
            entry[side] = _limit(entry[side]) if parts is None else limits
        return entry

    def formulas(self, names: Collection[str]) -> list[str]:
        """`names` are the folded ones of the columns and criteria, which `sum` gives without brackets."""
        return [self.where, spell(self.sum.strip()) if fold(self.sum) in names else self.sum]

    def with_name(self, old: str, new: str, names: Collection[str]) -> DraftGroup:
        """Follow a column, a criterion or a parameter. `names` are as above, from before the change."""
        total = self.sum if fold(self.sum) in names else renamed(self.sum, old, new)
        by, total = (
            new if fold(own) == fold(old) else kept for own, kept in ((self.by, self.by), (self.sum, total))
        )
        changes = new if fold(self.changes) == fold(old) != PROJECTS else self.changes
        return replace(self, by=by, sum=total, where=renamed(self.where, old, new), changes=changes)


def _limit(text: str) -> int | float | str:
    number = number_or_formula(text.removesuffix("%"))
    return f"{number}%" if text.endswith("%") else number


@dataclass(frozen=True)
class DraftCondition:
    """Where every project of `if_all` is in the plan, one of `then_any` is. Each is a list of names."""

    if_all: str = ""
    then_any: str = ""

    @classmethod
    def from_entry(cls, entry: Mapping[str, Any]) -> DraftCondition:
        return cls(names_text(entry.get("if")), names_text(entry.get("then")))

    def to_entry(self, known: Collection[str]) -> dict[str, list[str]]:
        """`known` are the projects' folded names."""
        texts = {"if": self.if_all, "then": self.then_any}
        return {key: names for key, text in texts.items() if (names := split_names(text, known))}

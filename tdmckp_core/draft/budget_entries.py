"""Budgets and group rules as they were typed, to and from their entries in a problem file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from tdmckp_core.draft.cell_text import (
    amounts_or_formula,
    formula_text_for,
    number_or_formula,
    sum_of,
    text_for,
)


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
class DraftGroup:
    by: str = ""
    only: str = ""
    sum: str = ""
    min: str = ""
    """A number, or a share such as 15%."""
    max: str = ""

    @classmethod
    def from_entry(cls, entry: Mapping[str, Any]) -> DraftGroup:
        return cls(**{key: text_for(value) for key, value in entry.items()})

    def to_entry(self) -> dict[str, Any]:
        entry: dict[str, Any] = {key: text.strip() for key, text in vars(self).items() if text.strip()}
        for side in entry.keys() & {"min", "max"}:
            number = number_or_formula(entry[side].removesuffix("%"))
            entry[side] = f"{number}%" if entry[side].endswith("%") else number
        return entry

"""An uncertain column as it was typed, to and from its entry in a problem file."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from tdmckp_core.draft.cell_text import formula_text_for, number_or_formula, text_for
from tdmckp_core.formatting import for_typing
from tdmckp_core.formulas.names import fold, renamed, spell


@dataclass(frozen=True)
class DraftUncertainty:
    column: str = ""
    low: str = ""
    """A formula on the project's row, such as 0.9*cost or [Cost low]. Blank is the cell itself."""
    high: str = ""
    correlation: str = ""

    @classmethod
    def from_entry(cls, entry: Mapping[str, Any]) -> DraftUncertainty:
        numbers = (formula_text_for(entry.get(key)) for key in ("low", "high", "correlation"))
        return cls(text_for(entry.get("column")), *numbers)

    def to_entry(self) -> dict[str, Any]:
        return {
            key: text.strip() if key == "column" else number_or_formula(text)
            for key, text in vars(self).items()
            if text.strip()
        }

    @classmethod
    def by_percent(cls, column: str, lower: float, higher: float, correlation: str) -> DraftUncertainty:
        """With abs, so that lower means less for a negative cell too."""
        name = spell(column)
        low, high = (
            f"{name} {sign} {for_typing(percent)}%*abs({name})"
            for sign, percent in (("-", lower), ("+", higher))
        )
        return cls(column, low, high, correlation)

    def for_column(self, column: str) -> DraftUncertainty:
        """The same percentages, or the same formulas of the other column."""
        if percents := self.percents:
            return self.by_percent(column, *percents, self.correlation)
        return self.with_names({self.column: column})

    @property
    def percents(self) -> tuple[float, float] | None:
        """How much lower and how much higher each cell may be, where the formulas say just that."""
        name, number = re.escape(fold(spell(self.column)).replace(" ", "")), r"(\d+\.?\d*)"
        found = []
        for sign, formula in ((-1, self.low), (1, self.high)):
            text = fold(formula or spell(self.column)).replace(" ", "")
            if match := re.fullmatch(rf"{name}([-+]){number}%\*abs\({name}\)", text):
                found.append(sign * float(match[1] + match[2]))
            elif match := re.fullmatch(rf"(?:{number}\*)?{name}|{name}\*{number}", text):
                found.append(float(sign * 100 * (Decimal(match[1] or match[2] or 1) - 1)))
        return (abs(found[0]), abs(found[1])) if len(found) == 2 and min(found) >= 0 else None

    def with_names(self, new_names: Mapping[str, str]) -> DraftUncertainty:
        """After columns or parameters were renamed."""
        entry = self
        for old, new in new_names.items():
            column = new if fold(entry.column) == fold(old) else entry.column
            entry = replace(
                entry, column=column, low=renamed(entry.low, old, new), high=renamed(entry.high, old, new)
            )
        return entry

    def without(self, column: str) -> DraftUncertainty | None:
        """After a column was removed: what is left of the range, if anything."""
        low, high = ("" if fold(end) == fold(spell(column)) else end for end in (self.low, self.high))
        is_left = fold(self.column) != fold(column) and (low + high).strip()
        return replace(self, low=low, high=high) if is_left else None

"""An uncertain column as it was typed, to and from its entry in a problem file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from tdmckp_core.draft.cell_text import formula_text_for, number_or_formula, text_for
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

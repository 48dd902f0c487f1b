"""The points of words as they were typed, to and from a problem file's `scales`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from tdmckp_core.draft.cell_text import formula_text_for, number_or_formula
from tdmckp_core.formulas.names import fold


@dataclass(frozen=True)
class DraftPoints:
    """One word of a column's scale."""

    column: str = ""
    word: str = ""
    points: str = ""


def from_scales(scales: Mapping[str, Mapping[str, Any]]) -> tuple[DraftPoints, ...]:
    return tuple(
        DraftPoints(str(column), str(word), formula_text_for(points))
        for column, words in scales.items()
        for word, points in words.items()
    )


def to_scales(entries: Iterable[DraftPoints]) -> dict[str, dict[str, Any]]:
    scales: dict[str, dict[str, Any]] = {}
    spellings: dict[str, str] = {}
    for entry in entries:
        if (entry.column + entry.word + entry.points).strip():
            words = scales.setdefault(spellings.setdefault(fold(entry.column), entry.column.strip()), {})
            words[entry.word.strip()] = number_or_formula(entry.points) if entry.points.strip() else None
    return scales

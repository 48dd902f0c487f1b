"""A problem file's `scales`: the points that the words of a column count as."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from tdmckp_core.errors import Mistake, ProblemError, did_you_mean
from tdmckp_core.formatting import some_of
from tdmckp_core.formulas.names import fold
from tdmckp_core.model.problem import cell_as_text
from tdmckp_core.validation import values
from tdmckp_core.validation.values import is_blank, noting, refuse, shown


@dataclass(frozen=True)
class WordPoints:
    points: Mapping[str, float | None]
    """By folded word. None where the points have a mistake."""
    words: tuple[str, ...]

    def points_of(self, cell: Any) -> Any:
        """A number stays as it is, unless the scale rates numbers: 4 beside "1": 9 would be a slip."""
        word = cell_as_text(cell)
        if fold(word) in self.points:
            return self.points[fold(word)]
        if values.is_plain_number(word) and not any(map(values.is_plain_number, self.words)):
            return cell
        remedy = "Give it points in this column's scale."
        if guess := did_you_mean(word[:100], self.words):
            remedy = f"{guess} If not, give it points in this column's scale."
        elif self.words:
            remedy = f"Give it points in this column's scale, which has {some_of(list(self.words), 12)}."
        raise ProblemError(Mistake(f"{shown(word)} has no points.", remedy))


def read_scale(given: Mapping[str, Any], where: str, mistakes: list[Mistake]) -> WordPoints:
    """A word with blank points counts as one that the scale lacks."""
    points: dict[str, float | None] = {}
    rated = [(str(word).strip(), number) for word, number in given.items() if not is_blank(number)]
    for word, number in rated:
        with noting(mistakes, f"{where}, word {shown(word)}"):
            if not word:
                refuse("A blank cannot have points.", "Fill in the word, or remove it.")
            if fold(word) in points:
                refuse("This word is there twice; letter case does not count.", "Keep one.")
            points[fold(word)] = None  # Known, even if its points are refused.
            points[fold(word)] = values.number_of(number)
    return WordPoints(points, tuple(word for word, _ in rated))

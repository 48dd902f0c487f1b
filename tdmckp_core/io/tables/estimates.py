"""Columns of low and high estimates, as the range of the cost or criterion that they belong to."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from statistics import median
from typing import Literal

from tdmckp_core.draft.cell_text import number_or_formula, sum_of
from tdmckp_core.draft.draft import Draft
from tdmckp_core.draft.uncertainty import DraftUncertainty
from tdmckp_core.formulas.names import fold, spell
from tdmckp_core.io.tables.cells import ColumnValues
from tdmckp_core.io.tables.grid import quoted
from tdmckp_core.model.uncertainty import CORRELATION
from tdmckp_core.parsing.headers import COST_ROLES, COST_WORDS, SENSES, TOTAL_WORDS, bare_words, read_header
from tdmckp_core.parsing.numbers import number_text
from tdmckp_core.parsing.units import is_unit, unit_power

Side = Literal["low", "high"]

_SIDES: dict[Side, str] = {
    "low": "low|lower|lowest|lo|min|minimum|minimal|minimo|niedrig|untergrenze|bas|basse|bajo|laag",
    "high": "high|higher|highest|hi|upper|max|maximum|maximal|maximo|hoch|obergrenze|haut|haute|alto|hoog",
}
# A best case is a low cost but a high NPV, and trades differ on whether P90 is high or low.
_EITHER_SIDE = r"best(?= case|$)|worst|optimisti?\w*|pes+imisti?\w*|upside|downside|p ?(?!50)[0-9]{1,2}"
_END = re.compile(rf"\b(?:{'|'.join(_SIDES.values())}|{_EITHER_SIDE})\b(?! is )")
_FILLER = re.compile(
    r"\b(?:estimated?|est|case|bound|end|range|scenario|most|likely|base|best|central|expected|mid|mode|"
    r"p ?50|wahrscheinlich|probable)\b"
)
_COST = re.compile(rf"\b(?:{COST_WORDS}|{TOTAL_WORDS}|budget|spend)\b")
_FARTHEST = math.log(4)
"""A column that does not say what it estimates belongs to one whose numbers are this near to its own."""


@dataclass(frozen=True)
class _End:
    values: ColumnValues
    side: Side
    factor: float
    """What turns its numbers into those of the column that it estimates."""

    def convert(self) -> None:
        for row in range(len(self.values.texts) if self.factor != 1 else 0):
            if (number := self.values.number(row)) is not None:
                self.values.texts[row] = number_text(number * Decimal(repr(self.factor)))


Ranges = dict[ColumnValues, dict[Side, _End]]


def is_end(title: str) -> bool:
    """Whether a header names one end of a range, as Cost low and Capex (P90) do."""
    return _END.search(bare_words(title)) is not None


def subject(title: str) -> str:
    """What is estimated: "npv" for both NPV (P50) and Worst-case NPV."""
    unit = read_header(title).unit
    words = bare_words(title.replace(unit, " ") if is_unit(unit) else title)
    return " ".join(_FILLER.sub(" ", _END.sub(" ", words)).split())


def is_of_cost(title: str) -> bool:
    return _COST.search(subject(title)) is not None and read_header(subject(title)).role in ("cost", None)


def find_ranges(model: Sequence[ColumnValues]) -> tuple[Ranges, list[str]]:
    """With warnings. Ends take their column's scale and sign. Of several lows, the lowest counts."""
    targets = [values for values in model if values.role in (*COST_ROLES, *SENSES)]
    ranges: Ranges = {}
    warnings = []
    for values in (values for values in model if values.role == "range" and any(values.texts)):
        target = _target(values, targets)
        if target is None or _is_contradicted(end := _end(values, target), target):
            warnings.append(f'"{values.title}" is not used: it is the range of no cost or criterion.')
            continue
        sides = ranges.setdefault(target, {})
        if end.side not in sides or _distance(end, target) > _distance(sides[end.side], target):
            sides[end.side] = end
    for end in (end for sides in ranges.values() for end in sides.values()):
        end.convert()
    return ranges, warnings


def with_ranges(draft: Draft, ranges: Ranges) -> tuple[Draft, list[str]]:
    """With notes. An earlier entry keeps its correlation."""
    entries, notes = {fold(entry.column): entry for entry in draft.uncertainty}, list[str]()
    for target, sides in ranges.items():
        entry = entries.get(fold(target.name), DraftUncertainty(target.name))
        entry = replace(entry, **{str(side): spell(end.values.name) for side, end in sides.items()})
        entries[fold(target.name)] = entry
        notes += _notes(target, list(sides.values()), entry)
    return replace(draft, uncertainty=tuple(entries.values())), list(dict.fromkeys(notes))


def _target(values: ColumnValues, targets: Sequence[ColumnValues]) -> ColumnValues | None:
    if words := subject(values.title):
        named = [target for target in targets if words in (subject(target.title), subject(target.name))]
        costs = [target for target in targets if target.role in COST_ROLES and is_of_cost(values.title)]
        return next(iter(named or (costs if len(costs) == 1 else [])), None)
    distances = {target: _distance(_end(values, target), target) for target in targets}
    near = [target for target in targets if distances[target] < _FARTHEST]
    return min(near, key=distances.__getitem__, default=None)


def _end(values: ColumnValues, target: ColumnValues) -> _End:
    power = unit_power(values.unit) - unit_power(target.unit) if unit_power(values.unit) else 0
    end = _End(values, "high", 10.0**power)
    pairs = list(_pairs(end, target))
    if target.role in COST_ROLES and 2 * sum(own * likely < 0 for own, likely in pairs) > len(pairs):
        end = replace(end, factor=-end.factor)  # The outlays were negative, and so are their estimates.
        pairs = list(_pairs(end, target))
    words = bare_words(values.title)
    said = [side for side, known in _SIDES.items() if re.search(rf"\b(?:{known})\b", words)]
    if said and end.factor > 0:
        return replace(end, side=said[0])
    is_low = sum(own < likely for own, likely in pairs) > sum(own > likely for own, likely in pairs)
    return replace(end, side="low" if is_low else "high")


def _is_contradicted(end: _End, target: ColumnValues) -> bool:
    """Max grant is no high estimate if it is mostly below the cost. A few such rows are mistakes."""
    gaps = [own - likely if end.side == "high" else likely - own for own, likely in _pairs(end, target)]
    return 2 * sum(gap < 0 for gap in gaps) > len(gaps)


def _pairs(end: _End, target: ColumnValues) -> Iterator[tuple[float, float]]:
    """The estimate and the most likely value, in the rows where both are numbers."""
    for texts in zip(end.values.texts[:200], target.texts, strict=False):
        own, likely = (number_or_formula(sum_of(text)) for text in texts)
        if not isinstance(own, str) and not isinstance(likely, str):
            yield own * end.factor, likely


def _distance(end: _End, target: ColumnValues) -> float:
    """The logarithm of the usual factor between the two."""
    ratios = [abs(math.log(own / likely)) for own, likely in _pairs(end, target) if own * likely > 0]
    return median(ratios or [math.inf])


def _notes(target: ColumnValues, ends: Sequence[_End], entry: DraftUncertainty) -> Iterator[str]:
    reach = " and ".join(f'as {end.side} as "{end.values.title}"' for end in ends)
    yield f'"{target.name}" is uncertain: it may be {reach}.'
    if percentiles := [e.values.title for e in ends if re.search(r"\bp ?\d", bare_words(e.values.title))]:
        yield f"No draw goes beyond {quoted(percentiles)}, which understates the spread."
    if not entry.correlation:
        yield f"The correlation between projects is taken as {CORRELATION}. It can be set on What-if."

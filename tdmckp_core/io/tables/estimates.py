"""Columns of low and high estimates, as the range of the cost or criterion that they belong to."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from statistics import median
from typing import Literal

from tdmckp_core.draft.cell_text import number_or_formula, sum_of
from tdmckp_core.draft.draft import Draft, unused_name
from tdmckp_core.draft.uncertainty import DraftUncertainty
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.names import spell
from tdmckp_core.io.tables.cells import ColumnValues, added
from tdmckp_core.io.tables.contents import sample, says
from tdmckp_core.io.tables.grid import Cell, Stored, quoted
from tdmckp_core.io.tables.questions import Answers, Inquiry, role_key
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.parsing.headers import COST_ROLES, COST_WORDS, SENSES, TOTAL_WORDS, bare_words, read_header
from tdmckp_core.parsing.numbers import number_text
from tdmckp_core.parsing.units import is_unit, unit_power

Side = Literal["low", "high"]

_SIDES: dict[Side, str] = {
    "low": "low|lower|lowest|lo|min|minimum|minimal|minimo|niedrig|untergrenze|bas|basse|bajo|laag",
    "high": "high|higher|highest|hi|upper|max|maximum|maximal|maximo|hoch|obergrenze|haut|haute|alto|hoog",
}
# A best case is a low cost but a high NPV, and trades differ on whether P90 is high or low.
_EITHER_SIDE = (
    r"best(?= case|$)|worst|optimisti?\w*|pes+imisti?\w*|upside|downside|"
    r"p ?(?!50)[0-9]{1,2}|(?!50)\d\d?(?:th)? percentile"
)
_END = re.compile(rf"\b(?:{'|'.join(_SIDES.values())}|{_EITHER_SIDE})\b(?! is )")
_SPREAD = "accuracy|uncertainty|tolerance|range|spread"
_FILLER = re.compile(
    r"\b(?:estimated?|est|case|bound|end|range|scenario|most|likely|base|best|central|expected|mid|mode|"
    r"p ?50|median|50(?:th)? percentile|wahrscheinlich|probable|factor|multiplier)\b|"
    rf"\b(?:{_SPREAD})\b"
)
_NUMBER = r"[$€£]?\d[\d.,]* ?[%kM]?"
_PLUS_MINUS = re.compile(r"±|\+ ?/? ?[-−]")
_BOTH_ENDS = re.compile(rf"([-−]?{_NUMBER}) ?(?:/|to|[-–]|\.\.+|(?=\+)) ?(\+?{_NUMBER})")
_COST = re.compile(rf"\b(?:{COST_WORDS}|{TOTAL_WORDS}|budget|spend)\b")
_BASES = {"amount": "", "factor": " times its value", "share": " as a share of it"}
_FARTHEST = math.log(4)
"""A column that does not say what it estimates belongs to one whose numbers are this near to its own."""


@dataclass(frozen=True)
class _End:
    values: ColumnValues
    side: Side
    factor: float = 1.0
    """What turns its numbers into those of the column that it estimates."""
    basis: Literal["amount", "factor", "share"] = "amount"
    """Its numbers may also multiply the most likely value, or be a share of it to add or take off."""

    def convert(self) -> None:
        self.values.scale(Decimal(repr(self.factor)).normalize())
        self.values.fill_blanks({"factor": "1", "share": "0"}.get(self.basis, ""))

    def amount(self, own: float, likely: float) -> float:
        gap = abs(own * likely)
        beside = likely + gap if self.side == "high" else likely - gap
        return {"amount": own, "factor": own * likely}.get(self.basis, beside)

    def formula(self, target: str) -> str:
        own, likely, sign = spell(self.values.name), spell(target), "+" if self.side == "high" else "-"
        share = f"{likely} {sign} abs({own}*{likely})"
        return {"amount": own, "factor": f"{own}*{likely}"}.get(self.basis, share)


Ranges = dict[ColumnValues, dict[Side, _End]]


def with_ends_apart(table: Table, answers: Answers) -> Table:
    """A column such as ±20%, or -10% / +40%, gets one for its lows and one for its highs."""
    targets = {"", *(subject(c.title) for c in table.columns if c.header.role in SENSES)}
    for column in (c for c in table.columns if not c.hidden and role_key(c.name) not in answers):
        found = [bool(_ends(column, cell)) for cell in sample(table, column)]
        if 2 * sum(found) <= len(found) or not (subject(column.title) in targets or is_of_cost(column.title)):
            continue
        start, ends = 1 + max(c.index for c in table.columns), [_ends(column, c) for c in table.cells(column)]
        mark = " ±" if any(pair and pair[0] == f"-{pair[1]}" for pair in ends) else ""
        stem = _PLUS_MINUS.sub("", column.title).strip()
        titles = [f"{stem}{mark} {side}".strip() for side in _SIDES]
        added = (
            Column(start + k, replace(read_header(text), role=None), text) for k, text in enumerate(titles)
        )
        rows = (
            replace(row, cells=row.cells | dict(enumerate(pair or [row.text(column.index)] * 2, start)))
            for row, pair in zip(table.rows, ends, strict=True)
        )
        kept = (
            replace(c, header=replace(c.header, role="note")) if c == column else c for c in table.columns
        )
        table = replace(table, columns=(*kept, *added), rows=tuple(rows))
    return table


def _ends(column: Column, cell: Cell) -> tuple[str, ...]:
    text = str(cell).strip()
    if isinstance(cell, Stored) and cell.kind == "number" and cell.format.is_percent:
        text = f"{number_text(Decimal(cell.text).scaleb(2))}%"
    is_headed = says(column, _SPREAD)
    if (both := _BOTH_ENDS.fullmatch(text)) and (is_headed or (text[0] in "-−" and "%" in text)):
        return both.groups()
    bare = _PLUS_MINUS.sub("", text, 1).strip() if _PLUS_MINUS.match(text) else text
    is_either = bare != text or _PLUS_MINUS.search(column.title) or (is_headed and "%" in text + column.title)
    return (f"-{bare}", bare) if is_either and re.fullmatch(_NUMBER, bare) else ()


def _words(title: str) -> str:
    """Cost -% and Cost +% are ends too."""
    return bare_words(re.sub(r"\+%", " high ", re.sub(r"(?<![/+])[-−]%", " low ", title)))


def is_end(title: str) -> bool:
    """Whether a header names one end of a range, as Cost low and Capex (P90) do."""
    return _END.search(_words(title)) is not None


def is_likely(title: str) -> bool:
    """Whether a header names the middle of a range, as Capex mode does."""
    return re.search(r"\b(?:likely|central|expected|mid|mode|p ?50)\b", bare_words(title)) is not None


def subject(title: str) -> str:
    """What is estimated: "npv" for both NPV (P50) and Worst-case NPV."""
    unit = read_header(title).unit
    words = _words(title.replace(unit, " ") if is_unit(unit) else title)
    return " ".join(_FILLER.sub(" ", _END.sub(" ", words)).split())


def is_of_cost(title: str) -> bool:
    return _COST.search(subject(title)) is not None and read_header(subject(title)).role in ("cost", None)


def find_ranges(model: list[ColumnValues], inquiry: Inquiry) -> Ranges:
    """Ends take their column's scale and sign. Of several lows, the lowest counts."""
    targets = [values for values in model if values.role in (*COST_ROLES, *SENSES) and not values.is_rated]
    given = [values for values in model if values.role == "range" and any(values.texts)]
    ends = [values for values in given if is_end(values.title) or not is_likely(values.title)]
    common = _target_of_all([values for values in ends if not subject(values.title)], targets, inquiry)
    ranges: Ranges = {}
    owners = {values: _named_target(values, targets) if subject(values.title) else common for values in ends}
    for each in targets:
        own = [v for v in ends if owners[v] is each and (each.role in COST_ROLES or "±" in v.title)]
        _settle_differences(own, each, inquiry)
    for values, target in owners.items():
        if target is None or _is_contradicted(end := _end(values, target), target):
            inquiry.notes.append(f'"{values.title}" is not used: it is the range of no cost or criterion.')
            continue
        sides = ranges.setdefault(target, {})
        if end.side not in sides or _distance(end, target) > _distance(sides[end.side], target):
            sides[end.side] = end
    for target, sides in ranges.items():
        reach = " and ".join(
            f'as {end.side} as "{end.values.title}"{_BASES[end.basis]}' for end in sides.values()
        )
        tails = {side: _tail(end.values.title) for side, end in sides.items()}
        for end in sides.values():
            end.convert()
        for mode in (values for values in given if values not in ends):
            if (_named_target(mode, targets) if subject(mode.title) else common) is target:
                _multiply(target, mode, sides, inquiry)
        if any(tails.values()):
            reach += ", and beyond a percentile as often as that says"
            ranges[target] = sides = _widened(target, sides, tails, model)
        inquiry.notes.append(f'"{target.name}" is uncertain: it may be {reach}.')
    return ranges


def with_ranges(draft: Draft, ranges: Ranges) -> Draft:
    entries = (
        DraftUncertainty(target.name, **{str(side): end.formula(target.name) for side, end in sides.items()})
        for target, sides in ranges.items()
    )
    return replace(draft, uncertainty=tuple(entries))


def with_correlation(draft: Draft, typed: str) -> Draft:
    if not draft.uncertainty:
        raise ProblemError(Mistake("No column is uncertain.", "Give a column a low and a high."))
    return replace(draft, uncertainty=tuple(replace(entry, correlation=typed) for entry in draft.uncertainty))


def _multiply(target: ColumnValues, mode: ColumnValues, sides: dict[Side, _End], inquiry: Inquiry) -> None:
    """By a most likely factor. Ends that go by the value before it stay where they are."""
    factors = [number or Decimal(1) for number in mode.numbers()]
    if set(factors) == {1}:
        return
    for row, factor in enumerate(factors):
        target.multiply(row, factor)
    for side, end in [(side, end) for side, end in sides.items() if end.basis != "amount"]:
        for row, factor in enumerate(factors):
            if (own := end.values.number(row)) is not None:
                end.values.texts[row] = f"{end.amount(float(own), 1) / float(factor):.14g}"
        sides[side] = replace(end, basis="factor")
    inquiry.notes.append(f'"{target.title}" was multiplied by "{mode.title}", to its most likely value.')


def _settle_differences(ends: Sequence[ColumnValues], cost: ColumnValues, inquiry: Inquiry) -> None:
    """A low of -10 and a high of 30, with no sign of percent, are differences in one unit or another."""
    signs = {median([own for own, _ in _pairs(_End(values, "high"), cost)] or [0]) < -1 for values in ends}
    is_either = any("±" in values.title for values in ends)
    if (len(signs) < 2 and not is_either) or any(values.is_percent or "%" in values.title for values in ends):
        return
    text = f'{quoted(values.title for values in ends)} are differences from "{cost.title}". In what?'
    is_percent = inquiry.choose("differences", text, {"percent": "Percent", "money": "Money"}) != "money"
    for values in ends:
        values.is_percent = is_percent
        if is_percent:
            values.scale(Decimal("0.01"))
        else:
            values.texts = [
                own and added([sum_of(x), own]) for own, x in zip(values.texts, cost.texts, strict=True)
            ]


def _named_target(values: ColumnValues, targets: Sequence[ColumnValues]) -> ColumnValues | None:
    named = [t for t in targets if subject(values.title) in (subject(t.title), subject(t.name))]
    costs = [target for target in targets if target.role in COST_ROLES and is_of_cost(values.title)]
    return next(iter(named or (costs if len(costs) == 1 else [])), None)


def _target_of_all(
    ends: Sequence[ColumnValues], targets: Sequence[ColumnValues], inquiry: Inquiry
) -> ColumnValues | None:
    """A bare Low and High belong together, to a column that lies between them."""
    is_either = any("±" in values.title for values in ends)

    def fits(target: ColumnValues) -> bool:
        own = (_end(values, target) for values in ends)
        return is_either or all(
            _distance(e, target) < _FARTHEST and not _is_contradicted(e, target) for e in own
        )

    def strays(target: ColumnValues) -> int:
        return sum(gap < 0 for values in ends if not is_either for gap in _gaps(_end(values, target), target))

    fitting = [target for target in targets if ends and fits(target)]
    best = {target.name: target for target in fitting if strays(target) == min(map(strays, fitting))}
    if len(best) < 2:
        return next(iter(best.values()), None)
    text = f"{quoted(values.title for values in ends)} could be the range of several columns. Of which?"
    return best.get(inquiry.choose("range", text, {name: t.title for name, t in best.items()}) or "")


def _end(values: ColumnValues, target: ColumnValues) -> _End:
    words = _words(values.title)
    said = [side for side, known in _SIDES.items() if re.search(rf"\b(?:{known})\b", words)]
    pairs = [pair for pair in _pairs(_End(values, "high"), target) if all(pair)] or [(1, 1)]
    usual, ratio = median(own for own, _ in pairs), median(own / likely for own, likely in pairs)
    has_scale = bool(unit_power(values.unit))
    # A cost is never a tenth of its estimate, but a benefit may well be near 0.
    is_near_one = 0.5 < usual < 2 and usual != 1 and abs(ratio) < (0.5 if target.role in COST_ROLES else 0.1)
    is_small = not has_scale and (
        is_near_one or (target.role in COST_ROLES and abs(usual) < 5 and abs(ratio) < 0.1)
    )
    if values.is_percent or "%" in values.title or is_small:
        factor = 0.01 if abs(usual) >= 2 and "%" in values.title and not values.is_percent else 1.0
        # A low of 90% or a high of 1.4 multiplies. A low of 10% or a high of 40% is a difference.
        is_factor = usual * factor > (0.5 if said == ["low"] else 1) or (not said and usual * factor > 0.5)
        side: Side = said[0] if said else "low" if usual * factor < is_factor else "high"
        return _End(values, side, factor, "factor" if is_factor else "share")
    scale = 10.0 ** (unit_power(values.unit) - unit_power(target.unit) if has_scale else 0)
    # Where the outlays were negative, so are their estimates.
    end = _End(values, "high", -scale if target.role in COST_ROLES and ratio < 0 else scale)
    if said and end.factor > 0:
        return replace(end, side=said[0])
    gaps = _gaps(end, target)
    return replace(end, side="low") if sum(g < 0 for g in gaps) > sum(g > 0 for g in gaps) else end


def _tail(title: str) -> float:
    """The chance of a value beyond a percentile such as P90, and 0 for any other end."""
    match = re.search(r"\b(?:p ?|(?=\w+ percentile))(\d\d?)(?:th)?\b", bare_words(title))
    return min(int(match[1]), 100 - int(match[1])) / 100 if match else 0


def _widened(
    target: ColumnValues, sides: Mapping[Side, _End], tails: Mapping[Side, float], model: list[ColumnValues]
) -> dict[Side, _End]:
    """New columns with the ends of the triangle that has these percentiles.

    A triangle of width w that reaches x from its peak has (x - d)² / (w x) of its area farther out than d.
    """
    wide = {}
    for side in sides:
        name = unused_name(f"{target.name} {side}est", [values.name for values in model], " ")
        wide[side] = ColumnValues(list(sides[side].values.texts), role="range", name=name, title=name)
    for row, text in enumerate(target.texts):
        if isinstance(likely := number_or_formula(sum_of(text)), str):
            continue
        own = {side: end.values.number(row) for side, end in sides.items()}
        gaps = {s: sides[s].amount(float(x), likely) - likely for s, x in own.items() if x is not None}
        reach = {side: abs(gap) for side, gap in gaps.items()}
        for _ in range(60):
            width = sum(reach.values())
            reach = {side: abs(gaps[side]) + math.sqrt(tails[side] * width * x) for side, x in reach.items()}
        for side, gap in gaps.items():
            away = math.copysign(reach[side], gap or (1 if side == "high" else -1))
            wide[side].texts[row] = number_text(Decimal(f"{likely + away:.9g}"))
    model += wide.values()
    return {side: _End(values, side) for side, values in wide.items()}


def _gaps(end: _End, target: ColumnValues) -> list[float]:
    return [own - likely if end.side == "high" else likely - own for own, likely in _pairs(end, target)]


def _is_contradicted(end: _End, target: ColumnValues) -> bool:
    """Max grant is no high estimate if it is mostly below the cost. A few such rows are mistakes."""
    gaps = _gaps(end, target)
    return 2 * sum(gap < 0 for gap in gaps) > len(gaps)


def _pairs(end: _End, target: ColumnValues) -> Iterator[tuple[float, float]]:
    """The estimate and the most likely value, in the rows where both are numbers."""
    for texts in zip(end.values.texts[:200], target.texts, strict=False):
        own, likely = (number_or_formula(sum_of(text)) for text in texts)
        if not isinstance(own, str) and not isinstance(likely, str):
            yield end.amount(own * end.factor, likely), likely


def _distance(end: _End, target: ColumnValues) -> float:
    """The logarithm of the usual factor between the two."""
    ratios = [abs(math.log(own / likely)) for own, likely in _pairs(end, target) if own * likely > 0]
    return median(ratios or [math.inf])

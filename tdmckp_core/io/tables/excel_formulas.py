"""A sheet's own formulas, worked out by our grammar as far as it knows their functions.

That tells which cells a conditional format strikes out, and whether a formula's stored 0 is true.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import Any

from tdmckp_core.errors import ProblemError
from tdmckp_core.formulas.binding import bind
from tdmckp_core.formulas.lowering import Bound, constant
from tdmckp_core.formulas.names import TRUTH_VALUES, fold
from tdmckp_core.formulas.parser import parse_formula
from tdmckp_core.formulas.tree import Call, Name, Node, Number, Text
from tdmckp_core.io.tables.grid import Cell, SheetRow, Stored
from tdmckp_core.io.tables.references import areas, column_index, column_letters

Cells = dict[int, dict[int, Cell]]
"""By row and column."""

_REFERENCE = re.compile(r"(\$?)([A-Z]{1,3})(\$?)(\d{1,7})")
_PIECE = re.compile(r'"[^"]*"|(?<![\w.!])(\$?[A-Z]{1,3}\$?\d{1,7})(:\$?[A-Z]{1,3}\$?\d{1,7})?(?![\w(])')
_MOST_CELLS_IN_AN_AREA = 50
_COMPARISONS = {
    "equal": "{cell}=({0})",
    "notEqual": "{cell}<>({0})",
    "lessThan": "{cell}<({0})",
    "lessThanOrEqual": "{cell}<=({0})",
    "greaterThan": "{cell}>({0})",
    "greaterThanOrEqual": "{cell}>=({0})",
    "between": "AND({cell}>=({0}),{cell}<=({1}))",
    "notBetween": "OR({cell}<({0}),{cell}>({1}))",
}


def drop_placeholders(rows: Sequence[SheetRow]) -> None:
    """Some programs store 0 for a formula, and ask Excel to calculate on opening.

    Where we cannot work a formula out, its 0 is true if the program stored any other result.
    """
    formulas = {
        (row.number, column): cell
        for row in rows
        for column, cell in row.cells.items()
        if isinstance(cell, Stored) and cell.formula is not None and cell.kind != "unsaved"
    }
    zeros = {place: str(cell.formula) for place, cell in formulas.items() if cell.text == "0"}
    cells = {row.number: row.cells for row in rows}
    for (number, column), formula in zeros.items():
        cells[number][column] = Stored("unsaved", f"={formula}", formula)
    for (number, column), formula in zeros.items():
        value = _value(_parsed(formula), cells, 0, 0)
        if len(zeros) < len(formulas) if value is None else abs(value) < 1e-9:
            cells[number][column] = formulas[number, column]


def strike_by_rules(rows: Sequence[SheetRow], formats: Iterable[Any]) -> str:
    """Apply openpyxl's conditional formats. Returns a sentence on the first that cannot be worked out."""
    cells, doubt = {row.number: row.cells for row in rows}, ""
    rules = sorted(
        ((rule, each.sqref) for each in formats for rule in each.rules), key=lambda r: r[0].priority
    )
    while rules and not _strikes(rules[-1][0]):
        rules.pop()
    stopped: set[tuple[int, int]] = set()
    for rule, spans in ((rule, spans) for rule, spans in rules if _strikes(rule) or rule.stopIfTrue):
        first = min(spans.ranges, key=lambda span: (span.min_row, span.min_col))
        formula = _condition(rule, f"{column_letters(first.min_col - 1)}{first.min_row}")
        value_at = cache(partial(_value, _parsed(formula), cells))
        follows_column = any(not fixed for fixed, *_ in _REFERENCE.findall(formula))
        for span in spans.ranges:
            for row in (row for row in rows if span.min_row <= row.number <= span.max_row):
                for column in (column for column in row.cells if span.min_col <= column + 1 <= span.max_col):
                    if rule.type == "containsText":
                        holds: float | None = fold(rule.text or "") in fold(row.text(column))
                    else:
                        right = column + 1 - first.min_col if follows_column else 0
                        holds = value_at(row.number - first.min_row, right)
                    if holds is None:
                        doubt = doubt or f"A conditional format on {spans} may strike out some rows."
                    elif holds and (row.number, column) not in stopped:
                        if _strikes(rule):
                            row.struck.add(column)
                        if rule.stopIfTrue:
                            stopped.add((row.number, column))
    return doubt


def _strikes(rule: Any) -> bool:
    return bool(rule.dxf and rule.dxf.font and rule.dxf.font.strike)


def _condition(rule: Any, cell: str) -> str:
    """The formula for the first cell of its range. Blank for a rule such as "top 10"."""
    if rule.type == "cellIs":
        return _COMPARISONS[rule.operator].format(*rule.formula, cell=cell)
    return str(rule.formula[0]) if rule.formula else ""


def _parsed(formula: str) -> Node | None:
    """Each reference becomes a name."""

    def names(piece: re.Match[str]) -> str:
        if not piece[2]:
            return f"[{piece[1]}]" if piece[1] else piece[0]
        [(rows, columns)] = areas(piece[0])
        fixed = {(match[1], match[3]) for match in _REFERENCE.finditer(piece[0])}
        if len(rows) * len(columns) > _MOST_CELLS_IN_AN_AREA or len(fixed) > 1:
            return piece[0]
        [(left, top)] = fixed
        return ",".join(f"[{left}{column_letters(column)}{top}{row}]" for row in rows for column in columns)

    with suppress(ProblemError):
        return parse_formula(_PIECE.sub(names, formula))
    return None


def _value(formula: Node | None, cells: Cells, down: int, right: int) -> float | None:
    """Of the formula when it is copied so far down and to the right. None where we cannot tell."""

    def filled(node: Node) -> Node:
        if isinstance(node, Name) and (match := _REFERENCE.fullmatch(node.text)):
            column = column_index(match[2]) + (0 if match[1] else right)
            return _constant(cells.get(int(match[4]) + (0 if match[3] else down), {}).get(column))
        if not isinstance(node, Call):
            return node
        parts = tuple(map(filled, node.arguments))
        if node.function in ("=", "<>", "<", "<=", ">", ">=") and Text in map(type, parts):
            return _comparison(node.function, *parts)
        return Call(node.function, parts)

    with suppress(ProblemError):
        result = None if formula is None else bind(filled(formula), _look_up).node
        return result.value if isinstance(result, Number) else None
    return None


def _constant(cell: Cell | None) -> Node:
    if isinstance(cell, Stored):
        return Number(float(cell.text)) if cell.kind == "number" else Name("unknown")
    return Name("blank") if cell is None else Name(cell) if cell in ("TRUE", "FALSE") else Text(cell)


def _comparison(operator: str, left: Node, right: Node) -> Node:
    """As in Excel: a blank is the empty text, stray spaces count, and any text is above any number."""
    sides = [Text("") if side == Name("blank") else side for side in (left, right)]
    if not all(isinstance(side, Text | Number) or side in (Name("TRUE"), Name("FALSE")) for side in sides):
        return Name("unknown")
    keys = [(1, side.value.casefold()) if isinstance(side, Text) else (0, "") for side in sides]
    return Call(operator, tuple(Number(float(key == max(keys))) for key in keys))


def _look_up(name: str) -> Bound:
    if (value := (TRUTH_VALUES | {"blank": 0.0}).get(fold(name))) is None:
        raise ProblemError(f"{name} is unknown.")
    return constant(value)

"""What a column holds, judged from its header and a sample of its cells."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from itertools import islice
from statistics import median

from tdmckp_core.formulas.names import fold
from tdmckp_core.io.tables.grid import Cell, Stored
from tdmckp_core.io.tables.marks import looks_like_formula
from tdmckp_core.io.tables.sums import amount
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.parsing.headers import COST_WORDS, TOTAL_WORDS, Header, bare_words
from tdmckp_core.parsing.numbers import is_dash, number_form
from tdmckp_core.parsing.units import is_unit, money_unit

_SAMPLE = 60
_ID = re.compile(
    r"(?:.* )?(?:id|no|nr|n|num|ref|reference|code|number|key|wbs|kennung|nummer|codigo|codice|numero)|"
    r"pro[jyg]\w+(?:id|nr|no|nummer|code)|(?:id|code|codigo|ref) .*"
)
_CODE = re.compile(r"[a-z]{1,5}[-_ ./]?\d[-\d./]*")
PRICE_WORDS = (
    rf"{COST_WORDS}|budget|price|spend|spending|estimate|request|requested|funding|amount|ask|sought|"
    "betrag|montant|importe"
)
_DESCRIBES = (
    r"wards?|districts?|regions?|zones?|areas?|divisions?|agency|services?|directorates?|programm?e?|portfolio|"
    r"themes?|class|tier|phase|stage|funds?|sources?|eligible|managers?|lead|town|city|county|locations?|route|"
    r"postcode|zip|lat|latitude|lon|long|longitude|age|version"
)
_COUNTS = (
    r"staff|ftes?|people|persons?|crews?|engineers|heads?|headcount|hours|days|weeks|months|years|effort|"
    r"units|qty|quantity|count|number|homes|households|residents|users|customers|pupils|students|beds|seats|"
    r"population|served|traffic|aadt|length|width|size|capacity|volume|weight|km|miles|m2|sq|acres|ha|"
    r"[kmg]wh?|tonnes|tons|points|rating|priority|condition|level|grade|urgency|complexity|readiness|"
    "alignment|severity|criticality|feasibility|importance|quality|safety|equity|support"
)
_PARTS_OF_COST = (
    "land|allowance|fees?|contingenc(?:y|ies)|vat|tax|design|equipment|installation|labou?r|materials|construction|"
    "overheads?|permits?|demolition|acquisition|engineering|escalation|inflation|works"
)


def sample(table: Table, column: Column) -> list[Cell]:
    cells = (row.cells[column.index] for row in table.rows if column.index in row.cells)
    return list(islice(cells, _SAMPLE))


def most(cells: Sequence[Cell], test: Callable[[Cell], bool]) -> bool:
    return bool(cells) and sum(map(test, cells)) >= len(cells) / 2


def holds_numbers(table: Table, column: Column) -> bool:
    """Or formulas, which never use their own column: "Ward 3" under Ward is a text."""
    names = {fold(other.name) for other in table.columns} - {fold(column.name)}

    def is_numeric(cell: Cell) -> bool:
        if isinstance(cell, Stored):
            return cell.kind != "date"
        return number_form(cell) is not None or is_dash(cell) or looks_like_formula(cell, names)

    return most(sample(table, column), is_numeric)


def holds_ids(table: Table, column: Column) -> bool:
    is_headed = column.name.strip().endswith("#") or _ID.fullmatch(bare_words(column.name))
    return bool(is_headed) or most(sample(table, column), lambda cell: bool(_CODE.fullmatch(fold(str(cell)))))


def holds_years(table: Table, column: Column) -> bool:
    is_headed = says(column, "year|yr|fy|start|end|finish|built|installed|due|jahr")
    years = range(1800, 2200) if is_headed else range(2020, 2061)
    return all(amount(cell) in years for cell in sample(table, column) if amount(cell))


def is_ratio(table: Table, column: Column) -> bool:
    """Whether adding the column up over a plan would mean nothing."""
    return column.header.is_ratio or most(sample(table, column), _is_percent)


def is_rank(table: Table, column: Column) -> bool:
    """By its header, or as a score that numbers the projects from 1."""
    if column.header.is_rank:
        return True
    if len(table.rows) < 3 or not says(column, r"priorit\w*" if len(table.rows) < 5 else r"priorit\w*|score"):
        return False
    return set(table.texts(column)) == {str(place + 1) for place in range(len(table.rows))}


def names_price(header: Header) -> bool:
    return re.search(rf"\b(?:{PRICE_WORDS})\b", bare_words(header.name)) is not None


def could_be_cost(column: Column) -> bool:
    role = column.header.role
    return role == "cost" or (role is None and says(column, f"{PRICE_WORDS}|{TOTAL_WORDS}"))


def describes(column: Column) -> bool:
    """Whether the header is that of a label, such as Ward, whatever the cells hold."""
    return re.fullmatch(rf"(?:.* )?(?:{_DESCRIBES})", bare_words(column.name)) is not None


def looks_like_money(table: Table, column: Column, costs: Sequence[Column]) -> bool:
    """By its header or its signs, or as amounts of the costs' size whose header counts nothing else."""
    if is_ratio(table, column) or is_rank(table, column):
        is_share = "%" in column.title or most(sample(table, column), _is_percent)
        return is_share and says(column, _PARTS_OF_COST)
    cells = sample(table, column)
    if money_unit(column.header.text) or most(cells, _has_currency) or says(column, PRICE_WORDS):
        return True
    if (
        says(column, _COUNTS)
        or describes(column)
        or holds_years(table, column)
        or is_unit(column.header.unit)
    ):
        return False
    own = [amount(cell) for cell in cells if amount(cell)] or [0]
    usual = [size for cost in costs for cell in sample(table, cost) if (size := abs(amount(cell)))] or [0]
    # Small whole numbers are a score, unless the costs are such numbers too.
    are_costs_alike = median(usual) <= 20 and all(size == int(size) for size in usual) and max(own) > 1
    is_score = set(own) <= set(range(11)) and not are_costs_alike
    ratio = median(map(abs, own)) / (median(usual) or 1)
    return says(column, _PARTS_OF_COST) or (not is_score and 0.005 < ratio < 20)


def says(column: Column, words: str) -> bool:
    """Whether the header has one of these words, which are a pattern."""
    return re.search(rf"\b(?:{words})\b", bare_words(column.name)) is not None


def _has_currency(cell: Cell) -> bool:
    form = cell.format if isinstance(cell, Stored) else number_form(cell)
    return bool(form and form.currency)


def _is_percent(cell: Cell) -> bool:
    if isinstance(cell, Stored):
        return cell.format.is_percent
    return bool((form := number_form(cell)) and form.percent)

"""Which rows of a sheet head its table, and what they call each column."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from statistics import median_high

from tdmckp_core.io.tables.grid import SheetRow, is_number
from tdmckp_core.parsing.headers import LOOSE, header_score, read_header
from tdmckp_core.parsing.periods import read_period
from tdmckp_core.parsing.units import is_unit

TOP_ROWS = 60
_MOST_HEADER_ROWS = 4
_YEAR_OR_COUNT = re.compile(r"(\d{1,2})|(?:0?\d\d\.)?(20\d\d)(?:\.0|B| ?[$€£]|0[1-9]|1[0-2])?")
_NO_UNIT = re.compile(r"(?i)[(\[]?(?:[-–—]+|n/a|none)[)\]]?")
_UNIT_LABELS = ("unit", "units", "text")


def find_header(rows: Sequence[SheetRow]) -> int | None:
    """The index of the header among the rows; None where the table has none."""
    top = rows[:TOP_ROWS]
    widths = [len(row.cells) for row in top if len(row.cells) > 1]
    if not widths:
        return None
    width = median_high(widths)
    best: tuple[int, int, int] | None = None
    for index, row in enumerate(top):
        if len(row.cells) > 1 and could_be_header(row):
            score = header_score(row.texts)
            is_wide = len(row.cells) >= 0.6 * width or _is_continued(top, index)
            if score > 1 or (is_wide and not _follows_data(top, index)):
                best = max(best or (0, 0, -index), (score, len(row.cells), -index))
        elif (
            best
            and best[0] > 1
            and len(row.cells) >= width
            and (best[1] >= width or _is_continued(top, -best[2]))
        ):
            break
    return None if best is None else -best[2]


def header_texts(rows: Sequence[SheetRow], index: int) -> tuple[dict[int, str], range]:
    """Each column's header, and the rows that make it up: groups, years and units often have their own."""
    first = last = index
    while last - first + 1 < _MOST_HEADER_ROWS and _is_continued(rows, last, rows[index]):
        last += 1
    while first and last - first + 1 < _MOST_HEADER_ROWS and _is_continued(rows, first - 1):
        first -= 1
    texts = _texts(rows[first])
    for upper, lower in zip(rows[first:last], rows[first + 1 : last + 1], strict=True):
        texts = _joined(texts, upper, lower)
    above = rows[first - 1]
    if first and above.number == rows[first].number - 1 and could_be_header(above):
        grouped = _grouped(texts, above)
        return grouped, range(first - (grouped != texts), last + 1)
    return texts, range(first, last + 1)


def could_be_header(row: SheetRow, *, is_lower: bool = False) -> bool:
    """The only numbers in a header count the years."""
    years = set()
    for column, cell in row.cells.items():
        if is_number(cell) and (re.search("[1-9]", text := row.text(column)) or not is_unit(text)):
            if not (year := _YEAR_OR_COUNT.fullmatch(text)):
                return False
            years.add(int(year[1] or year[2]))
    gaps = max(years) - min(years) + 1 - len(years) if years else 0
    if len(years) < 2 or gaps > (min(years) > 2000 and header_score(row.texts) > 0):
        return not years or (len(years) == 1 and min(years) > 2000 and header_score(row.texts) > 1)
    is_headed = is_lower or header_score(row.texts) > 1 or (min(years) == 0 and _heads_names(row.texts[0]))
    return min(years) > 2000 or (min(years) < 2 and is_headed)


def _heads_names(text: str) -> bool:
    return read_header(text).role == "name" and read_header(text).rank < LOOSE


def _texts(row: SheetRow) -> dict[int, str]:
    return {column: row.text(column) for column in row.cells}


def _follows_data(rows: Sequence[SheetRow], index: int) -> bool:
    """A row of words in the midst of a table is a project with mistakes."""
    above = rows[index - 1]
    is_next = index > 0 and above.number == rows[index].number - 1
    return is_next and len(above.cells) >= max(3, len(rows[index].cells))


def _is_continued(rows: Sequence[SheetRow], index: int, main: SheetRow | None = None) -> bool:
    """Whether the next row goes on with this one's headers: it has no name where a project has one."""
    if index + 1 == len(rows):
        return False
    upper, lower = main or rows[index], rows[index + 1]
    names = [column for column in upper.cells if read_header(upper.text(column)).role == "name"]
    first = next(iter(upper.cells))
    if index + 2 < len(rows) and header_score(upper.texts) > 1:
        first = min(first, *rows[index + 2].cells)  # The names may have no header.

    def is_nameless(column: int) -> bool:
        below = lower.text(column)
        return below.casefold() in ("", *_UNIT_LABELS) or all(map(_heads_names, (below, upper.text(column))))

    return (
        lower.number == rows[index].number + 1
        and len(upper.cells) > 1
        and all(map(is_nameless, {first, *names[:1]}))
        and (could_be_header(lower, is_lower=True) or all(map(is_unit, lower.texts)))
        and could_be_header(upper)
    )


def _groups(texts: Mapping[int, str], row: SheetRow, columns: Sequence[int]) -> dict[int, str]:
    """The text over each column. It reaches as far as its merged cell, or else up to the next text."""
    groups, group, reach = {}, "", None
    for column in sorted({*texts, *columns}):
        if column in texts:
            group, reach = texts[column], row.merges.get(column)
        groups[column] = group if column in texts or reach is None or column in reach.columns else ""
    return groups


def _under(group: str, text: str) -> str:
    """Under Cost, 1 is the first year."""
    is_count = text.isdigit() and len(text) < 3 and not read_period(f"{group} {text}")
    return f"{group} {'year ' if is_count else ''}{text}".strip() if group else text


def _says_less(below: str, group: str) -> bool:
    return read_header(below).is_vague and read_header(group).role not in (None, read_header(below).role)


def _is_part(below: str, group: str) -> bool:
    part = read_header(below)
    return read_header(group).role == "cost" and not (
        part.role or part.period or is_unit(below.strip("()[]"))
    )


def _joined(above: Mapping[int, str], upper: SheetRow, lower: SheetRow) -> dict[int, str]:
    said = {column: text for column, text in _texts(lower).items() if not _NO_UNIT.fullmatch(text)}
    all_units = 2 * sum(is_unit(text.strip("()[]")) for text in said.values()) >= len(said)
    counts, groups, texts = Counter(said.values()), _groups(above, upper, list(said)), {}
    # Under Cost, Capital beside Equipment is no more the cost than Equipment is.
    in_parts = {groups[column] for column, text in said.items() if _is_part(text, groups[column])}
    for column, group in groups.items():
        below = said.get(column, "")
        is_plain = header_score([below]) and not _says_less(below, group) and counts[below] == 1
        is_own_unit = all_units and below and column in above
        if is_own_unit or is_unit(below.strip("()[]")) or below.casefold() in _UNIT_LABELS:
            texts[column] = f"{group} ({below.strip('()[]')})"
        elif below == group or (is_plain and (group not in in_parts or read_header(below).role != "cost")):
            texts[column] = _with_unit_of(group, below)
        else:
            texts[column] = _under(group, below)
    return texts


def _grouped(texts: Mapping[int, str], above: SheetRow) -> dict[int, str]:
    """A year, a vague header or a repeated one takes its meaning from the row above, if not a title."""
    counts, labels = Counter(texts.values()), _texts(above)
    is_header = header_score(above.texts) > 1
    if min(labels) <= min(texts) and not is_header:
        return dict(texts)
    years = [column for column, text in texts.items() if (p := read_period(text)) and not p.subject]
    over_years = [column for column in labels if column in years]
    if len(over_years) == 1 and not above.merges and all(counts[texts[column]] == 1 for column in years):
        labels[years[0]] = labels.pop(over_years[0])  # It may be centred over them.
    groups, grouped = _groups(labels, above, list(texts)), {}
    for column, text in texts.items():
        is_covered = column in labels or bool(above.merges)
        if column in years or counts[text] > 1 or (is_header and is_covered and read_header(text).is_vague):
            grouped[column] = _under(groups[column], text)
        else:
            grouped[column] = _with_unit_of(groups[column], text) if is_covered else text
    return grouped


def _with_unit_of(group: str, text: str) -> str:
    """Under Financials ($M), Cost is in $M."""
    unit, header = read_header(group).unit, read_header(text)
    return f"{text} ({unit})" if is_unit(unit) and header.is_money and not header.unit else text

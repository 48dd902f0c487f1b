"""Where a table ends, on a sheet that holds others below or beside it, and what its merged cells cover."""

from __future__ import annotations

import re
from bisect import bisect
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby, pairwise, takewhile

from tdmckp_core.formulas.names import fold
from tdmckp_core.io.tables.grid import SheetRow, is_number
from tdmckp_core.io.tables.header_row import TOP_ROWS, could_be_header
from tdmckp_core.io.tables.marks import looks_like_formula
from tdmckp_core.parsing.headers import RULES, bare_words, header_score, read_header
from tdmckp_core.parsing.limits import MAX_COLUMNS

_PLACEHOLDER = re.compile(r"|tb[acd]|n a|na|none|nil|unknown|pending|to be .*|not .*|see .*|k a")
_OTHER_HEADER = re.compile(
    r"resources?|available|limits?|capacity|constraints?|assumptions?|parameters?|settings?|inputs?|values?|"
    r"scenarios?|summary|funding|funds?|sources?|units?|year|department|budget|used|count|"
    r"ressourcen?|verfugbar|annahmen?|wert|ressources?|disponible|valeur|recursos?|valor"
)


def body(rows: Sequence[SheetRow], header: SheetRow, beside: set[int]) -> list[SheetRow]:
    """The rows under the header, each with the cells that a reader would take for its own."""
    own = [cut for row in rows if (cut := without(row, beside)).cells]
    return list(_in_header_order(_with_merged_cells(own), header))


def _with_merged_cells(rows: Sequence[SheetRow]) -> list[SheetRow]:
    """A cell that is merged down a column holds for each row that it covers."""
    by_number = {row.number: row for row in rows}

    def filled(row: SheetRow) -> SheetRow:
        tops = {column: by_number.get(merge.rows.start) for column, merge in row.merges.items()}
        shared = {column: top.cells[column] for column, top in tops.items() if top and column in top.cells}
        return replace(row, cells=dict(sorted((row.cells | shared).items()))) if shared else row

    return [filled(row) for row in rows]


def with_sections(
    rows: tuple[SheetRow, ...], headers: dict[int, str], headings: Mapping[int, str]
) -> tuple[tuple[SheetRow, ...], dict[int, str]]:
    """Headings among the projects become a column, so that group rules and reports can use them."""
    numbers = sorted(headings)
    own = [headings[numbers[k - 1]] if (k := bisect(numbers, row.number)) else "" for row in rows]
    if len(set(own)) < 2 or not headers or len(headers) >= MAX_COLUMNS:
        return rows, headers
    column = max(*headers, *(max(row.cells) for row in rows)) + 1
    pairs = zip(rows, own, strict=True)
    rows = tuple(replace(row, cells=row.cells | {column: text}) if text else row for row, text in pairs)
    return rows, headers | {column: "Section"}


def columns_beside(rows: Sequence[SheetRow], headers: Mapping[int, str]) -> set[int]:
    """Those of a list of labels and values that stands beside the table, past an empty column."""
    used = sorted({*headers, *(column for row in rows for column in row.cells)})
    blocks = [[c for _, c in run] for _, run in groupby(enumerate(used), lambda pair: pair[1] - pair[0])]
    main = max(
        blocks, key=lambda block: header_score(headers.get(column, "") for column in block), default=[]
    )

    def rows_in(block: Sequence[int]) -> list[SheetRow]:
        return [row for row in rows if any(column in row.cells for column in block)]

    def is_apart(block: list[int]) -> bool:
        own = rows_in(block)
        roles = {read_header(headers.get(column, "")).role for column in block}
        is_labelled = not any(is_number(row.cells.get(block[0], "")) for row in own)
        has_values = any(is_number(row.cells.get(block[1], "")) for row in own)
        reads_apart = any(_OTHER_HEADER.fullmatch(bare_words(headers.get(c, "inputs"))) for c in block)
        is_unaligned = len(own) < 0.7 * len(rows_in(main)) or any(not rows_in_main(row) for row in own)
        return is_labelled and has_values and reads_apart and is_unaligned and not roles & set(RULES)

    def rows_in_main(row: SheetRow) -> bool:
        return any(column in row.cells for column in main)

    return {c for block in blocks if block is not main and len(block) > 1 and is_apart(block) for c in block}


def without(row: SheetRow, columns: set[int]) -> SheetRow:
    return (
        replace(row, cells={c: cell for c, cell in row.cells.items() if c not in columns}) if columns else row
    )


def _in_header_order(rows: Sequence[SheetRow], header: SheetRow) -> Iterator[SheetRow]:
    """Under a header that is repeated with its columns in another order, cells move to their own column."""
    columns = {fold(header.text(column)): column for column in header.cells}
    moves: dict[int, int] = {}
    for row in rows:
        if len(row.cells) == len(header.cells) and {fold(text) for text in row.texts} == columns.keys():
            moves = {
                column: own for column in row.cells if (own := columns[fold(row.text(column))]) != column
            }
            yield replace(row, cells=header.cells)
        elif moves and len(row.cells) > 1:
            cells = {moves.get(column, column): cell for column, cell in row.cells.items()}
            yield replace(
                row, cells=dict(sorted(cells.items())), struck={moves.get(c, c) for c in row.struck}
            )
        else:
            yield row


def rows_of_other_tables(rows: Sequence[SheetRow], header: SheetRow) -> list[SheetRow]:
    """From a header of another kind to the end, or to where the table's own header comes again."""
    others: list[SheetRow] = []
    is_outside = False
    for index, (above, row) in enumerate(pairwise(rows), 1):
        if row.cells == header.cells:
            is_outside = False
        elif not is_outside and _heads_a_table(rows, index, header):
            is_outside = True
            others += [above] if len(above.cells) == 1 and above.number > rows[index - 2].number + 1 else []
        if is_outside:
            others.append(row)
    return others


def _heads_a_table(rows: Sequence[SheetRow], index: int, header: SheetRow) -> bool:
    """Not a project with words or formulas in place of its numbers, which must stay a mistake."""
    above, row = rows[index - 1], rows[index]
    if len(row.cells) < 2 or not could_be_header(row):
        return False
    words = [bare_words(text) for text in row.texts]
    names = {fold(read_header(text).name) for text in header.texts}
    if any(map(_PLACEHOLDER.fullmatch, words)) or any(looks_like_formula(t, set()) for t in row.texts):
        return False
    known = [bool(_OTHER_HEADER.fullmatch(w) or read_header(w).rank < 100 or w in names) for w in words]
    following = enumerate(rows[index + 1 : index + TOP_ROWS], row.number + 1)
    body = [below for _, below in takewhile(lambda pair: pair[1].number == pair[0], following)]
    if not body or len(set(words)) < len(words):
        return False
    if row.number == above.number + 1 and len(above.cells) > 1:
        return all(known)
    has_own_shape = row.cells.keys() != header.cells.keys() and all(
        below.cells.keys() <= {0, *row.cells} for below in body[:2]
    )
    return 2 * sum(known) > len(known) or (has_own_shape and len(body[0].cells) > 1)

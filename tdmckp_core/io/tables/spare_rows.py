"""The rows under a header that are not projects: totals, headings, notes, and what is struck out."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from string import ascii_lowercase

from tdmckp_core.formatting import percent
from tdmckp_core.io.tables.grid import SheetRow, is_number, shortened
from tdmckp_core.io.tables.region import rows_of_other_tables
from tdmckp_core.io.tables.subtotals import (
    STALE,
    find_subtotals,
    group_sums,
    is_nearly_sum,
    outline_sums,
    sum_of_chosen,
)
from tdmckp_core.io.tables.sums import Figures, RowSum, RunningTotals
from tdmckp_core.parsing.headers import SAYS_TOTAL, TOTAL_WORDS, bare_words

_STRUCK_OUT, _SUBTOTAL, OTHER_TABLE = "which is struck out", "a sum of other rows", "another table"
HEADING, _TOTALS = "a heading", "a totals row"
_LIKELY_TOTAL = "taken for a total"
REPORTED = (_STRUCK_OUT, _SUBTOTAL, _LIKELY_TOTAL)
"""Such rows look like projects, so reports say that they were left out."""
_FEW = 3

_ONLY_TOTAL = re.compile(
    rf"(?:(?:grand|overall|portfolio) )?(?:{TOTAL_WORDS})(?: (?:general|costs?|all|(?:all |\d+ )?projects))?|"
    "all projects|average|mean|median|max|maximum|min|minimum|count|mittelwert|moyenne|promedio|"
    "(?:carried|brought) forward|ubertrag"
)
_GRAND_TOTAL = re.compile(rf"(?:grand )?(?!sub|zwischen|sous)(?:{TOTAL_WORDS})(?: general)?")
_ALLOWANCE = re.compile(
    r"^(?:(?:\w+ )?contingency|(?:funding|budget) envelope|inflation|escalation|overheads?|vat|reserves?|"
    r"(?:available )?budget)(?: \d+)*$"
)
_NOTE = re.compile(
    r"[*†]|#(?!\d)|"
    r"\(\d\)|(?:notes?|nb|sources?|quelle|prepared|generated|exported|printed|updated|last updated|"
    r"version|as of|all (?:figures|amounts|values|costs)|confidential|end of|page \d)\b",
    re.IGNORECASE,
)
_PART = re.compile(r"(?:of which|o w|thereof|davon|darunter|dont|di cui|de los cuales|waarvan|w tym|varav) ")
_GUIDE = re.compile(r"(?:criteri\w+ )?weight(?:ing)?s?|gewicht(?:ung)?|pondera[ct]ion|e g .*|example row")
_SETTING = re.compile(
    r"(?:(?:total|annual|capital) )?(?:(?:available|remaining|unspent) ?)?(?:budget|funds|funding|capital)?"
    r"(?: ?(?:available|remaining|left|limit|cap|used|spent))?|(?:discount )?rate|wacc|date|slack|headroom|"
    r"(?:funding|budget|capital) (?:envelope|ceiling|gap)|cumulative(?: total| spend| cost)?|"
    r"(?:net |budget |funding )?(?:surplus|deficit|shortfall|variance)(?: surplus| deficit| shortfall)?|"
    r"(?:over|under) (?:over |under )?(?:budget|spend)|(?:funding|cut off) line|targets?|goals?|limits?"
)


@dataclass
class SortedRows:
    spare: dict[int, str]
    """For the number of each row that is not a project, what it is."""
    doubtful: dict[int, str] = field(default_factory=dict)
    """For those of them that may be projects after all, why they were taken for none."""
    notes: list[str] = field(default_factory=list)
    """On rows that stay projects, but have something of a total about them."""
    oddities: dict[str, tuple[str, str]] = field(default_factory=dict)


def sort_rows(
    rows: Sequence[SheetRow], header: SheetRow, headers: Mapping[int, str], name_column: int | None
) -> SortedRows:
    others = {row.number: OTHER_TABLE for row in rows_of_other_tables(rows, header)}
    own = [row for row in rows if row.number not in others]
    figures = Figures(own, headers)
    struck = {row.number for row in own if _is_struck(row, name_column)}
    # A total may or may not count what was struck out.
    versions = [own, [row for row in own if row.number not in struck]] if struck else [own]
    found = max(
        (
            _by_sums(rows, name_column, figures, _by_label(rows, header, name_column, figures))
            for rows in versions
        ),
        key=lambda found: (len(found.spare.keys() - struck), -len(found.doubtful)),
    )
    for row, why in [*_stale_totals(own, found, name_column, figures), *_below_total(own, found, figures)]:
        found.spare[row.number], found.doubtful[row.number] = _LIKELY_TOTAL, f"{_named(row)} {why}."
    found.spare = dict.fromkeys(struck, _STRUCK_OUT) | found.spare | others
    found.oddities = _counted_twice(own, found.spare, name_column, figures)
    for pattern, what in ((SAYS_TOTAL, "a total"), (_ALLOWANCE, "a part of the budget")):
        labelled = (r for r in own if r.number not in found.spare and pattern.search(_label(r, name_column)))
        found.notes += (f"{_named(row)} was read as a project, not as {what}." for row in islice(labelled, 3))
    return found


def _by_label(
    rows: Sequence[SheetRow], header: SheetRow, name_column: int | None, figures: Figures
) -> dict[int, str]:
    """What a row's own words, shape and formulas show it to be. A row in doubt stays a project."""
    spare: dict[int, str] = {}
    totals: set[int] = set()
    ledger, summing, previous = RunningTotals(figures), set(_with_summing_formulas(rows)), header
    has_sections = sum(len(row.cells) == 1 for row in rows[:-1]) > 1 and len(rows[0].cells) == 1
    last_with_figures = _last(rows, lambda row: _has_figures(row, name_column))

    def is_project(row: SheetRow) -> bool:
        is_total = row.number in summing or _ONLY_TOTAL.fullmatch(_label(row, name_column))
        return len(row.cells) > 2 and _has_figures(row, name_column) and not (is_total or _is_setting(row))

    last_full = _last(rows, is_project)
    for index, row in enumerate(rows):
        is_apart = row.number > previous.number + 1 or previous.number in spare
        is_full, is_last = len(row.cells) >= len(header.cells), index > last_full
        if row.cells == header.cells:
            spare[row.number] = "a repeated header"
        elif index == 0 and _numbers_the_columns(row):
            spare[row.number] = "the numbers of the columns"
        elif _GUIDE.fullmatch(_label(row, name_column)):
            spare[row.number] = "a guide to the columns"
        elif _PART.match(_label(row, name_column)) and index > 0:
            spare[row.number] = "a part of the row above"
        elif (
            row.number in summing
            or (previous.number in spare and row.draws_on(totals))
            or _is_total(row, name_column, ledger, is_full, 0 < index < last_full)
        ):
            spare[row.number] = _TOTALS
            totals.add(row.number)
            ledger.start_section()
        elif _is_rest_of_merge(row, name_column):
            spare[row.number] = "the rest of the row above"
        elif (
            (index > last_with_figures and (is_apart or _reads_as_note(row)))
            or (is_last and (previous.number in spare or row.texts[0].endswith(":")))
            or ((is_last or not is_full) and _is_setting(row))
        ):
            spare[row.number] = "a note"
        elif len(row.cells) == 1 and (has_sections or is_apart or _reads_as_note(row) or _is_banner(row)):
            spare[row.number] = HEADING
            ledger.start_section()
        else:
            ledger.add(row)
        previous = row
    return spare


def _by_sums(
    rows: Sequence[SheetRow], name_column: int | None, figures: Figures, spare: dict[int, str]
) -> SortedRows:
    """With the rows that only their numbers show to be sums."""
    total = _grand_total(rows, spare, name_column)
    found, rows = SortedRows(spare), [row for row in rows if row.number not in spare]
    found.spare |= {row.number: _SUBTOTAL for row in outline_sums(rows, figures)}
    found.spare |= {row.number: _SUBTOTAL for row in group_sums(rows, figures, name_column)}
    if chosen := sum_of_chosen(rows, figures):
        found.spare[chosen.number] = _SUBTOTAL
    # Once the subtotals are gone, a total over them may show.
    for _ in range(2):
        rows = [row for row in rows if row.number not in found.spare]
        sums = find_subtotals(rows, figures, total)
        found.spare |= {
            row.number: _SUBTOTAL for row in (*sums.sure, *(match.row for match in sums.doubtful))
        }
        found.doubtful |= {
            match.row.number: f"{_named(match.row)} {_equals(match)}." for match in sums.doubtful
        }
        if not sums.sure:
            found.notes += (
                f"{_named(m.row)} was read as a project, but {_equals(m)}." for m in sums.unlikely[:3]
            )
            break
    return found


def _counted_twice(
    rows: Sequence[SheetRow], spare: Mapping[int, str], name_column: int | None, figures: Figures
) -> dict[str, tuple[str, str]]:
    total, projects = _grand_total(rows, spare, name_column), [row for row in rows if row.number not in spare]
    if total and (excess := figures.excess(projects, total)) > STALE:
        text = f"{_named(total)} is less than the sum of the projects, which come to {percent(excess)} more."
        return {"stale-total": (f"{text} Is no row counted twice?", "None is: the total is out of date")}
    return {}


def _stale_totals(
    rows: Sequence[SheetRow], found: SortedRows, name_column: int | None, figures: Figures
) -> Iterator[tuple[SheetRow, str]]:
    """Water total, or Total Water among its like. Alone, "Total rewiring" is more likely a project."""
    worded = {row.number: word for row in rows if (word := SAYS_TOTAL.search(_label(row, name_column)))}
    has_like = sum(not _ONLY_TOTAL.fullmatch(word.string) for word in worded.values()) > 1
    section: list[SheetRow] = []
    for row in rows if worded.keys() - found.spare.keys() else ():
        word = worded.get(row.number)
        if row.number in found.spare:
            section = []
        elif word and (word.start() or has_like) and is_nearly_sum(row, section, figures):
            yield row, f"is near the sum of rows {section[0].number} to {section[-1].number}"
            section = []
        else:
            section.append(row)


def _below_total(
    rows: Sequence[SheetRow], found: SortedRows, figures: Figures
) -> Iterator[tuple[SheetRow, str]]:
    """A project may have been added there, but one that outdoes all others is rather last year's plan."""
    totals = [number for number, what in found.spare.items() if what in (_TOTALS, _SUBTOTAL)]
    projects, end = [row for row in rows if row.number not in found.spare], max(totals, default=0)
    above = [figures.of[row.number] for row in projects if row.number < end]
    below = projects[len(above) :]
    if len(below) <= _FEW < len(above):
        largest = [max(map(abs, values)) for values in zip(*above, strict=True)]
        for row in below:
            if any(
                abs(own) > 1.5 * most > 0 for own, most in zip(figures.of[row.number], largest, strict=True)
            ):
                yield row, f"stands below the total in row {end}, and is larger than any project"


def _grand_total(
    rows: Sequence[SheetRow], spare: Mapping[int, str], name_column: int | None
) -> SheetRow | None:
    totals = [row for row in rows if spare.get(row.number) == _TOTALS]
    labels = {row.number: _label(row, name_column) for row in totals}
    whole = [row for row in totals if _GRAND_TOTAL.fullmatch(labels[row.number])]
    return whole[-1] if len(whole) == 1 or (whole and labels[whole[-1].number] == "grand total") else None


def _with_summing_formulas(rows: Sequence[SheetRow]) -> Iterator[int]:
    """Not a running total in every row, nor a project's cost that is added up from lines elsewhere."""
    sums, numbers = {row.number: row.sums_a_column for row in rows}, {row.number for row in rows}
    counts = Counter(column for found in sums.values() for column in found)
    for number, found in sums.items():
        for column, parts in found.items():
            if counts[column] <= 0.6 * len(rows) and (not parts or any(n in numbers for n in parts[:300])):
                yield number


def _is_total(
    row: SheetRow, name_column: int | None, ledger: RunningTotals, is_full: bool, is_inside: bool
) -> bool:
    label, has_name = _label(row, name_column), name_column in row.cells
    if _ONLY_TOTAL.fullmatch(label):
        # Totals are often out of date, so the word is enough, except on a whole row among the others.
        return not (is_full and is_inside) or "sub" in label or ledger.total(row) is not None
    if SAYS_TOTAL.search(label) or (not has_name and (name_column is not None or not is_full)):
        # "Total rewiring" is a project, and its risk may well equal the sum of those above it.
        found = ledger.total(row)
        # Under a project's Bonds, an equal line for Grants is more of its cost.
        is_line = label and not has_name and next(iter(row.cells)) > (name_column or 0)
        return found is not None and not (is_line and len(found.parts) == 1 and not SAYS_TOTAL.search(label))
    return False


def _label(row: SheetRow, name_column: int | None) -> str:
    name = "" if name_column is None else row.text(name_column)
    return bare_words((name or ("" if is_number(next(iter(row.cells.values()))) else row.texts[0]))[:100])


def _is_struck(row: SheetRow, name_column: int | None) -> bool:
    return name_column in row.struck or 2 * len(row.struck) > len(row.cells)


def _is_rest_of_merge(row: SheetRow, name_column: int | None) -> bool:
    shared = {column for column, merge in row.merges.items() if merge.rows.start < row.number}
    return name_column in shared and not any(is_number(row.cells[c]) for c in row.cells.keys() - shared)


def _numbers_the_columns(row: SheetRow) -> bool:
    """As in official forms: 1, 2, 3 or (a), (b), (c) under the headers."""
    marks = [text.strip("()[]").casefold() for text in row.texts]
    counts = [str(number) for number in range(1, len(marks) + 1)]
    return len(marks) > 2 and marks in (counts, list(ascii_lowercase[: len(marks)]))


def _is_banner(row: SheetRow) -> bool:
    return any(len(merge.columns) > 2 for merge in row.merges.values())


def _is_setting(row: SheetRow) -> bool:
    label = bare_words(row.text(next(iter(row.cells)))[:100])
    return bool(label and _SETTING.fullmatch(label)) and sum(not is_number(c) for c in row.cells.values()) < 2


def _last(rows: Sequence[SheetRow], test: Callable[[SheetRow], bool]) -> int:
    return next((index for index in reversed(range(len(rows))) if test(rows[index])), len(rows))


def _has_figures(row: SheetRow, name_column: int | None) -> bool:
    return len(row.cells) > 1 and (
        len(row.cells) > 3
        or any(is_number(cell) for column, cell in row.cells.items() if column != name_column)
    )


def _reads_as_note(row: SheetRow) -> bool:
    text = " ".join(row.texts)
    is_marked = _NOTE.match(text) or row.texts[0].endswith(":") or _is_setting(row)
    return bool(is_marked) or len(text.split()) > 5 or text.endswith(".") or ": " in text


def _named(row: SheetRow) -> str:
    label = next((text for text in row.texts if any(map(str.isalpha, text))), row.texts[0])
    return f'Row {row.number} ("{shortened(label)}")'


def _equals(match: RowSum) -> str:
    first, last = sorted((match.parts[0].number, match.parts[-1].number))
    return f"equals the sum of rows {first} to {last}{'' if match.is_whole else ' in part'}"

"""Which rows are one project, and what it is called."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from tdmckp_core.formatting import count_of
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.tables.cells import clean_name
from tdmckp_core.io.tables.contents import holds_ids, holds_numbers, most, sample, says
from tdmckp_core.io.tables.grid import quoted, shortened
from tdmckp_core.io.tables.questions import Answers, Inquiry, Reading, role_key
from tdmckp_core.io.tables.row_filter import comparison, kept_by
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.parsing.headers import SENSES, TOTAL_WORDS, bare_words
from tdmckp_core.parsing.periods import year_in

_NAMING = (
    r"(?:sub ?)?(?:projects?|programm?e?|schemes?)|(?:teil|unter)?projekt|title|name|site|location|facility|"
    "building|property|school|asset|standort"
)
_FUND = r"funds?|funding|sources?|financing|financed|funded by|paid (?:by|from)|finanzierung\w*|financement"
_FUNDS = re.compile(
    r"\b(?:bonds?|grants?|loans?|reserves?|funds?|cash|debt|borrowing|levy|pay ?go|receipts|contributions?|"
    r"federal|equity|subsidy|kredit|zuschuss|eigenmittel|emprunt|subvention)\b"
)
_VERSION = r"version|scenario|revision|round|edition|iteration|snapshot|fassung"
_VERSIONS = re.compile(
    r"\b(?:request(?:ed)?|recommended|approved|adopted|proposed|draft|final|original|revised|amended|"
    r"submitted|baseline|forecast|actuals?|v\d)\b|^(?:revenue|expense|expenditure|source|use)s?$"
)
_YEAR = r"years?|yr|fy|period|quarter|month|(?:payment|posting) date|\w*jahr|annee|exercice|an+o|jaar"
_NOT_OF_SPENDING = (
    r"start|baujahr|built|install\w*|construct\w*|base|price|end|last|due|earliest|latest|deadline|completion"
)
_OWN_TOTAL = re.compile(rf"(?:\w+ )?(?:{TOTAL_WORDS})(?: \w+)?|all (?:funds|funding|sources|years)")
_MOST_VERSIONS = 6
_Groups = list[list[int]]


def with_lines_completed(table: Table, answers: Answers) -> Table:
    """As in a pivot table, a row with no name may go on from above. This comes before any row is left out."""
    naming = name_columns(table, answers)
    if len(naming) == 1:
        table = _filled_down(table, naming[0])
    if naming and _shared(_keys(table, naming)):
        for parent in (c for c in _labels(table, naming) if c.index < naming[0].index and says(c, _NAMING)):
            table = _filled_down(table, parent)
        table = _without_own_totals(table, naming)
    return table


def _without_own_totals(table: Table, naming: Sequence[Column]) -> Table:
    """Among a project's rows, one for Total or All funds would count its money twice. Its benefits stay."""
    kinds = [table.texts(c) for c in (*_labels(table, naming), *(c for c in table.columns if says(c, _YEAR)))]
    marks = {text for texts in kinds for text in set(texts) if _OWN_TOTAL.fullmatch(bare_words(text[:40]))}
    benefits = [column.index for column in table.columns if column.header.role in SENSES]
    rows, totals = list(table.rows), set[int]()
    for group in _shared(_keys(table, naming)) if marks else ():
        own = [row for row in group if any(texts[row] in marks for texts in kinds)]
        if own and len(own) < len(group):
            totals.update(own)
            whole = {index: cell for index, cell in rows[own[-1]].cells.items() if index in benefits}
            for row in group:
                rows[row] = replace(rows[row], cells=rows[row].cells | whole)
    if not totals:
        return table
    sentence = f"Left out {count_of(len(totals), 'row')} with a project's own total."
    return replace(table, rows=tuple(rows)).only([k for k in range(len(rows)) if k not in totals], sentence)


def with_names(table: Table, inquiry: Inquiry) -> Table:
    """With a name for each row, and the rows of each project where some have several."""
    naming = name_columns(table, inquiry.answers)
    if _shared(_keys(table, naming)):
        table, naming = _one_version(table, naming, inquiry), _with_parents(table, naming, inquiry.answers)
    table = replace(table, naming=tuple(naming), names=tuple(_joined(table, naming)))
    return _with_repeats_settled(table, inquiry) if _shared(_keys(table, naming)) else table


def year_column(table: Table) -> Column | None:
    """One that gives the year of each row's amount."""
    for column in table.columns:
        if says(column, _YEAR) and not says(column, _NOT_OF_SPENDING) and not column.header.period:
            periods = [year_in(text) for text in set(table.texts(column))]
            is_bare = re.fullmatch(
                r"(?:(?:project|plan|budget) )?(?:year|yr|period|jahr)", bare_words(column.name)
            )
            if all(period and (period.is_dated or is_bare) for period in periods):
                return column
    return None


def name_columns(table: Table, answers: Answers) -> list[Column]:
    if given := [column for column in table.columns if answers.get(role_key(column.name)) == "name"]:
        return given
    free = [column for column in table.columns if role_key(column.name) not in answers]
    if headed := [column for column in free if column.header.role == "name" and not column.hidden]:
        return [min(headed, key=lambda column: column.header.rank)]
    is_long = year_column(table) is not None or any(holds_funds(table, column) for column in free)

    def claim(column: Column) -> tuple[int, ...]:
        count = len(set(table.texts(column)) - {""})
        is_distinct = count > len(table.rows) / 2
        fits = is_distinct or says(column, _NAMING) or (is_long and not holds_funds(table, column))
        size = len(table.rows) if is_distinct else count
        return fits, not column.hidden, not holds_ids(table, column), size

    words = [c for c in free if sample(table, c) and (c.header.role == "note" or not holds_numbers(table, c))]
    labels = [column for column in words if column.header.role in (None, "note", "name") or column.hidden]
    best = max(labels or words, key=claim, default=None)
    if best and claim(best)[0]:
        return [best]
    return labels[:2] if labels[1:] and not _shared(_keys(table, labels[:2])) else []


def _labels(table: Table, naming: Sequence[Column]) -> list[Column]:
    """The other columns that could tell rows apart."""
    others = [c for c in table.columns if c not in naming and c.header.role in (None, "note", "name")]
    return [c for c in others if holds_ids(table, c) or says(c, _VERSION) or not holds_numbers(table, c)]


def holds_funds(table: Table, column: Column) -> bool:
    if says(column, _FUND):
        return holds_ids(table, column) or not holds_numbers(table, column)
    return most(sample(table, column), lambda cell: names_a_fund(str(cell)))


def names_a_fund(text: str) -> bool:
    return bool(_FUNDS.search(bare_words(text[:60])))


def _filled_down(table: Table, name: Column) -> Table:
    """A further line of a project takes all but its amounts from above; a programme's project, just names."""
    if all(name.index in row.cells for row in table.rows):
        return table
    rows, labels = list(table.rows), _labels(table, [name])
    own = [column for column in (*labels, *filter(None, [year_column(table)])) if column.index > name.index]
    names = [column.index for column in (name, *labels) if column.index <= name.index]
    shared = [
        column.index
        for column in table.columns
        if (column in labels and not holds_funds(table, column))
        or column.header.role not in (None, "cost", "input")
    ]
    benefits = [column.index for column in table.columns if column.header.role == "maximize"]
    if not benefits and table.texts(name).count("") == 1:
        return table  # Nothing tells one such row from a project whose name was forgotten.
    for k, row in enumerate(rows[1:], 1):
        above, filled = rows[k - 1], [column for column in own if column.index in row.cells]
        if name.index in above.cells and name.index not in row.cells and filled:
            is_line = all(row.text(index) in ("", above.text(index)) for index in benefits)
            is_project = any(says(column, _NAMING) and not holds_funds(table, column) for column in filled)
            carried = names if is_project else [*names, *shared] if is_line else []
            rows[k] = replace(row, cells={i: above.cells[i] for i in carried if i in above.cells} | row.cells)
    return replace(table, rows=tuple(rows))


def _keys(table: Table, columns: Sequence[Column]) -> list[tuple[str, ...]]:
    texts = ([fold(clean_name(text)) for text in table.texts(column)] for column in columns)
    return list(zip(*texts, strict=True))


def _grouped(keys: Iterable[tuple[str, ...]]) -> _Groups:
    """A row with no name is a group of its own."""
    groups: dict[object, list[int]] = {}
    for row, key in enumerate(keys):
        groups.setdefault(key if any(key) else row, []).append(row)
    return list(groups.values())


def _shared(keys: Iterable[tuple[str, ...]]) -> _Groups:
    return [rows for rows in _grouped(keys) if rows[1:]]


def _tell_apart(table: Table, columns: Sequence[Column], groups: _Groups) -> bool:
    keys = _keys(table, columns)
    return bool(columns) and all(len({keys[r] for r in rows if any(keys[r])}) == len(rows) for rows in groups)


def _one_version(table: Table, naming: Sequence[Column], inquiry: Inquiry) -> Table:
    """Where most projects stand once for each value of a column, its values may be versions of the plan."""
    if "rows" in inquiry.answers or inquiry.answers.get("combine") in ("yes", "no"):
        return table
    groups = _shared(_keys(table, naming))
    for column in _labels(table, naming):
        texts = table.texts(column)
        versions = list({fold(text): text for text in texts}.values())
        varied = sum(len(rows) for rows in groups if len({fold(texts[row]) for row in rows}) > 1)
        is_worded = says(column, _VERSION) or most(versions, lambda v: bool(_VERSIONS.search(fold(str(v)))))
        if is_worded and len(versions) <= _MOST_VERSIONS and 2 * varied >= len(texts):
            text = f'Projects stand once for each "{column.title}": {quoted(versions)}. Which rows count?'
            labels = {comparison(column, "=", version): f"Only {version}" for version in versions}
            answer = inquiry.choose(f"rows:{column.name}", text, labels | {"all": "All of them"})
            return kept_by(table, answer or next(iter(labels)), f'of another "{column.title}"')
    return table


def _with_parents(table: Table, naming: list[Column], answers: Answers) -> list[Column]:
    """Roof is a name only together with its building, unless a project's rows repeat its benefit."""
    groups = _shared(_keys(table, naming))
    benefits = [column for column in table.columns if column.header.role == "maximize"]
    values = _keys(table, benefits)
    are_parts = benefits and all(
        len({values[row] for row in rows if any(values[row])}) < 2 for rows in groups
    )
    if are_parts or role_key(naming[0].name) in answers or _id_column(table, naming):
        return naming
    for column in _labels(table, naming):
        is_free = says(column, _NAMING) and role_key(column.name) not in answers and not column.hidden
        is_finer = is_free and len(set(_keys(table, [*naming, column]))) > len(set(_keys(table, naming)))
        if is_finer and not holds_funds(table, column):
            naming = sorted([*naming, column], key=lambda each: each.index)
    return naming


def _joined(table: Table, naming: Sequence[Column]) -> list[str]:
    rows = zip(*map(table.texts, naming), strict=True)
    return [clean_name(": ".join(filter(None, parts))) for parts in rows]


def _id_column(table: Table, naming: Sequence[Column]) -> Column | None:
    """Each of its entries belongs to one name. A project's own ID goes before that of a line."""
    ids = [c for c in _labels(table, naming) if holds_ids(table, c) and not says(c, f"{_FUND}|{_YEAR}")]
    counts = {column: len(set(_keys(table, [column]))) for column in ids}
    pairs = {c: {key if key[0] else ("",) for key in _keys(table, [c, *naming])} for c in ids}
    fitting = (c for c in ids if len(pairs[c]) == counts[c] >= len(set(_keys(table, naming))))
    return min(fitting, key=counts.__getitem__, default=None)


def _with_repeats_settled(table: Table, inquiry: Inquiry) -> Table:
    naming, ids = list(table.naming), _id_column(table, table.naming)
    lines = [c for c in _labels(table, naming) if holds_funds(table, c)]
    lines += filter(None, [year_column(table)])
    by_name, by_id = _keys(table, naming), _keys(table, [*naming, ids] if ids else naming)
    # IDs that repeat are those of projects. Others may only number the lines.
    keys = by_id if _shared(by_id) else by_name
    answer = inquiry.answers.get("combine")
    if answer not in ("yes", "no"):
        if _tell_apart(table, lines, _shared(keys)):
            answer = "yes"
        elif ids and _tell_apart(table, [ids], _shared(by_name)):
            answer = "no"
        elif answer != "mend":
            _ask_about_repeats(table, _shared(keys), lines, inquiry)
            answer = "no"
    if answer == "mend":
        return table
    groups = _grouped(keys) if answer == "yes" else [[row] for row in range(len(keys))]
    if answer == "yes":
        inquiry.notes.append(
            f"Rows that share a name are one project: {len(keys):,} rows make {len(groups):,}. "
            "Their amounts are added up, and a benefit that repeats counts once."
        )
    names = _made_unique(table, groups, [ids] if ids else [], inquiry)
    return replace(table, names=names, projects=tuple(map(tuple, groups)) if answer == "yes" else ())


def _ask_about_repeats(table: Table, groups: _Groups, lines: list[Column], inquiry: Inquiry) -> None:
    first, second = groups[0][:2]
    text = (
        f'{table.places[second]}, project "{shortened(table.names[first], 60)}", column '
        f'"{table.naming[-1].title}": This is a duplicate name: row {table.rows[first].number} has it too.'
    )
    if groups[1:]:
        text += f" In all, {count_of(len(groups), 'name')} repeat."
    readings = [
        Reading("Parts of one project", {"combine": "yes"}),
        Reading("Separate projects", {"combine": "no"}),
        Reading("A mistake, to mend or skip", {"combine": "mend"}, "--skip-bad-rows"),
    ]
    for column in _labels(table, table.naming) if "rows" not in inquiry.answers else ():
        texts = list(dict.fromkeys(table.texts(column)))
        is_common = len(texts) <= 3 and 2 * sum(map(len, groups)) > len(table.rows)
        if is_common and column not in lines and _tell_apart(table, [column, *lines], groups):
            readings += (Reading(f"Only {t} counts", {"rows": comparison(column, "=", t)}) for t in texts)
    inquiry.ask("combine", f"{text} What are rows that share a name?", readings)


def _made_unique(table: Table, groups: _Groups, ids: list[Column], inquiry: Inquiry) -> tuple[str, ...]:
    """Projects of one name get their ID after it, or else a label that differs, or else a count."""
    names, taken, example = list(table.names), Counter(map(fold, table.names)), ""
    labels = [table.texts(column) for column in ids]
    for column in _labels(table, table.naming):
        is_bare = any(text.isdigit() for text in table.texts(column))  # Ward 6 says more than 6.
        labels.append([f"{column.name} {text}" if text and is_bare else text for text in table.texts(column)])
    for namesakes in _shared((fold(names[rows[0]]),) for rows in groups):
        firsts = [groups[k][0] for k in namesakes]
        tags = ([shortened(texts[row]) for row in firsts] for texts in labels)
        distinct = (each for each in tags if len(set(map(fold, each)) - {""}) == len(firsts))
        for k, tag in zip(namesakes, next(distinct, map(str, range(1, len(firsts) + 1))), strict=True):
            example = f"{table.names[groups[k][0]]} ({tag})"
            while taken[fold(example)]:
                example += "'"
            taken[fold(example)] += 1
            for row in groups[k]:
                names[row] = example
    if example:
        inquiry.notes.append(f'Projects that share a name are told apart, as in "{example}".')
    return tuple(names)

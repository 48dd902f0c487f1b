"""A first guess at what each column of a table is for, from its header and its cells."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from statistics import median
from typing import Literal, get_args

from tdmckp_core.draft.cell_text import split_names
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.tables import estimates, years
from tdmckp_core.io.tables.cells import MAY, MUST, NO, NO_RULE, YES
from tdmckp_core.io.tables.contents import (
    could_be_cost,
    holds_ids,
    holds_numbers,
    is_rank,
    is_ratio,
    most,
    names_price,
    sample,
    says,
)
from tdmckp_core.io.tables.flows import find_flows
from tdmckp_core.io.tables.grid import Cell, shown
from tdmckp_core.io.tables.questions import Answers, role_key
from tdmckp_core.io.tables.sums import amount
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.parsing.headers import (
    BEARS_ON_NPV,
    EXCLUSIVE,
    LOOSE,
    RULES,
    SENSES,
    SINGLE_ROLES,
    TIME_RULES,
    TOTAL_WORDS,
    Role,
    bare_words,
)
from tdmckp_core.parsing.periods import LATER_YEARS, OUTSIDE_YEARS, mentions_year, read_period, years_spanned
from tdmckp_core.parsing.units import TIME_UNITS, money_unit

Pace = Literal["years", "sequence", "together"]
"""Whether projects run over several budget years, one at a time, or all together."""

_MOST_GUESSED_CRITERIA = 3


def guess_pace(roles: Sequence[Role]) -> Pace:
    return "years" if "spending" in roles else "sequence" if "duration" in roles else "together"


def guess_roles(
    table: Table, pace: Pace | None = None, *, discounts: bool = False, criteria: Collection[Column] = ()
) -> tuple[Role, ...]:
    """`discounts` says that the table has cash flows, and `criteria` are columns known to be such."""
    plain: dict[Column, Role] = {c: "input" if holds_numbers(table, c) else "note" for c in table.columns}
    roles = {column: _by_header(table, column, plain[column]) for column in table.columns}
    roles |= dict.fromkeys(_ranges(table, plain, criteria), "range")
    for role in (*SINGLE_ROLES, "cost"):
        rivals = [column for column, guessed in roles.items() if guessed == role]
        best = min((column.header.rank for column in rivals), default=0)
        winners = [column for column in rivals if column.header.rank == best]
        # Equally sure costs each get a budget.
        roles |= {c: plain[c] for c in rivals if c not in (winners if role == "cost" else winners[:1])}
    roles |= dict.fromkeys(table.naming, "name")
    roles |= _spending(table, roles, pace, discounts)
    if discounts and (found := find_flows(table)):
        roles |= {column: "input" for column in found.columns if roles[column] in (*SENSES, "duration")}
    if discounts:
        roles |= {c: "input" for c, role in roles.items() if role in SENSES and says(c, BEARS_ON_NPV)}
    if not {"cost", "spending"} & {*roles.values()}:
        roles |= dict.fromkeys(_only_possible_cost(table, roles, criteria), "cost")
    roles |= _whole_for_part(table, roles, criteria)
    if pace != "years" and (pace or "spending" not in roles.values()):
        roles |= {c: plain[c] for c, role in roles.items() if role in ("latest_start", "lag")}
    if sum(role in SENSES for role in roles.values()) > _MOST_GUESSED_CRITERIA:
        roles |= {c: "input" for c, role in roles.items() if role in SENSES}  # They are asked about.
    return tuple(roles.values())


def with_answers(table: Table, guessed: Sequence[Role], answers: Answers) -> tuple[Role, ...]:
    """The guesses, but for the roles that the user gave."""
    given = {
        c: role for c in table.columns for role in get_args(Role) if answers.get(role_key(c.name)) == role
    }
    roles = dict(zip(table.columns, guessed, strict=True))
    taken = set(given.values()).intersection(SINGLE_ROLES)
    roles |= {column: "note" for column, role in roles.items() if role in taken}
    for column in (column for column in table.columns if f"points:{column.name}" in answers):
        roles[column] = "minimize" if column.header.role == "minimize" else "maximize"
    roles |= given
    costs, parts = years.costs_of(roles), [column for column, role in roles.items() if role == "cost_part"]
    if answers.get("costs") == "sum":
        roles |= {column: "cost_part" for run in costs[1:] for column in run.columns}
    elif parts and not costs:
        roles[parts[0]] = "cost"
    return tuple(roles.values())


def id_column(table: Table, roles: Sequence[Role]) -> Column | None:
    """One that tells all projects apart, to which rules often refer."""
    owners = {row: rows[0] for rows in table.projects for row in rows}
    for column, role in zip(table.columns, roles, strict=True):
        if role in ("note", "input", "skip") and holds_ids(table, column):
            ids = {(fold(shown(c)), owners.get(row, row)) for row, c in enumerate(table.cells(column)) if c}
            if len({key for key, _ in ids}) == len(ids) > len(table.projects or table.rows) / 2:
                return column
    return None


def _by_header(table: Table, column: Column, plain: Role) -> Role:
    header, cells = column.header, sample(table, column)
    role = header.role
    if column.hidden or role == "name":
        return "note" if role in ("name", "note") else plain
    if role == "excludes" and cells and _holds_groups(table, column):
        return "exclusive_group"
    if role in (None, "note") and _says_mandatory(table, column):
        return "mandatory"
    if role is not None and (role == "note" or header.rank == 0) and role != "exclusive_group":
        return role
    if not cells:
        return "note"
    if role == "exclusive_group" or (role is None and re.search(EXCLUSIVE, bare_words(header.name))):
        if _holds_groups(table, column):
            return "exclusive_group"
        return "excludes" if _names_projects(table, cells) else plain
    if role in RULES:
        return role if _fits_rule(table, role, cells, plain) else plain
    if role in ("cost", "duration") and header.rank < LOOSE:
        return role
    if role == "duration" and most(cells, lambda cell: bool(re.search(rf"\d *{TIME_UNITS}", str(cell)))):
        return role
    if plain == "note" or (role in (*SENSES, "cost") and is_ratio(table, column)):
        return plain
    if role in SENSES and is_rank(table, column):
        return plain
    return role or plain


def _ranges(table: Table, plain: dict[Column, Role], criteria: Collection[Column]) -> list[Column]:
    """Lows and highs, where the table also has the most likely value."""
    numeric = [c for c in table.columns if plain[c] == "input" and not c.hidden]
    ends = [
        column
        for column in numeric
        if estimates.is_end(column.title) and column not in criteria and not column.header.period
    ]
    likely = [column for column in numeric if column not in ends and not is_ratio(table, column)]
    subjects = {"", *(estimates.subject(column.title) for column in likely)}
    has_cost = any(names_price(column.header) or column.header.period for column in likely)
    modes = [c for c in likely if ends and any(_multiplies(table, c, other) for other in likely)]
    return [
        column
        for column in (*ends, *modes)
        if estimates.subject(column.title) in subjects or (has_cost and estimates.is_of_cost(column.title))
    ]


def _multiplies(table: Table, mode: Column, base: Column) -> bool:
    """Whether the first holds the most likely factor on the second, as a Capex mode of 1.1 does."""
    is_its = estimates.subject(mode.title) in ("", estimates.subject(base.title))
    if not estimates.is_likely(mode.title) or not (
        is_its or (base.header.period and names_price(mode.header))
    ):
        return False
    factors, amounts = ([abs(amount(cell, ".")) for cell in sample(table, c)] for c in (mode, base))
    return all(0.5 < factor < 2 for factor in factors) and median(amounts) > 2 * median(factors)


def _spending(
    table: Table, roles: dict[Column, Role], pace: Pace | None, discounts: bool
) -> dict[Column, Role]:
    """What columns by year change. Beside a single cost, they may as well be what a project earns."""
    runs = [run for run in years.spending_candidates(table) if not (discounts and run.as_flows)]
    every = [(discounts and run.as_flows) or run for run in years.year_columns(table)]
    yearly = {column for run in every for column in run.columns}
    costs = [column for column, role in roles.items() if role == "cost" and column not in yearly]
    whole = [c for c in costs if c.header.rank < LOOSE or not _is_for_other_years(table, c, runs)]
    changes: dict[Column, Role] = {c: "input" for c in yearly if roles[c] in ("cost", "note")}
    is_plain = runs and (runs[0].is_cost or any(years.adds_up_to(table, runs[0], cost) for cost in whole))
    # Beside a cost, FTE 2027 and FTE 2028 are not what a project spends.
    is_money = runs and (is_plain or not runs[0].subject or any(map(could_be_cost, runs[0].columns)))
    if runs and (not whole or (pace == "years" and is_money) or (pace is None and is_plain)):
        changes.update(dict.fromkeys(costs, "input"))
        changes.update({column: "spending" for run in runs for column in run.columns})
        changes |= _other_years(table, runs[0], pace) if len(runs) == 1 else {}
    elif not whole and (flows := years.cash_flows(table)) and years.opens_with_outlay(table, flows):
        changes.update(dict.fromkeys(costs, "input"))
        changes[flows.columns[0]] = "cost"
    return changes


def _other_years(table: Table, run: years.YearColumns, pace: Pace | None) -> dict[Column, Role]:
    """A total shows which years make the cost. Without one, a single budget also pays for later years."""
    last = run.columns[-1].header.period

    def is_later(column: Column) -> bool:
        span = years_spanned(column.title, is_dated=run.is_dated)
        return bool(LATER_YEARS.search(column.title) or (span and last and span.start == last.number + 1))

    counted = years.as_total_confirms(table, run)
    if counted is None:
        counted = [*run.columns, *(c for c in years.beside_years(table, run) if is_later(c) and not c.hidden)]
    # With a limit for each year, it would be a guess in which years such money is spent.
    parts = [c for c in counted if c not in run.columns and (c.header.period or pace != "years")]
    return {**{c: "input" for c in run.columns if c not in counted}, **dict.fromkeys(parts, "cost_part")}


def _is_for_other_years(table: Table, cost: Column, runs: Sequence[years.YearColumns]) -> bool:
    """As Capex beyond is, or Capex 2030-34 after Capex 2028 and Capex 2029."""
    if OUTSIDE_YEARS.search(cost.header.name):
        return True
    is_alike = runs and runs[0].is_cost and mentions_year(cost.header.name)
    return bool(is_alike) and not years.adds_up_to(table, runs[0], cost)


def _only_possible_cost(
    table: Table, roles: dict[Column, Role], criteria: Collection[Column]
) -> list[Column]:
    """Where no header plainly says cost: the column with the best claim, if only one has it."""
    yearly = {column for run in years.year_columns(table) for column in run.columns}

    def claim(column: Column) -> int:
        is_taken = column in criteria or column in yearly or roles[column] != "input"
        if is_taken or is_ratio(table, column) or is_rank(table, column):
            return 0
        if column.hidden:
            return 3 if column.header.role == "cost" else 0
        if names_price(column.header):
            return 4 if column.header.role != "input" else 3
        if says(column, TOTAL_WORDS) or money_unit(column.header.text):
            return 2
        is_flag = {*table.texts(column)} <= {"", "0", "1"}
        return int(bool(column.header.text) and not is_flag and not holds_ids(table, column) and not yearly)

    claims = {column: claim(column) for column in table.columns}
    best = [column for column, strength in claims.items() if strength == max(claims.values()) > 0]
    return best if len(best) == 1 else []


def _whole_for_part(
    table: Table, roles: dict[Column, Role], criteria: Collection[Column]
) -> dict[Column, Role]:
    """Beside Design and Construction cost, or Quantity and Price, the cost is their Total."""
    parts = [column for column, role in roles.items() if role == "cost"]
    for total, role in roles.items() if parts and all(p.header.rank >= LOOSE for p in parts) else ():
        is_total = role == "input" or (role == "cost" and says(total, TOTAL_WORDS))
        is_free = is_total and total not in criteria and not total.hidden and could_be_cost(total)
        others = [part for part in parts if part != total] if is_free else []
        if others and all(years.is_part_of(table, part, total) for part in others):
            return {**dict.fromkeys(parts, "input"), total: "cost"}
    return {}


def _fits_rule(table: Table, role: Role, cells: Sequence[Cell], plain: Role) -> bool:
    """A column headed Committed may hold money, and one headed Dependencies, prose."""
    if role == "mandatory":
        is_money = plain == "input" and any(amount(cell) > 3 for cell in cells)
        return not is_money and most(cells, lambda cell: fold(str(cell)) in YES | NO | NO_RULE | {"0", "1"})
    if role in ("requires", "excludes"):
        return _names_projects(table, cells)
    is_years = role in TIME_RULES and most(cells, lambda c: isinstance(c, str) and bool(read_period(c)))
    return plain == "input" or role == "max_runs" or is_years


def _says_mandatory(table: Table, column: Column) -> bool:
    """Under any header, such as Type: each cell is Mandatory or its opposite."""
    said = {fold(str(cell)) for cell in sample(table, column)}
    return bool(said & MUST) and said <= MUST | MAY | NO_RULE


def _labels(table: Table) -> list[Column]:
    return [column for column in table.columns if column.header.role in ("name", "note", None)][:4]


def _names_projects(table: Table, cells: Sequence[Cell]) -> bool:
    columns = (column for column in _labels(table) if not re.search(EXCLUSIVE, bare_words(column.name)))
    known = {fold(text) for column in columns for text in table.texts(column)}
    return any(fold(name) in known for cell in cells for name in split_names(str(cell), known))


def _holds_groups(table: Table, column: Column) -> bool:
    """Labels that projects share. Where they are also names or IDs, one project then carries its own."""
    texts = [fold(text) for text in table.texts(column)]
    counts = Counter(text for text in texts if text not in NO_RULE)
    if column.header.role == "exclusive_group" and column.header.rank >= LOOSE:
        return True
    # Under Mutually exclusive, a 1 in two rows is their group, though some project may be number 1.
    is_shared = min(counts.values(), default=0) > 1 and all(map(str.isdigit, counts))
    if is_shared and column.header.rank and says(column, rf"^(?:mutually )?{EXCLUSIVE}$"):
        return True
    for other in _labels(table):
        if other.header.role == "name" or holds_ids(table, other):
            names = [fold(text) for text in table.texts(other)]
            if any(fold(name) in names for text in counts for name in split_names(text, names)):
                return any(name == text for name, text in zip(names, texts, strict=True) if text)
    return 2 * sum(count for count in counts.values() if count > 1) > counts.total()

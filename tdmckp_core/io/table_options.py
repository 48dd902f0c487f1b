"""A table read as the command line's options say. What the preview would ask is refused, with the option."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import get_args

from tdmckp_core.errors import Mistake, ProblemError, nearest_name
from tdmckp_core.formatting import count_of, listed
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.options import ADD_PERIODS, TableOptions, placed_at, split_limit
from tdmckp_core.io.tables import years
from tdmckp_core.io.tables.budget_years import NO_YEARS
from tdmckp_core.io.tables.cash_flows import NPV, NpvWish, as_rate
from tdmckp_core.io.tables.grid import quoted
from tdmckp_core.io.tables.imported import Imported
from tdmckp_core.io.tables.importing import Choices, dated_years, import_table
from tdmckp_core.io.tables.references import column_letters
from tdmckp_core.io.tables.roles import Pace, guess_roles
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.model.problem import TIME
from tdmckp_core.parsing.headers import LOOSE, SENSES, SINGLE_ROLES, Role, bare_words
from tdmckp_core.parsing.periods import read_span

_PLAIN_ROLES = ("input", "note", "skip")
_OPTION_ROLES = tuple(
    r for r in get_args(Role) if r in (*SINGLE_ROLES, "spending", "range", "exclusive_group", *_PLAIN_ROLES)
)
_Roles = dict[Column, Role]


def import_with_options(table: Table, options: TableOptions, name: str) -> tuple[Imported, TableOptions]:
    """The model, and the options with the model's own name for each column that they name."""
    _refuse_doubts(table, options)
    criteria = {typed: _criterion_column(table, options, typed) for typed in options.senses}
    roles = _guessed(table, options, [column for column in criteria.values() if column])
    limits = [*options.budgets, *options.per_period] or [""]
    costs = {typed: _cost_columns(table, roles, typed, options) for typed, _ in map(split_limit, limits)}
    roles = _assigned(roles, list(costs.values()), criteria, options.senses)
    _refuse_twins(table, roles)
    imported = import_table(table, _choices(table, roles, options), name)

    def own_name(typed: str, column: Column | None) -> str:
        name = imported.names[column.index] if column else typed
        return typed.strip() if options.as_json and fold(typed) == fold(name) else name

    def renamed(texts: Sequence[str]) -> tuple[str, ...]:
        return tuple(
            f"{own_name(typed, costs[typed][0])}={limit}" for typed, limit in map(split_limit, texts)
        )

    made = [NPV] if options.discount_rate and options.senses and NPV not in map(fold, options.senses) else []
    return replace(imported, notes=(*_understanding(table, roles, options), *imported.notes)), replace(
        options,
        budgets=renamed(options.budgets or ("0",) * (not options.per_period)),
        per_period=renamed(options.per_period),
        periods=None,
        maximize=(*made, *(own_name(typed, criteria[typed]) for typed in options.maximize)),
        minimize=tuple(own_name(typed, criteria[typed]) for typed in options.minimize),
    )


def _refuse_doubts(table: Table, options: TableOptions) -> None:
    if table.doubtful and not options.skip_bad_rows:
        remedy = "If it is no project, add --skip-bad-rows. If it is a project, add --keep-row {}."
        raise ProblemError(*(Mistake(why, remedy.format(number)) for number, why in table.doubtful.items()))
    if (options.periods or options.carry_over) and not options.per_period:
        cause = "--periods and --carry-over are for a budget by year."
        raise ProblemError(Mistake(cause, "Add --per-period LIMIT."))


def _criterion_column(table: Table, options: TableOptions, typed: str) -> Column | None:
    """None for a criterion that is no column of the table: the time, an NPV or a cost that is made."""
    if fold(typed) == NPV and options.discount_rate:
        return None
    is_time = fold(typed) == TIME and options.senses[typed] == "min"
    if is_time and (
        options.per_period or "duration" in _corrected(table, guess_roles(table), options).values()
    ):
        return None
    if _named(table, typed) is None and (fold(typed) == "cost" or _run_named(table, typed)):
        return None
    return _find(table, typed, f"--{options.senses[typed]}imize")


def _guessed(table: Table, options: TableOptions, criteria: Sequence[Column]) -> _Roles:
    pace: Pace = "years" if options.per_period else "sequence"
    guessed = guess_roles(table, pace, discounts=bool(options.discount_rate), criteria=criteria)
    return _corrected(table, guessed, options)


def _corrected(table: Table, guessed: Sequence[Role], options: TableOptions) -> _Roles:
    roles = dict(zip(table.columns, guessed, strict=True))
    for text in options.columns:
        header, _, wished = text.rpartition("=")
        if (role := next((r for r in _OPTION_ROLES if r == wished.strip().lower()), None)) is None:
            remedy = f"Write HEADER=ROLE, where the roles are {listed(_OPTION_ROLES)}."
            raise ProblemError(Mistake(f'"{text}" gives no role.', remedy, where="--column"))
        rival = "cost" if role == "spending" else role if role in SINGLE_ROLES else None
        demoted: Role = "input" if rival == "cost" else "note"
        roles |= {column: demoted for column, other in roles.items() if other == rival}
        roles[_find(table, header, "--column")] = role
    return roles


def _cost_columns(table: Table, roles: _Roles, typed: str, options: TableOptions) -> Sequence[Column]:
    """The one column that a budget is on, or its columns by year."""
    found = [years.YearColumns("", (column,)) for column, role in roles.items() if role == "cost"]
    found += years.by_subject(column for column, role in roles.items() if role == "spending")
    column, run = _named(table, typed), _run_named(table, typed)
    if run and (options.per_period or not column):
        return [column for column in run.columns if roles[column] != "skip"] or run.columns
    is_usual = fold(typed) == "cost" and (not column or (options.per_period and roles[column] != "cost"))
    if typed and not (is_usual and len(found) == 1):
        return [_find(table, typed, "--per-period" if options.per_period else "--budget")]
    if len(found) == 1:
        return found[0].columns
    option = "--per-period" if options.per_period else "--budget"
    cause = f"Several columns could be the cost: {listed([run.title for run in found[:30]])}."
    if not found:
        cause = "No cost column was found."
        cause += " An outlay among cash flows is a negative number." if options.discount_rate else ""
    remedy = f"Name it with {option} COLUMN=LIMIT, or each of its parts with --column HEADER=spending."
    raise ProblemError(Mistake(cause, f"{remedy} {_columns_sentence(table)}"))


def _assigned(
    guessed: _Roles,
    costs: Sequence[Sequence[Column]],
    criteria: Mapping[str, Column | None],
    senses: Mapping[str, str],
) -> _Roles:
    """Only what has a budget is a cost, and where criteria are named, none is guessed."""
    unguessed = ("cost", "spending", *(SENSES if senses else ()))
    given: _Roles = {c: "maximize" if senses[t] == "max" else "minimize" for t, c in criteria.items() if c}
    given |= {column: "spending" if columns[1:] else "cost" for columns in costs for column in columns}
    return {
        column: role
        if role == "duration" and column.header.rank < LOOSE
        else given.get(column, "input" if role in unguessed else role)
        for column, role in guessed.items()
    }


def _choices(table: Table, roles: _Roles, options: TableOptions) -> Choices:
    if options.per_period and not options.periods and not dated_years(table, roles.values()):
        raise ProblemError(Mistake(NO_YEARS, ADD_PERIODS))
    with placed_at("--periods"):
        read_span(options.periods or "1")
    with placed_at("--discount-rate"):
        npv = None if options.discount_rate is None else NpvWish(as_rate(options.discount_rate))
    pace: Pace | None = "years" if options.per_period else None
    return Choices(tuple(roles.values()), options.decimal_mark, pace, options.periods or "", npv)


def _understanding(table: Table, roles: _Roles, options: TableOptions) -> Iterator[str]:
    """What stands in for the preview: how the columns were taken."""
    verbs = {"cost": "budget on", "maximize": "maximise", "minimize": "minimise"}
    runs = years.by_subject(column for column, role in roles.items() if role == "spending")
    parts = [
        f'{verbs.get(role, role.replace("_", " ") + " from")} "{column.title}"'
        for column, role in roles.items()
        if role not in (*_PLAIN_ROLES, "spending", "range")
    ]
    parts += (f"budget on {run.title}" for run in runs)
    yield f"Read {count_of(len(table.rows), 'project')}: {', '.join(parts)}."
    if options.per_period:
        return
    if runs:
        yield "For a budget in each year, use --per-period LIMIT."
    elif "duration" not in roles.values():
        yield "No column holds durations, so there is no clock. To name one, add --column HEADER=duration."


def _run_named(table: Table, name: str) -> years.YearColumns | None:
    """Capex names Capex 2027, Capex 2028 and so on."""
    runs = years.year_columns(table) if name.strip() else []
    return next(
        (run for run in runs if run.first and bare_words(run.first.subject) == bare_words(name)), None
    )


def _named(table: Table, name: str) -> Column | None:
    for same in (fold, bare_words) if name.strip() else ():
        for spellings in ([c.name for c in table.columns], [c.header.text for c in table.columns]):
            if len(found := [i for i, text in enumerate(spellings) if same(text) == same(name)]) == 1:
                return table.columns[found[0]]
    return None


def _find(table: Table, name: str, option: str) -> Column:
    if column := _named(table, name):
        return column
    near = nearest_name(name, [column.name for column in table.columns])
    remedy = f'Did you mean "{near}"? ' if near else ""
    cause = f'The table has no column "{name}".'
    raise ProblemError(Mistake(cause, remedy + _columns_sentence(table), where=option))


def _refuse_twins(table: Table, roles: _Roles) -> None:
    """With no preview, taking the first of two columns with one header would be a silent guess."""
    for column, role in roles.items():
        twins = [c for c in table.columns if fold(c.header.text) == fold(column.header.text) and not c.hidden]
        if role not in _PLAIN_ROLES and column.header.text and len(twins) > 1:
            letters = listed([column_letters(twin.index) for twin in twins])
            cause, where = f"Columns {letters} have the same header.", table.sheet.place(table.header_row)
            raise ProblemError(Mistake(cause, "Rename or remove one.", None, column.header.text, where))


def _columns_sentence(table: Table) -> str:
    if not table.header_row:
        return "No header was found: put a row of column names above the projects."
    return f"The columns in row {table.header_row} are {quoted(column.name for column in table.columns)}."

"""The command line's options for a file: what they make of a table's columns, or change in a model."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import get_args

from tdmckp_core.draft.budget_entries import DraftBudget
from tdmckp_core.draft.budgets import in_column_unit
from tdmckp_core.draft.draft import Draft, DraftCriterion
from tdmckp_core.errors import Mistake, ProblemError, nearest_name
from tdmckp_core.formatting import count_of, listed
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.tables.grid import column_letters, quoted
from tdmckp_core.io.tables.marks import MARK_NAMES, AmbiguousError, value_of
from tdmckp_core.io.tables.roles import guess_roles
from tdmckp_core.io.tables.table import Table
from tdmckp_core.model.problem import TIME
from tdmckp_core.parsing.headers import LOOSE, SENSES, SINGLE_ROLES, Role, bare_words
from tdmckp_core.parsing.numbers import DecimalMark, number_form, number_text

DECIMAL_OPTION = "Add --decimal point or --decimal comma."
_OPTION_ROLES = tuple(role for role in get_args(Role) if role in (*SINGLE_ROLES, "input", "note", "skip"))


@dataclass(frozen=True)
class TableOptions:
    """Raw values, as they were typed."""

    budgets: tuple[str, ...] = ()
    maximize: tuple[str, ...] = ()
    minimize: tuple[str, ...] = ()
    decimal: str | None = None
    sheet: str | None = None
    columns: tuple[str, ...] = ()
    """Each HEADER=ROLE."""

    @property
    def decimal_mark(self) -> DecimalMark | None:
        return next((mark for mark, name in MARK_NAMES.items() if name == self.decimal), None)

    @property
    def senses(self) -> dict[str, str]:
        if both := {*map(fold, self.maximize)} & {*map(fold, self.minimize)}:
            raise ProblemError(Mistake(f'"{min(both)}" is both maximised and minimised.', "Choose one."))
        return dict.fromkeys(self.maximize, "max") | dict.fromkeys(self.minimize, "min")

    @property
    def limits(self) -> list[tuple[str, str]]:
        """Each budget's column, blank where none was named, and its limit."""
        return [(c.strip(), limit.strip()) for c, _, limit in (text.rpartition("=") for text in self.budgets)]


def roles_for(table: Table, options: TableOptions) -> tuple[tuple[Role, ...], TableOptions]:
    """Each column's role, and the options with the table's own name for each column that they name."""
    guessed = guess_roles(table)
    unguessed = ("cost", *SENSES) if options.senses else ("cost",)
    roles: list[Role] = ["input" if role in unguessed else role for role in guessed]
    for text in options.columns:
        header, _, wished = text.rpartition("=")
        if (role := next((r for r in _OPTION_ROLES if r == wished.strip().lower()), None)) is None:
            remedy = f"Write HEADER=ROLE, where the roles are {listed(_OPTION_ROLES)}."
            raise ProblemError(Mistake(f'"{text}" gives no role.', remedy, where="--column"))
        roles = ["note" if other == role and role in SINGLE_ROLES else other for other in roles]
        roles[_find(table, header, "--column")] = role
    budgets = []
    for column, limit in options.limits or [("", "")]:
        index = _cost_column(table, guessed, column)
        budgets.append(f"{_assign(table, roles, index, 'cost', column)}={limit}")
    named: dict[str, list[str]] = {"max": [], "min": []}
    for name, sense in options.senses.items():
        if fold(name) == TIME and sense == "min" and "duration" in roles:
            named[sense].append(name)
            continue
        index = _find(table, name, f"--{sense}imize")
        named[sense].append(_assign(table, roles, index, "maximize" if sense == "max" else "minimize", name))
    _refuse_twins(table, roles)
    return tuple(roles), replace(
        options, budgets=tuple(budgets), maximize=tuple(named["max"]), minimize=tuple(named["min"])
    )


def overridden(
    draft: Draft, options: TableOptions, units: Mapping[str, str], *, is_table: bool
) -> tuple[Draft, list[str]]:
    """Options add to a model's budgets and criteria, or change those of the same name. With notes."""
    budgets = {fold(budget.column): budget for budget in draft.budgets}
    given: set[str] = set()
    notes = []
    for column, text in options.limits:
        if not column and "cost" not in budgets and len(budgets) > 1:
            remedy = f"Write COLUMN=LIMIT; the budgets are {listed([b.column for b in budgets.values()])}."
            raise ProblemError(Mistake("There are several budgets.", remedy, where="--budget"))
        key = fold(column) or ("cost" if "cost" in budgets else next(iter(budgets), "cost"))
        if key in given:
            raise ProblemError(Mistake(f'"{key}" is given two budgets.', "Keep one.", where="--budget"))
        given.add(key)
        is_known = key in budgets and not is_table
        budget = DraftBudget(
            budgets[key].column if is_known else column or key, _limit(text, options.decimal_mark)
        )
        budgets[key], converted = in_column_unit(draft, budget, units.get(key, ""))
        notes += converted
    earlier = {fold(criterion.name): criterion for criterion in draft.criteria}
    criteria = {} if is_table and options.senses else dict(earlier)
    for name, sense in options.senses.items():
        if fold(name) == TIME and sense == "min" and draft.has_time:
            draft = replace(draft, minimize_time=True)
            continue
        criterion = earlier.get(fold(name), DraftCriterion(name, unit=units.get(fold(name), "")))
        criteria[fold(name)] = replace(criterion, name=name if is_table else criterion.name, sense=sense)
    return replace(draft, budgets=tuple(budgets.values()), criteria=tuple(criteria.values())), notes


def understanding(table: Table, roles: Sequence[Role]) -> Iterator[str]:
    """What stands in for the preview: how the columns were taken."""
    verbs = {"cost": "budget on", "maximize": "maximise", "minimize": "minimise"}
    parts = [
        f'{verbs.get(role, f"{role} from")} "{column.header.text or column.name}"'
        for column, role in zip(table.columns, roles, strict=True)
        if role not in ("input", "note", "skip")
    ]
    yield f"Read {count_of(len(table.rows), 'project')}: {', '.join(parts)}."
    if "duration" not in roles:
        yield "No column holds durations, so there is no clock. To name one, add --column HEADER=duration."


def _assign(table: Table, roles: list[Role], index: int, role: Role, typed: str) -> str:
    """Give a column a role, unless it has one that must stay. Returns its name, as typed where that fits."""
    column = table.columns[index]
    if roles[index] == "duration" and column.header.rank < LOOSE:
        return "duration"
    if roles[index] != "cost":
        roles[index] = role
    if fold(typed) == fold(column.name):
        return typed.strip()
    return "cost" if fold(column.name) == "cost" else column.name


def _limit(text: str, mark: DecimalMark | None) -> str:
    """As typed, unless it would then be read with another decimal mark."""
    if (form := number_form(text)) is None:
        remedy = "Write the limit like 4500000, 4.5M or person_months=40."
        raise ProblemError(Mistake(f'"{text}" is not a number.', remedy, where="--budget"))
    try:
        value = value_of(form, text, mark)
    except AmbiguousError as error:
        remedy = f"Leave out the thousands separator. Or: {DECIMAL_OPTION}"
        raise ProblemError(Mistake(error.mistakes[0].cause, remedy, where="--budget")) from None
    return text if form.scale and not form.is_ambiguous else number_text(value)


def _cost_column(table: Table, guessed: Sequence[Role], name: str) -> int:
    costs = [index for index, role in enumerate(guessed) if role == "cost"]
    is_own = any(bare_words(column.header.name) == "cost" for column in table.columns)
    if name and (fold(name) != "cost" or is_own or len(costs) != 1):
        return _find(table, name, "--budget")
    if len(costs) == 1:
        return costs[0]
    found = quoted(table.columns[index].name for index in costs)
    cause = f"Several columns could be the cost: {found}." if costs else "No cost column was found."
    raise ProblemError(Mistake(cause, f"Name it with --budget COLUMN=LIMIT. {_columns_sentence(table)}"))


def _find(table: Table, name: str, option: str) -> int:
    for same in (fold, bare_words):
        for spellings in ([c.name for c in table.columns], [c.header.text for c in table.columns]):
            if len(found := [i for i, text in enumerate(spellings) if same(text) == same(name)]) == 1:
                return found[0]
    near = nearest_name(name, [column.name for column in table.columns])
    remedy = f'Did you mean "{near}"? ' if near else ""
    cause = f'The table has no column "{name}".'
    raise ProblemError(Mistake(cause, remedy + _columns_sentence(table), where=option))


def _refuse_twins(table: Table, roles: Sequence[Role]) -> None:
    """With no preview, taking the first of two columns with one header would be a silent guess."""
    for column, role in zip(table.columns, roles, strict=True):
        twins = [c for c in table.columns if fold(c.header.text) == fold(column.header.text)]
        if role not in ("input", "note", "skip") and column.header.text and len(twins) > 1:
            letters = listed([column_letters(twin.index) for twin in twins])
            cause, where = f"Columns {letters} have the same header.", table.sheet.place(table.header_row)
            raise ProblemError(Mistake(cause, "Rename or remove one.", None, column.header.text, where))


def _columns_sentence(table: Table) -> str:
    if not table.header_row:
        return "No header was found: put a row of column names above the projects."
    return f"The columns in row {table.header_row} are {quoted(column.name for column in table.columns)}."

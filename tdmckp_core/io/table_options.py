"""A table read as the command line's options say. What the preview would ask is refused, with the option."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import get_args

from tdmckp_core.errors import Mistake, ProblemError, placed_at
from tdmckp_core.formatting import count_of, listed
from tdmckp_core.formulas.names import fold, mentioned
from tdmckp_core.io.options import ADD_PERIODS, TableOptions, split_limit
from tdmckp_core.io.sources import Spreadsheet
from tdmckp_core.io.tables import years
from tdmckp_core.io.tables.benefits import read_points
from tdmckp_core.io.tables.budget_years import NO_YEARS
from tdmckp_core.io.tables.cash_flows import NPV, NpvWish, as_rate
from tdmckp_core.io.tables.contents import could_be_cost, holds_numbers
from tdmckp_core.io.tables.funds import FUNDS
from tdmckp_core.io.tables.imported import Imported
from tdmckp_core.io.tables.importing import ADOPTED, DATES, Choices, dated_years, import_table
from tdmckp_core.io.tables.questions import KINDS, Answers, Question, role_key
from tdmckp_core.io.tables.references import column_letters
from tdmckp_core.io.tables.roles import Pace, guess_roles, with_answers
from tdmckp_core.io.tables.shape import reshaped
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.model.problem import TIME
from tdmckp_core.parsing.headers import LOOSE, SENSES, Role, bare_words
from tdmckp_core.parsing.periods import read_span

_PLAIN_ROLES = ("input", "note", "skip")
_OPTION_ROLES = tuple(role for role in get_args(Role) if role not in SENSES)
_Roles = dict[Column, Role]


def import_with_options(
    source: Spreadsheet, options: TableOptions, name: str
) -> tuple[Imported, TableOptions]:
    """The model, and the options with the model's own name for each column that they name."""
    if (options.periods or options.carry_over) and not options.is_yearly:
        cause = "--periods and --carry-over are for a budget by year."
        raise ProblemError(Mistake(cause, "Add --per-period LIMIT."))
    whole = source.whole_table(answers := given_answers(options), keep=options.keep_rows)
    table = reshaped(whole, answers | _about_columns(options, whole))
    try:
        return _import(table, options, answers | _about_columns(options, whole, table), name)
    except ProblemError:
        refuse_questions(table.questions)  # They may be the cause.
        raise


def given_answers(options: TableOptions) -> dict[str, str]:
    """Those that name no column."""
    answers = {"totals": "out", "combine": "mend"} if options.skip_bad_rows else {}
    if options.combine is not None:
        answers["combine"] = "yes" if options.combine else "no"
    stated = {"decimal": options.decimal, "sheet": options.sheet, "rows": "\n".join(options.rows)}
    stated[ADOPTED] = DATES if options.adopts_dates else None
    stated[FUNDS] = "\n".join(options.fund_names)
    answers |= {key: value for key, value in stated.items() if value}
    for key, _, value in (text.rpartition("=") for text in options.answers):
        if not KINDS.fullmatch(key.strip()):
            cause = f'No question has the key "{key}".' if key else f'"{value}" is not KEY=VALUE.'
            raise ProblemError(Mistake(cause, "Copy it from the question.", where="--answer"))
        answers[key.strip()] = value.strip()
    return answers


def refuse_questions(questions: Sequence[Question]) -> None:
    if questions:
        raise ProblemError(*(question.as_mistake() for question in questions))


def _about_columns(options: TableOptions, whole: Table, table: Table | None = None) -> dict[str, str]:
    """Before there is a reshaped `table`, budgets and criteria count too, and unknown columns do not."""
    answers: dict[str, str] = {}

    def give(option: str, typed: str, value: str, kind: str = "role") -> None:
        column = (table.find_column(typed) if table else None) or whole.find_column(typed)
        if table and not column:
            with placed_at(option):
                column = table.column_called(typed)
        if column:
            answers[f"{kind}:{column.name}"] = value

    if table is None:
        for typed in options.senses:
            give("--maximize", typed, "input")
        for typed, _ in map(split_limit, (*options.budgets, *options.per_period)):
            give("--budget", typed, "cost")
    for formula in (text.partition("=")[2] for text in options.fund_where):
        columns = filter(None, map(whole.find_column, [formula, *mentioned(formula)]))
        answers |= {role_key(column.name): "note" for column in columns if not holds_numbers(whole, column)}
    for header, _, role in (text.rpartition("=") for text in options.columns):
        if (role := role.strip().lower()) not in _OPTION_ROLES:
            remedy = f"Write HEADER=ROLE, where the roles are {listed(_OPTION_ROLES)}."
            raise ProblemError(Mistake(f'"{role}" is no role.', remedy, where="--column"))
        give("--column", header, role)
    if options.adopted is not None and not options.adopts_dates:
        give("--adopted", options.adopted, "adopted")
    if options.ranked_by is not None:
        give("--ranked-by", options.ranked_by, "official_rank")
    for header, _, points in (text.partition("=") for text in options.points):
        with placed_at("--points"):
            read_points(points)
        give("--points", header, points, "points")
    return answers


def _import(
    table: Table, options: TableOptions, answers: dict[str, str], name: str
) -> tuple[Imported, TableOptions]:
    funds = _columns_of_funds(table, options, answers)
    criteria = {typed: _criterion_column(table, options, answers, typed) for typed in options.senses}
    guessed = _guessed(table, options, answers, [column for column in criteria.values() if column])
    typed_costs = [typed for typed, _ in map(split_limit, (*options.budgets, *options.per_period))]
    typed_costs = [*funds, *filter(None, typed_costs)] if funds else typed_costs or [""]
    costs = {typed: found for typed in typed_costs if (found := _named_cost(table, guessed, typed, options))}
    is_all_named = len(costs) == len(set(typed_costs))
    roles = _assigned(guessed, answers, costs.values(), criteria, options, is_all_named)
    _refuse_twins(table, roles)
    imported = import_table(table, _choices(table, roles, options, answers), name)
    refuse_questions(imported.questions)
    if not is_all_named:
        others = [
            run.columns for run in years.costs_of(roles) if run.columns[0] not in {*chain(*costs.values())}
        ]
        costs = dict.fromkeys(typed_costs, _only_cost(table, others, options)) | costs

    def own_name(typed: str, column: Column | None) -> str:
        name = imported.names[column.index] if column else typed
        return typed.strip() if options.as_json and fold(typed) == fold(name) else name

    def renamed(texts: Sequence[str]) -> tuple[str, ...]:
        joined = imported.draft.budgets[0].column  # Where a column for each fund made the cost.
        return tuple(
            f"{own_name(typed, costs[typed][0]) if typed in costs else joined}={limit}"
            for typed, limit in map(split_limit, texts)
        )

    is_unnamed = options.discount_rate and options.names_criteria and NPV not in map(fold, options.senses)
    made = [NPV] if is_unnamed else []
    summary = _understanding(len(imported.places), roles, options, imported.draft.has_time)
    return replace(imported, notes=(*summary, *imported.notes)), replace(
        options,
        budgets=renamed(options.budgets or ("0",) * (not (options.is_yearly or options.funds))),
        per_period=renamed(options.per_period),
        periods=None,
        maximize=(*made, *(own_name(typed, criteria[typed]) for typed in options.maximize)),
        minimize=tuple(own_name(typed, criteria[typed]) for typed in options.minimize),
    )


def _columns_of_funds(table: Table, options: TableOptions, answers: dict[str, str]) -> list[str]:
    """The named funds that are read as costs, each from its columns. If a total has them, it is the cost."""
    named = {name: table.find_column(name) for name in options.fund_names}
    named = {
        name: c for name, c in named.items() if (c and holds_numbers(table, c)) or _run_named(table, name)
    }
    for total in filter(could_be_cost, table.columns) if named else ():
        if total not in named.values() and set(parts := years.parts_of(table, total)) & set(named.values()):
            answers |= {role_key(part.name): "input" for part in parts}
            return [total.name]
    return list(named)


def _criterion_column(table: Table, options: TableOptions, answers: Answers, typed: str) -> Column | None:
    """None for a criterion that is no column of the table: the time, an NPV or a cost that is made."""
    if fold(typed) == NPV and options.discount_rate:
        return None
    is_time = fold(typed) == TIME and options.senses[typed] == "min"
    if is_time and (options.is_yearly or "duration" in with_answers(table, guess_roles(table), answers)):
        return None
    if table.find_column(typed) is None and (fold(typed) == "cost" or _run_named(table, typed)):
        return None
    with placed_at(f"--{options.senses[typed]}imize"):
        return table.column_called(typed)


def _guessed(table: Table, options: TableOptions, answers: Answers, criteria: Sequence[Column]) -> _Roles:
    """Where --column names the cost, or criteria are named, no other is guessed."""
    pace: Pace = "years" if options.is_yearly else "sequence"
    guessed = guess_roles(table, pace, discounts=bool(options.discount_rate), criteria=criteria)
    given = {answers.get(role_key(column.name)) for column in table.columns}
    unguessed = [*SENSES] if options.names_criteria else []
    unguessed += (
        ["cost", "spending", "cost_part"] if "cost" in given else ["cost"] if "spending" in given else []
    )
    roles = with_answers(table, ["input" if role in unguessed else role for role in guessed], answers)
    return dict(zip(table.columns, roles, strict=True))


def _named_cost(table: Table, roles: _Roles, typed: str, options: TableOptions) -> Sequence[Column]:
    """The column that a budget names, or its columns by year. None for the usual cost, whichever that is."""
    column, run = table.find_column(typed), _run_named(table, typed)
    if run and (options.is_yearly or not column):
        return [column for column in run.columns if roles[column] != "skip"] or run.columns
    is_usual = fold(typed) == "cost" and (not column or (options.is_yearly and roles[column] != "cost"))
    if not typed or (is_usual and len(years.costs_of(roles)) == 1):
        return ()
    with placed_at("--per-period" if options.is_yearly else "--budget"):
        return [table.column_called(typed)]


def _only_cost(table: Table, found: Sequence[Sequence[Column]], options: TableOptions) -> Sequence[Column]:
    if len(found) == 1:
        return found[0]
    cause = "There are several budgets." if found else "No cost column was found."
    if options.discount_rate and not found:
        cause += " An outlay among cash flows is a negative number."
    option = "--per-period" if options.is_yearly else "--budget"
    raise ProblemError(Mistake(cause, f"Write {option} COLUMN=LIMIT. {table.columns_sentence}"))


def _assigned(
    guessed: _Roles,
    answers: dict[str, str],
    costs: Iterable[Sequence[Column]],
    criteria: dict[str, Column | None],
    options: TableOptions,
    is_all_named: bool,
) -> _Roles:
    """Only what has a budget is a cost. Adds to `answers` what the options name, which is then settled."""
    given: _Roles = {column: "spending" if columns[1:] else "cost" for columns in costs for column in columns}
    roles = dict(guessed)
    if is_all_named:
        keeps_parts = all(guessed[column] == role for column, role in given.items())
        dropped = ("cost", "spending", *(() if keeps_parts else ("cost_part",)))
        roles |= {
            column: "input"
            for column, role in guessed.items()
            if role in dropped and (role != "cost_part" or role_key(column.name) not in answers)
        }
    is_only_cost = len(years.costs_of(roles)) == 1
    for typed, column in criteria.items():
        if column and column not in given and not (is_only_cost and roles[column] == "cost"):
            given[column] = "maximize" if options.senses[typed] == "max" else "minimize"
    given = {c: role for c, role in given.items() if not (roles[c] == "duration" and c.header.rank < LOOSE)}
    answers |= {role_key(column.name): role for column, role in given.items()}
    if options.names_criteria:
        answers["criteria"] = "named"
    return roles | given


def _choices(table: Table, roles: _Roles, options: TableOptions, answers: Answers) -> Choices:
    if options.is_yearly and not options.periods and not dated_years(table, roles.values()):
        raise ProblemError(Mistake(NO_YEARS, ADD_PERIODS))
    with placed_at("--periods"):
        read_span(options.periods or "1")
    with placed_at("--discount-rate"):
        npv = None if options.discount_rate is None else NpvWish(as_rate(options.discount_rate))
    pace: Pace | None = "years" if options.is_yearly else None
    return Choices(tuple(roles.values()), answers, pace, options.periods or "", npv)


def _understanding(count: int, roles: _Roles, options: TableOptions, has_time: bool) -> Iterator[str]:
    """What stands in for the preview: how the columns were taken."""
    verbs = {"cost": "budget on", "maximize": "maximise", "minimize": "minimise"}
    runs = years.cost_runs(roles)
    parts = [
        f'{verbs.get(role, role.replace("_", " ") + " from")} "{column.title}"'
        for column, role in roles.items()
        if role not in (*_PLAIN_ROLES, "spending", "range", "cost_part", "spent")
    ]
    parts += (f"budget on {run.title}" for run in runs)
    yield f"Read {count_of(count, 'project')}: {', '.join(parts)}."
    if options.is_yearly:
        return
    if runs:
        yield "For a budget in each year, use --per-period LIMIT."
    elif not has_time:
        yield "No column holds durations, so there is no clock. To name one, add --column HEADER=duration."


def _run_named(table: Table, name: str) -> years.YearColumns | None:
    """Capex names Capex 2027, Capex 2028 and so on."""
    runs = years.year_columns(table) if name.strip() else []
    return next(
        (run for run in runs if run.first and bare_words(run.first.subject) == bare_words(name)), None
    )


def _refuse_twins(table: Table, roles: _Roles) -> None:
    """With no preview, taking the first of two columns with one header would be a silent guess."""
    for column, role in roles.items():
        twins = [c for c in table.columns if fold(c.header.text) == fold(column.header.text) and not c.hidden]
        is_part = column.header.period and column.header.period.part  # Each year has its Q1.
        if role not in _PLAIN_ROLES and column.header.text and len(twins) > 1 and not is_part:
            letters = listed([column_letters(twin.index) for twin in twins])
            cause, where = f"Columns {letters} have the same header.", table.sheet.place(table.header_row)
            raise ProblemError(Mistake(cause, "Rename or remove one.", None, column.header.text, where))

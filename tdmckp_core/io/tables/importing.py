"""From a table, and what its columns are for, to a model.

Before this come the grid (`delimited`, `workbook`), the header and rows (`table`), `shape` and `roles`.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from tdmckp_core.draft import adopting
from tdmckp_core.draft.budget_entries import DraftBudget, DraftGroup
from tdmckp_core.draft.draft import Draft, DraftCriterion
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formatting import count_of
from tdmckp_core.formulas.names import fold, mentioned, renamed
from tdmckp_core.formulas.texts import has_text, mentioned_as_numbers
from tdmckp_core.io.tables import (
    benefits,
    cash_flows,
    column_doubts,
    dates,
    estimates,
    funds,
    rule_doubts,
    spending,
    years,
)
from tdmckp_core.io.tables.budget_years import CALENDAR_KEYS, BudgetYears, year_length
from tdmckp_core.io.tables.cash_flows import NpvWish
from tdmckp_core.io.tables.cells import TIME_ROLES, WORD_ROLES, ColumnValues
from tdmckp_core.io.tables.columns import ReadColumns, read_columns
from tdmckp_core.io.tables.combining import combined
from tdmckp_core.io.tables.flows import Flows, find_flows
from tdmckp_core.io.tables.imported import Imported
from tdmckp_core.io.tables.marks import MARK_NAMES, mark_called, outline
from tdmckp_core.io.tables.number_cells import NumberReader
from tdmckp_core.io.tables.questions import Answers, Inquiry
from tdmckp_core.io.tables.roles import Pace, id_column
from tdmckp_core.io.tables.signs import with_plain_signs
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.io.tables.years import Roles, YearColumns
from tdmckp_core.model.adopted import PROJECTS
from tdmckp_core.parsing.headers import COST_ROLES, MONEY_ROLES, SENSES, SINGLE_ROLES, Role
from tdmckp_core.parsing.periods import Period

ADOPTED, DATES = "adopted", "dates"
"""The answer that the sheet's own dates are the adopted plan."""
_READ_AS: dict[Role, Role] = {"adopted": "note", "official_rank": "input"}


@dataclass(frozen=True)
class Choices:
    roles: tuple[Role, ...]
    """One for each of the table's columns."""
    answers: Answers = field(default_factory=dict)
    pace: Pace | None = None
    """None is one at a time where there are durations, and else all together."""
    periods: str = ""
    """The budget years as typed, such as 5 or 2027-2031, where the columns are not to give them."""
    npv: NpvWish | None = None
    earlier: Draft | None = None
    """The model that the table is a newer version of, to guess by. The merge comes later."""


def import_table(table: Table, choices: Choices, name: str = "") -> Imported:
    """With blank budgets, and the open questions. Raises ProblemError for faults beyond single cells."""
    special = dict(zip(choices.roles, table.columns, strict=True))
    choices = replace(choices, roles=tuple(_READ_AS.get(role, role) for role in choices.roles))
    is_adopted = "adopted" in special or choices.answers.get(ADOPTED) == DATES
    has_years = choices.pace == "years" or choices.npv
    asked = [question for question in table.questions if has_years or question.key not in CALENDAR_KEYS]
    inquiry = Inquiry(choices.answers, asked, list(table.guesses))
    flows = _flows_in_use(table, choices)
    roles, in_formulas = _with_inputs(table, choices.roles, flows)
    in_flows = {c for c in (flows.columns if flows else ()) if roles[c] == "input"}
    column_doubts.ask_about_cost(table, {c: role for c, role in roles.items() if c not in in_flows}, inquiry)
    has_criterion = bool(choices.npv) or is_adopted
    column_doubts.ask_about_criteria(table, roles, inquiry, choices.earlier, has_criterion=has_criterion)

    calendar = _budget_years(table, roles, choices) if choices.pace == "years" else None
    rated = _rated(table, roles, choices)
    numeric = [c for c in roles if roles[c] not in (*WORD_ROLES, "input") or fold(c.name) in in_formulas]
    money = {column for column, role in roles.items() if role in MONEY_ROLES}
    table = with_plain_signs(table, dict.fromkeys([*numeric, *in_flows]), money, inquiry)
    columns = read_columns(table, roles, mark_called(choices.answers.get("decimal")), calendar, rated)
    ids = id_column(table, list(roles.values()))
    by_fund = funds.amounts_by_fund(table, columns, choices.answers)
    table, columns = combined(table, columns, inquiry)
    by_year: ReadColumns = {}
    if isinstance(flows, YearColumns):
        by_year = cash_flows.later_outlays(columns, flows, inquiry) if calendar or not choices.npv else {}
        inquiry.notes += cash_flows.prepare_flows(columns, flows)
    spending.make_outlays_positive(columns, in_formulas, inquiry)
    columns |= by_year
    signs = cash_flows.other_flows(table, columns, flows, inquiry) if flows and choices.npv else {}
    in_npv = [c for c, v in columns.items() if choices.npv and (signs.get(c) or v.role == "spending")]
    kept = in_formulas | {fold(columns[column].name) for column in in_npv}
    model, starts = spending.join_costs(table, columns, calendar, kept, inquiry)
    dated = dates.date_columns(table, choices.answers) if calendar and not starts else []
    if calendar and not starts:
        dates.ask_about_years(table, roles, dated, calendar, inquiry)
        starts = dates.schedule(table, model, calendar, inquiry)
    if choices.npv:
        inquiry.notes += cash_flows.make_way_for_npv(model)
        cash_flows.prepare_npv(table, columns, in_npv, choices.npv, inquiry)
    ranges = estimates.find_ranges(model, inquiry)
    ends = {cost: [e.values for e in sides.values() if e.basis == "amount"] for cost, sides in ranges.items()}
    spending.add_parts(model, columns, ends, inquiry)
    model += rule_doubts.alternatives(model, inquiry)
    _follow_renames(columns)

    draft = estimates.with_ranges(_paced_draft(table, model, name, choices.pace, calendar, inquiry), ranges)
    if calendar and (step := math.gcd(calendar.length, *starts.values())) < calendar.length:
        draft = replace(draft, start_step=str(step))
    draft = replace(draft, hidden_columns=tuple(v.name for c, v in columns.items() if c.hidden))
    if flows and choices.npv:
        draft = cash_flows.with_npv(draft, table, columns, flows, signs, choices.npv, inquiry)
    for column in rated:
        if points := choices.answers.get(f"points:{column.name}"):
            draft = benefits.with_points(draft, columns[column].name, points)
    draft = benefits.with_own_losses(draft, columns, inquiry)
    if ranks := special.get("official_rank"):
        draft = replace(draft, ranked_by=columns[ranks].name)
    if is_adopted:
        marks = special.get("adopted")
        draft = _with_adopted(draft, columns[marks].name if marks else "", starts, table, choices, inquiry)
    used = _columns_in_use(draft, choices.earlier) | {fold(columns[c].name) for c in dated if c in columns}
    unused = column_doubts.unused_numbers(table, columns, used)
    column_doubts.ask_about_other_money(table, roles, [c for c in unused if c not in signs], inquiry)
    rule_doubts.ask_about_rules(table, columns, used, inquiry)
    _ask_about_decimals([v for v in model if v.role != "input" or fold(v.name) in used], table, inquiry)
    said = " ".join(inquiry.notes)
    inquiry.notes += column_doubts.column_notes(table, columns)
    unused = [column for column in unused if f'"{column.title}"' not in said]
    notes = column_doubts.unused_notes(columns, unused)
    draft, fund_names = funds.with_earmarks(draft, by_fund, choices.answers)
    return Imported(
        draft,
        table.places,
        {(row, fold(values.name)): m for values in model for row, m in values.mistakes.items()},
        {fold(values.name): values.title for values in model},
        {fold(values.name): values.unit for values in model},
        left_out=table.left_out,
        notes=(*table.notes, *inquiry.notes, *notes),
        names={column.index: v.name for column, v in columns.items()} | spending.cost_names(columns),
        starts=starts,
        guesses=tuple(inquiry.notes),
        unused=tuple(columns[c].name for c in unused if not c.hidden),
        questions=tuple(inquiry.questions),
        funds=fund_names,
        id_column=columns[ids].name if ids and ids in columns else "",
    )


def _with_adopted(
    draft: Draft, column: str, starts: Mapping[int, int], table: Table, choices: Choices, inquiry: Inquiry
) -> Draft:
    """With no other criterion, those are the money moved and the projects changed."""
    if column:
        try:
            draft = adopting.with_adopted_column(draft, column, starts)
        except ProblemError as error:
            raise ProblemError(
                *(replace(m, where=table.places[m.row or 0]) for m in error.mistakes)
            ) from None
    elif starts:
        names = draft.column("name")
        draft = adopting.with_adopted(draft, ((names[row], start) for row, start in starts.items()))
    else:
        remedy = "Plan over budget years from columns such as FY27, or name a column that marks that plan."
        raise ProblemError(Mistake("No dates were read that could be the adopted plan.", remedy))
    source = f'"{column}" was' if column else "The sheet's dates were"
    count = sum(bool(entry.project) for entry in draft.adopted)
    inquiry.notes.append(f"{source} read as an adopted plan of {count_of(count, 'project')}.")
    if draft.criteria or (choices.earlier and choices.earlier.criteria):
        return draft
    return adopting.with_counting(adopting.with_counting(draft, adopting.MONEY), PROJECTS)


def dated_years(table: Table, roles: Iterable[Role]) -> list[Period]:
    """The first and the last year of the columns of spending, if they are dated."""
    runs = years.cost_runs(dict(zip(table.columns, roles, strict=True)))
    ends = [
        Period(first.number + k, first.label_after(k))
        for run in runs
        if (first := run.first) and first.is_dated
        for k in (0, max(offset.stop for offset in run.offsets()) - 1)
    ]
    return sorted(ends, key=lambda period: period.number)


def _flows_in_use(table: Table, choices: Choices) -> Flows | None:
    flows = find_flows(table)
    if flows is None and choices.npv:
        remedy = "Give each year a column, such as Year 0 and Year 1; or have an Annual cash flow and a Life."
        raise ProblemError(Mistake("No columns look like yearly cash flows.", remedy))
    if choices.npv or not isinstance(flows, YearColumns):
        return flows if choices.npv else None
    roles = [choices.roles[table.columns.index(column)] for column in flows.columns]
    is_used = choices.earlier and fold(flows.columns[-1].name) in choices.earlier.formula_columns()
    return flows if is_used or (roles[0] in COST_ROLES and years.changes_sign(table, flows)) else None


def _rated(table: Table, roles: Roles, choices: Choices) -> list[Column]:
    """The columns whose words get points."""
    before = choices.earlier.scaled_columns() if choices.earlier else set()
    return [
        column
        for column, role in roles.items()
        if role in (*SENSES, "input")
        if f"points:{column.name}" in choices.answers
        or fold(column.name) in before
        or (role in SENSES and benefits.rating_words(table, column))
    ]


def _columns_in_use(draft: Draft, earlier: Draft | None) -> set[str]:
    models = filter(None, (draft, earlier))
    return {
        name
        for model in models
        for name in (*model.formula_columns(), *model.scaled_columns(), *(fold(g.by) for g in model.groups))
    }


def _ask_about_decimals(model: Collection[ColumnValues], table: Table, inquiry: Inquiry) -> None:
    if values := next((values for values in model if values.ambiguous), None):
        cause = values.ambiguous[0].cause
        row = next((row for row, mistake in values.mistakes.items() if mistake.cause == cause), 0)
        text = f'{table.places[row]}, column "{values.title}": {cause} Which does the file use?'
        labels = {MARK_NAMES["."]: "Decimal point: 1,250.75", MARK_NAMES[","]: "Decimal comma: 1.250,75"}
        inquiry.choose("decimal", text, labels)


def _with_inputs(
    table: Table, given: Sequence[Role], flows: Flows | None
) -> tuple[dict[Column, Role], set[str]]:
    """A column that a formula uses holds numbers, unless it compares texts. Also the names of the former."""
    for role, count in Counter(given).items():
        if role in SINGLE_ROLES and role != "name" and count > 1:
            cause = f"{count} columns are set to be the {role.replace('_', ' ')} column."
            raise ProblemError(Mistake(cause, "Choose one."))
    roles = dict(zip(table.columns, given, strict=True))
    texts = {text for c, role in roles.items() if role not in WORD_ROLES for text in table.texts(c)}
    formulas = [outline(t) if has_text(t) else t for t in texts if not t.replace(".", "").isdigit()]
    used = {name for text in formulas for name in mentioned_as_numbers(text)}
    compared = {name for text in formulas if has_text(text) for name in mentioned(text)} - used
    for column, role in roles.items():
        if role in ("note", "input") and fold(column.name) in used | compared:
            roles[column] = "input" if fold(column.name) in used else "note"
    roles |= {
        c: "input" for c in (flows.columns if flows else ()) if roles[c] in ("note", "skip", "spending")
    }
    return roles, used


def _budget_years(table: Table, roles: Mapping[Column, Role], choices: Choices) -> BudgetYears:
    durations = (
        NumberReader(c, role, table.cells(c), table) for c, role in roles.items() if role == "duration"
    )
    length = year_length(next((reader.time_unit for reader in durations), ""))
    if choices.earlier and choices.earlier.period_length.isdecimal():
        length = int(choices.earlier.period_length)
    known = dated_years(table, roles.values()) or dates.years_named(table, choices.answers)
    return BudgetYears.of(choices.periods, known, length)


def _follow_renames(columns: ReadColumns) -> None:
    """Formulas call a column by its header, and the model calls the durations `duration`."""
    for column, moved in columns.items():
        if moved.role in ("name", *TIME_ROLES) and fold(column.name) != moved.name:
            for values in (values for values in columns.values() if values.role not in WORD_ROLES):
                values.texts = [
                    t if t.isdigit() else renamed(t, column.name, moved.name) for t in values.texts
                ]


def _draft(table: Table, model: Sequence[ColumnValues], title: str) -> Draft:
    columns = {"name": [f"Row {row.number}" for row in table.rows]} | {v.name: v.texts for v in model}
    return Draft(
        name=title,
        columns=tuple(columns),
        rows=tuple(zip(*columns.values(), strict=True)),
        budgets=tuple(DraftBudget(v.name, unit=v.unit) for v in model if v.role in COST_ROLES),
        groups=tuple(DraftGroup(v.name, max="1") for v in model if v.role == "exclusive_group"),
        criteria=tuple(DraftCriterion(v.name, SENSES[v.role], v.unit) for v in model if v.role in SENSES),
        time_unit=next((values.unit for values in model if values.role == "duration"), ""),
    )


def _paced_draft(
    table: Table,
    model: list[ColumnValues],
    title: str,
    pace: Pace | None,
    calendar: BudgetYears | None,
    inquiry: Inquiry,
) -> Draft:
    if not table.naming and all(values.role != "name" for values in model):
        inquiry.notes.append("No column holds names, so projects are named after their rows.")
    if pace == "sequence" and all(values.role != "duration" for values in model):
        model.append(ColumnValues(["1"] * len(table.rows), role="duration", name="duration"))
        inquiry.notes.append("No column holds durations, so each project takes 1.")
    draft = _draft(table, model, title)
    if calendar is None:
        return replace(draft, side_by_side=pace == "together" and any(map(draft.column_index, TIME_ROLES)))
    if calendar.length == 1 and draft.time_unit in ("hours", "days", "weeks"):
        text = (
            f"Durations are in {draft.time_unit}, so a budget period is one of them. For years, give months."
        )
        inquiry.choose("short-periods", f"{text} Go on?", {"yes": "Yes"})
    return calendar.applied_to(draft)

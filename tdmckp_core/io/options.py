"""The command line's options for a file, and what they change in a model."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from tdmckp_core.draft import adopting
from tdmckp_core.draft.budget_entries import DraftBudget, DraftFund
from tdmckp_core.draft.budgets import binding_scale, in_column_unit, raised_budget
from tdmckp_core.draft.cell_text import list_text
from tdmckp_core.draft.draft import Draft, DraftCriterion
from tdmckp_core.draft.funds import in_budget_unit
from tdmckp_core.draft.periods import years_of
from tdmckp_core.errors import Mistake, ProblemError, placed_at
from tdmckp_core.formatting import listed, some_of
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.tables.benefits import with_delay_cost, with_points
from tdmckp_core.io.tables.budget_years import BudgetYears, split_limits, year_length
from tdmckp_core.io.tables.estimates import with_correlation
from tdmckp_core.io.tables.importing import DATES
from tdmckp_core.io.tables.marks import AmbiguousError, mark_called, value_of
from tdmckp_core.io.tables.questions import Inquiry
from tdmckp_core.model.problem import TIME, Problem
from tdmckp_core.parsing.numbers import DecimalMark, number_form, number_text

ADD_PERIODS = "Add --periods, such as --periods 5 or --periods 2027-2031."
_Model = TypeVar("_Model")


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
    per_period: tuple[str, ...] = ()
    periods: str | None = None
    carry_over: bool = False
    funds: tuple[str, ...] = ()
    fund_per_period: tuple[str, ...] = ()
    fund_where: tuple[str, ...] = ()
    """Of these three, each NAME=VALUE."""
    discount_rate: str | None = None
    skip_bad_rows: bool = False
    keep_rows: tuple[int, ...] = ()
    rows: tuple[str, ...] = ()
    """Formulas that must all hold, or "all" or "visible"."""
    combine: bool | None = None
    answers: tuple[str, ...] = ()
    """Each KEY=VALUE, for a question that no other option settles."""
    points: tuple[str, ...] = ()
    """Each COLUMN=WORD:N/WORD:N."""
    delay_cost: str | None = None
    correlation: str | None = None
    adopted: str | None = None
    """ "dates", or a column."""
    keep: tuple[str, ...] = ()
    fewest_changes: tuple[str, ...] = ()
    ranked_by: str | None = None
    as_json: bool = False
    """Whether a program reads the names. It looks for `npv` as it typed it; a person, for the sheet's NPV."""

    @property
    def for_tables(self) -> list[str]:
        """The options given that mean nothing for a whole model."""
        given = {
            "--column": self.columns,
            "--sheet": self.sheet is not None,
            "--discount-rate": self.discount_rate is not None,
            "--skip-bad-rows": self.skip_bad_rows,
            "--keep-row": self.keep_rows,
            "--rows": self.rows,
            "--combine" if self.combine else "--no-combine": self.combine is not None,
            "--answer": self.answers,
            "--adopted dates": self.adopts_dates,
        }
        return [option for option, value in given.items() if value]

    @property
    def changes_model(self) -> bool:
        limits = self.budgets or self.per_period or self.periods or self.carry_over
        limits = limits or self.funds or self.fund_per_period or self.fund_where
        adopted = self.adopted or self.keep or self.fewest_changes or self.ranked_by
        return bool(limits or adopted or self.senses or self.points or self.delay_cost or self.correlation)

    @property
    def adopts_dates(self) -> bool:
        return fold(self.adopted or "") == DATES

    @property
    def names_criteria(self) -> bool:
        """Then none is guessed."""
        return bool(self.senses or self.fewest_changes)

    @property
    def is_yearly(self) -> bool:
        return bool(self.per_period or self.fund_per_period or self.adopts_dates)

    @property
    def fund_names(self) -> list[str]:
        """Of those that are given a limit."""
        return [split_limit(text)[0] for text in (*self.funds, *self.fund_per_period)]

    @property
    def decimal_mark(self) -> DecimalMark | None:
        return mark_called(self.decimal)

    @property
    def senses(self) -> dict[str, str]:
        if both := {*map(fold, self.maximize)} & {*map(fold, self.minimize)}:
            raise ProblemError(Mistake(f'"{min(both)}" is both maximised and minimised.', "Choose one."))
        return dict.fromkeys(self.maximize, "max") | dict.fromkeys(self.minimize, "min")


def split_limit(text: str) -> tuple[str, str]:
    """A budget's column, blank where none was named, and its limit."""
    column, _, limit = text.rpartition("=")
    return column.strip(), limit.strip()


def overridden(
    draft: Draft, options: TableOptions, units: Mapping[str, str], *, is_table: bool
) -> tuple[Draft, list[str]]:
    """Options add to a model's budgets and criteria, or change those of the same name. With notes."""
    draft, notes = _with_calendar(draft, options), []
    for option, texts in (("--budget", options.budgets), ("--per-period", options.per_period)):
        with placed_at(option):
            draft, converted = _with_limits(draft, texts, options, option == "--per-period", is_table)
        notes += converted
    draft = _with_funds(draft, options)
    if options.carry_over:
        budgets = tuple(
            replace(b, carry_over=True) if b.per_period and not b.at_once else b for b in draft.budgets
        )
        funds = tuple(replace(fund, carry_over=bool(fund.per_period)) for fund in draft.funds)
        if not any(own.carry_over for own in (*budgets, *(fund.as_budget() for fund in funds))):
            raise ProblemError(
                Mistake("No budget is by year.", "Add --per-period LIMIT.", where="--carry-over")
            )
        draft = replace(draft, budgets=budgets, funds=funds)
    draft = _with_criteria(draft, options, units, is_table)
    with placed_at("--points"):
        for column, _, points in (text.partition("=") for text in options.points if not is_table):
            draft = with_points(draft, column.strip(), points)
    if options.delay_cost is not None:
        with placed_at("--delay-cost"):
            draft = with_delay_cost(draft, options.delay_cost)
    if options.correlation is not None:
        with placed_at("--correlation"):
            draft = with_correlation(draft, options.correlation)
    draft = _with_changes(draft, options, is_table)
    return draft if is_table else with_shares(adopting.with_shares_as_amounts, draft, options), notes


def with_shares(work_out: Callable[[_Model], _Model], model: _Model, options: TableOptions) -> _Model:
    """With the options' shares as amounts. Their mistakes are placed at the option."""
    if not any("%" in text for text in (*options.budgets, *options.per_period)):
        return model
    with placed_at(
        "--per-period" if "%" in "".join(options.per_period) else "--budget", lambda m: not m.place
    ):
        return work_out(model)


def _with_changes(draft: Draft, options: TableOptions, is_table: bool) -> Draft:
    """A table's reader has taken the columns that --adopted and --ranked-by name."""
    if not is_table:
        for option, column in (("--adopted", options.adopted), ("--ranked-by", options.ranked_by)):
            if column is not None and draft.column_index(column) is None:
                remedy = f"The columns are {some_of(draft.columns, 12)}."
                raise ProblemError(Mistake(f'The table has no column "{column}".', remedy, where=option))
        draft = adopting.with_adopted_column(draft, options.adopted, {}) if options.adopted else draft
        draft = replace(draft, ranked_by=options.ranked_by or draft.ranked_by)
    shares = [text for text in (*options.budgets, *options.per_period) if "%" in text]
    needs = {
        "--keep": options.keep,
        "--fewest-changes": options.fewest_changes,
        f"The share {''.join(shares[:1])}": shares,
    }
    if not draft.adopted and (option := next((option for option, given in needs.items() if given), "")):
        remedy = "Add --adopted dates if the sheet's own dates are that plan, or --adopted COLUMN."
        raise ProblemError(Mistake(f"{option} needs an adopted plan, and there is none.", remedy))
    for what in options.fewest_changes:
        draft = adopting.with_counting(draft, what)
    return replace(draft, groups=(*draft.groups, *map(adopting.protection, options.keep)))


def with_keep_checked(to_problem: Callable[[], Problem], draft: Draft, options: TableOptions) -> Problem:
    """The rules of --keep are the last. Their mistakes are placed at the option."""
    first = sum(bool(group.to_entry()) for group in draft.groups) - len(options.keep) + 1
    places = [f"Group rule {first + k}" for k in range(len(options.keep))]
    with placed_at("--keep", lambda mistake: mistake.where in places):
        problem = to_problem()
    for place, formula in zip(places, options.keep, strict=True):
        if problem.adopted and any(note.startswith(f"{place} ") for note in problem.adopted.notes):
            remedy = "Check its texts and numbers against the table, or leave it out."
            raise ProblemError(Mistake(f"{formula} holds for no adopted project.", remedy, where="--keep"))
    return problem


def with_stated_scales(draft: Draft, inquiry: Inquiry) -> Draft:
    """A budget that would bind if it, or its column, were in thousands or millions raises that question."""
    budgets = []
    for budget in draft.budgets:
        if scale := binding_scale(draft, budget):
            text = f'The budget is far above all that "{budget.column}" adds up to. What is that column in?'
            labels = {scale: scale.capitalize(), "units": "Plain units, so that every project fits"}
            if inquiry.choose(f"unit:{budget.column}", text, labels) == scale:
                budget, _ = in_column_unit(draft, replace(budget, unit=f"{budget.unit} {scale}".strip()))
        elif raised := raised_budget(draft, budget):
            text = f'The budget is far below the usual "{budget.column}". What is the budget in?'
            labels = {raised[0]: f"{raised[0].capitalize()} of the column's unit", "units": "The same unit"}
            budget = (
                raised[1] if inquiry.choose(f"scale:{budget.column}", text, labels) == raised[0] else budget
            )
        budgets.append(budget)
    return replace(draft, budgets=tuple(budgets))


def _with_calendar(draft: Draft, options: TableOptions) -> Draft:
    if not options.periods and (draft.has_calendar or not options.is_yearly):
        return draft
    if not options.periods and not draft.periods:
        raise ProblemError(Mistake("The model has no budget years.", ADD_PERIODS, where="--per-period"))
    with placed_at("--periods"):
        typed = options.periods or str(len(draft.period_labels))
        return BudgetYears.of(typed, years_of(draft), year_length(draft.time_unit)).applied_to(draft)


def _with_limits(
    draft: Draft, texts: Sequence[str], options: TableOptions, is_yearly: bool, is_table: bool
) -> tuple[Draft, list[str]]:
    budgets = {fold(budget.column): budget for budget in draft.budgets}
    given: set[str] = set()
    notes = []
    for column, text in map(split_limit, texts):
        if not column and "cost" not in budgets and len(budgets) > 1:
            remedy = f"Write COLUMN=LIMIT; the budgets are {listed([b.column for b in budgets.values()])}."
            raise ProblemError(Mistake("There are several budgets.", remedy))
        key = fold(column) or ("cost" if "cost" in budgets else next(iter(budgets), "cost"))
        if key in given:
            raise ProblemError(Mistake(f'"{key}" is given two budgets.', "Keep one."))
        given.add(key)
        budget = budgets.get(key, DraftBudget(column or key))
        typed = _limits(text, options, is_yearly)
        budget = replace(budget, per_period=typed) if is_yearly else replace(budget, limit=typed)
        budgets[key], converted = in_column_unit(
            draft, replace(budget, column=column) if is_table else budget
        )
        notes += converted
    return replace(draft, budgets=tuple(budgets.values())) if texts else draft, notes


def _with_funds(draft: Draft, options: TableOptions) -> Draft:
    """New ones pay the first budget of money."""
    funds, given = {fold(fund.name): fund for fund in draft.funds}, set[tuple[str, str]]()
    typed = {"--fund": options.funds, "--fund-per-period": options.fund_per_period}
    for option, text in ((option, text) for option, texts in typed.items() for text in texts):
        with placed_at(option):
            name, limit = split_limit(text)
            fund = funds.get(fold(name), DraftFund(name))
            if not name or (budget := draft.budget_of(fund)) is None:
                raise ProblemError(Mistake(f'"{text}" names no fund of a cost.', "Write it like Bonds=4.5M."))
            if (option, fold(name)) in given:
                raise ProblemError(Mistake(f'"{name}" is given two limits.', "Keep one."))
            given.add((option, fold(name)))
            limits = _limits(limit, options, is_yearly := option != "--fund")
            fund = replace(fund, per_period=limits) if is_yearly else replace(fund, limit=limits)
            funds[fold(name)] = in_budget_unit(draft, budget, fund)
    for name, _, formula in (text.partition("=") for text in options.fund_where):
        if fold(name) not in funds or not formula.strip():
            known = f"The funds are {listed([f.name for f in funds.values()])}." if funds else "Add --fund."
            cause = f'"{name}" is no fund.' if formula.strip() else f'"{name}" is not NAME=FORMULA.'
            raise ProblemError(Mistake(cause, known, where="--fund-where"))
        funds[fold(name)] = replace(funds[fold(name)], where=formula.strip(), ticks="")
    for fund in (fund for fund in funds.values() if given and not (fund.limit + fund.per_period).strip()):
        remedy = f'Add --fund "{fund.name}=LIMIT" or --fund-per-period "{fund.name}=LIMIT".'
        raise ProblemError(
            Mistake(f'The table gives amounts to "{fund.name}" too, which has no limit.', remedy)
        )
    return replace(draft, funds=tuple(funds.values()))


def _with_criteria(draft: Draft, options: TableOptions, units: Mapping[str, str], is_table: bool) -> Draft:
    earlier = {fold(criterion.name): criterion for criterion in draft.criteria}
    criteria = {} if is_table and options.names_criteria else dict(earlier)
    for name, sense in options.senses.items():
        if fold(name) == TIME and sense == "min" and draft.has_time:
            draft = replace(draft, minimize_time=True)
            continue
        criterion = earlier.get(fold(name), DraftCriterion(name, unit=units.get(fold(name), "")))
        criteria[fold(name)] = replace(criterion, name=name if is_table else criterion.name, sense=sense)
    return replace(draft, criteria=tuple(criteria.values()))


def _limits(text: str, options: TableOptions, is_yearly: bool) -> str:
    limits = [_limit(part, options.decimal_mark) for part in (split_limits(text) if is_yearly else [text])]
    return list_text(limits) if limits[1:] else limits[0]


def _limit(text: str, mark: DecimalMark | None) -> str:
    """As typed, unless it would then be read with another decimal mark."""
    if adopting.share_of(text) is not None:
        return text
    if (form := number_form(text)) is None or form.percent:
        remedy = "Write the limit like 4500000, 4.5M or person_months=40."
        raise ProblemError(Mistake(f'"{text}" is not a number.', remedy))
    try:
        value = value_of(form, text, mark)
    except AmbiguousError as error:
        remedy = "Leave out the thousands separator, or add --decimal point or --decimal comma."
        raise ProblemError(Mistake(error.mistakes[0].cause, remedy)) from None
    return text if form.scale and not form.is_ambiguous else number_text(value)

"""Which of a budget's funds may pay for each project, and what is earmarked."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import partial

from tdmckp_core.errors import Mistake, ProblemError, did_you_mean
from tdmckp_core.formatting import some_of
from tdmckp_core.formulas.names import fold, names_in
from tdmckp_core.formulas.tree import Name, Node, Number
from tdmckp_core.model.exact import exact
from tdmckp_core.model.problem import Budget, Earmarks, Fund, Payers, Problem, Shares
from tdmckp_core.model.rules.funds import FEW_FUNDS, open_funds
from tdmckp_core.validation import values
from tdmckp_core.validation.budgets import fund_place
from tdmckp_core.validation.cells import ProjectCells
from tdmckp_core.validation.settings import Settings
from tdmckp_core.validation.values import NO_WORDS, YES_WORDS, is_blank, noting, refuse, shown


def with_payers(
    budget: Budget, rows: Sequence[ProjectCells], settings: Settings, mistakes: list[Mistake]
) -> Budget:
    column, places = fold(budget.column), {fold(fund.column): k for k, fund in enumerate(budget.funds)}
    marked = {row.index: row.attempt(column, partial(_earmarks, row, budget, places)) for row in rows}
    if not budget.funds:
        return budget
    earmarks = {index: own for index, own in marked.items() if own is not None}
    used = {fund for own in earmarks.values() for fund, _ in own}
    shares: list[list[tuple[int, Fraction]]] = [[] for _ in rows]
    for k, fund in enumerate(budget.funds):
        with noting(mistakes, fund_place(fund.column)):
            settings.refuse_in_a_sequence("A fund")
            own = _shares(fund, rows, settings)
            # One project alone is a part of a table, read to value it.
            if len(rows) > 1 and k not in used and all(share == 0 for share in own):
                key = "max_share" if is_blank(fund.where) else "where"
                cause = f"No project may use it: {shown(getattr(fund, key))} leaves none."
                refuse(cause, "Check its texts and numbers against the table, or remove the fund.")
            for row, share in enumerate(own):
                shares[row] += [(k, share)] if share and row not in earmarks else []
    kinds: dict[Shares, int] = {((k, Fraction(1)),): k for k in range(len(budget.funds))}
    kind_of = tuple(kinds.setdefault(tuple(own), len(kinds)) for own in shares)
    return replace(budget, payers=Payers(tuple(kinds), kind_of, earmarks))


def refuse_repeats_with_many_funds(problem: Problem) -> None:
    """Only the search on a table takes cuts as they come, and there a project runs once."""
    if open_funds(problem) and not problem.runs_once:
        cause = f"With over {FEW_FUNDS} funds a project can be funded only once, and here some may repeat."
        raise ProblemError(Mistake(cause, "Give each run a row of its own, and remove max_runs."))


def _earmarks(row: ProjectCells, budget: Budget, places: Mapping[str, int]) -> Earmarks | None:
    column = fold(budget.column)
    if (given := row.earmarks(column)) is None:
        if budget.funds and row.has(column):
            amounts = row.amounts(column) if isinstance(row.cell(column), list | tuple) else ()
            bound = row.bound(column)
            if min([*amounts, 0 if bound.uses_start else values.fixed_value(bound)]) < 0:
                remedy = f"Earmark it, as in {{{shown(budget.funds[0].column)}: -100}}."
                refuse("It has a negative amount, and does not say which fund gets that.", remedy)
        return None
    names = [fund.column for fund in budget.funds]
    for name in (name for name in given if fold(name) not in places):
        remedy = did_you_mean(name, names) or f"Add it to the funds, {some_of(names, 12)}."
        refuse(f"There is no fund called {shown(name)}.", remedy if names else "Add funds, or enter the sum.")
    return tuple(
        (places[fold(name)], Fraction(cost) if isinstance(cost, Decimal) else tuple(map(Fraction, cost)))
        for name, cost in given.items()
    )


def _shares(fund: Fund, rows: Sequence[ProjectCells], settings: Settings) -> list[Fraction | None]:
    """For each project, the most that the fund pays of it. None where its row has a mistake."""

    def formula(given: object) -> Node:
        if is_blank(given) or not rows:
            return Number(1.0)
        node = Name(given) if isinstance(given, str) and rows[0].knows(given) else values.formula_of(given)
        settings.scope.check_test(node)
        return node

    def is_eligible(row: ProjectCells) -> bool:
        """A column's name alone may be that of a column of ticks, in which a blank is no."""
        if isinstance(where, Name) and fold(where.text) in columns:
            cell = row.cell(fold(where.text))
            if cell is None or fold(str(cell)) in (*YES_WORDS, *NO_WORDS):
                return fold(str(cell)) in YES_WORDS
        return bool(where.value if isinstance(where, Number) else values.fixed_value(row.bind(where)))

    def share_of(row: ProjectCells) -> Fraction:
        if not is_eligible(row):
            return Fraction(0)
        return fixed if fixed is not None else _share(values.fixed_value(row.bind(most)))

    where, most, columns = formula(fund.where), formula(fund.max_share), settings.scope.columns
    fixed = _share(values.fixed_value(rows[0].bind(most))) if rows and not names_in(most) else None
    return [row.attempt(fund_place(fund.column), partial(share_of, row)) for row in rows]


def _share(number: float) -> Fraction:
    if not 0 <= number <= 1:
        remedy = "Write one from 0% to 100%, such as 80% or 0.8."
        refuse(f"The most that the fund pays is a share of {number * 100:.6g}%.", remedy)
    return exact(number)

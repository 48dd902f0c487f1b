"""Edits of a draft's funds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from tdmckp_core.draft.budget_entries import DraftBudget, DraftFund
from tdmckp_core.draft.budgets import column_total, in_column_unit, shown_amount
from tdmckp_core.draft.cell_text import earmarks_of, earmarks_text, list_parts, sum_of, yes_or_no
from tdmckp_core.draft.draft import Draft
from tdmckp_core.draft.editing import plain_columns, set_budget
from tdmckp_core.formulas.names import fold, spell, spelt_alike
from tdmckp_core.parsing.limits import MAX_FUNDS


def funds_of(draft: Draft, budget: DraftBudget) -> list[DraftFund]:
    return [fund for fund in draft.funds if draft.budget_of(fund) == budget]


def with_first_fund(draft: Draft, budget: DraftBudget) -> Draft:
    """The budget's money becomes one fund that may pay for anything, so the plans stay the same."""
    if any(fold(fund.column) == fold(budget.column) for fund in draft.funds):
        return draft  # A busy page may send a click twice.
    fund = DraftFund("Main fund", budget.column).with_limits(budget)
    draft = set_budget(draft, replace(budget, limit="", per_period="", carry_over=False))
    return replace(draft, funds=(*draft.funds, fund))


def set_funds(
    draft: Draft, budget: DraftBudget, funds: Sequence[DraftFund], origins: Sequence[int | None]
) -> Draft:
    """Each came from its origin among `funds_of`, whose earmarks follow it. The last leaves its money."""
    before = funds_of(draft, budget)
    names = new_names(before, funds, origins)

    def followed(text: str) -> str:
        if (costs := earmarks_of(text)) is None:
            return text
        now = {names.get(fold(fund), fund): cost for fund, cost in costs.items()}
        return earmarks_text(now) if len(now) == len(costs) else text

    if names:
        draft = draft.with_column(budget.column, list(map(followed, draft.column(budget.column))))
    read = [fund if fund in before else in_budget_unit(draft, budget, fund) for fund in funds]
    others = [fund for fund in draft.funds if fund not in before]
    if len(before) == 1 and not funds and not (budget.limit + budget.per_period).strip():
        last = before[0]
        limits = replace(budget, limit=last.limit, per_period=last.per_period, carry_over=last.carry_over)
        draft = set_budget(draft, limits)
    return replace(draft, funds=(*others, *read))


def new_names(
    before: Sequence[DraftFund], funds: Sequence[DraftFund], origins: Sequence[int | None]
) -> dict[str, str]:
    """By folded old name. A name that another fund has, or had too, carries nothing with it."""
    pairs = ((before[k].name, fund.name) for fund, k in zip(funds, origins, strict=True) if k is not None)
    was, now = (Counter(fold(fund.name) for fund in each) for each in (before, funds))
    return {
        fold(old): new.strip()
        for old, new in pairs
        if old != new and old.strip() and new.strip() and was[fold(old)] == now[fold(new)] == 1
    }


def restricted_first(draft: Draft, budget: DraftBudget) -> Draft:
    """Funds pay from the top, so one that may pay for anything would leave a grant under it unspent."""
    own = funds_of(draft, budget)
    ordered = iter(sorted(own, key=lambda fund: not (fund.where + fund.ticks + fund.max_share).strip()))
    return replace(draft, funds=tuple(next(ordered) if fund in own else fund for fund in draft.funds))


def in_budget_unit(draft: Draft, budget: DraftBudget, fund: DraftFund) -> DraftFund:
    """Under $000, a limit typed as $8M is 8000."""
    fund = replace(fund, column=budget.column)
    return fund.with_limits(in_column_unit(draft, fund.as_budget(budget.unit))[0])


def shown_limit(draft: Draft, budget: DraftBudget, text: str) -> str:
    if (parts := list_parts(text)) is None:
        return shown_amount(draft, budget, text)
    return "; ".join(shown_amount(draft, budget, part, is_part=True) for part in parts)


def with_fund_for_each(draft: Draft, budget: DraftBudget, column: str, amount: str, ticks: str) -> Draft:
    """Each pays for its own group alone. They come first, so that money for anything is spent last."""
    limits = {"per_period" if draft.has_calendar else "limit": amount}
    funds = []
    for group in sorted(groups_in(draft, column), key=lambda name: (len(name), name)):
        name = group if any(map(str.isalpha, group)) else f"{column} {group}"
        where = '{} = "{}"'.format(spell(column), group.replace('"', '""'))
        fund = replace(DraftFund(name, where=where, ticks=ticks), **limits)  # type: ignore[arg-type]
        funds.append(in_budget_unit(draft, budget, fund))
    names = {fold(fund.name) for fund in funds}
    return replace(draft, funds=(*funds, *(fund for fund in draft.funds if fold(fund.name) not in names)))


def groups_in(draft: Draft, column: str) -> set[str]:
    return set(spelt_alike(text.strip() for text in draft.column(column))) - {""}


def tick_columns(draft: Draft) -> list[str]:
    def has_ticks(column: str) -> bool:
        marks = set(map(yes_or_no, groups_in(draft, column)))
        return True in marks and marks <= {True, False}

    return list(filter(has_ticks, plain_columns(draft)))


def group_columns(draft: Draft) -> list[str]:
    """Those whose texts recur, so that each could have a fund."""
    taken = {*draft.formula_columns(), *map(fold, tick_columns(draft))}
    most = min(MAX_FUNDS, len(draft.rows) - 1)
    return [c for c in plain_columns(draft) if fold(c) not in taken and 1 < len(groups_in(draft, c)) <= most]


def earmarked_total(draft: Draft, fund: DraftFund) -> float:
    cells = (earmarks_of(text) or {} for text in draft.column(fund.column))
    own = [
        (sum_of(cost),) for costs in cells for name, cost in costs.items() if fold(name) == fold(fund.name)
    ]
    return column_total(Draft(columns=("cost",), rows=tuple(own)), "cost")

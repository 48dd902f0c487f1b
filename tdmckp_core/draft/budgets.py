"""A budget beside its column's costs: a first guess at it, how a typed one is read, and its scale."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from statistics import median_low

from tdmckp_core.draft.budget_entries import DraftBudget
from tdmckp_core.draft.cell_text import (
    count_or_unlimited,
    list_parts,
    list_text,
    number_or_formula,
    readable_amount,
    states_rule,
    sum_of,
)
from tdmckp_core.draft.draft import Draft
from tdmckp_core.formatting import full_number, short_number, words_after
from tdmckp_core.model.problem import Problem
from tdmckp_core.parsing.numbers import bare_number, number_form, number_text
from tdmckp_core.parsing.units import unit_power

_OUT_OF_SCALE = 20
_A_SLIVER = 300
_SCALES = {"billions": 1e9, "millions": 1e6, "thousands": 1e3}


@dataclass(frozen=True)
class _Needs:
    """What the projects need of one budget: the yardstick for its limits."""

    costs: Sequence[float]
    """Those above 0."""
    most_runs: float

    def is_too_large(self, limit: float) -> bool:
        """Far more than all runs need. Even with repeats, a thousand usual runs is suspect too."""
        total = sum(self.costs)
        return bool(self.costs) and limit > min(
            _OUT_OF_SCALE * total * self.most_runs, max(total, 1000 * median_low(self.costs))
        )

    def misfit(self, limit: float) -> float:
        """The factor by which a limit lies below the cheapest project or above them all."""
        return max(min(self.costs) / limit, limit / sum(self.costs), 1) if self.costs and limit > 0 else 1


def column_total(draft: Draft, column: str) -> float:
    """Of the cells that are plain numbers, or lists of them."""
    total = sum(_numbers(draft.column(column)))
    return total if math.isfinite(total) else 0.0


def round_half(total: float) -> str:
    """A budget that forces a choice: half of the total, to two digits."""
    return number_text(Decimal(f"{total / 2:.2g}")) if total > 0 else ""


def read_amount(
    draft: Draft, budget: DraftBudget, text: str, periods: int = 1, *, is_part: bool = False, ending: str = ""
) -> str:
    """Typed money in the column's unit: under $000, each of 40M, $40m, 40000 and 40000000 is 40000.

    `periods` is how often the amount is given. A part, such as one year's limit, may be of any size.
    `ending` is what the pages print after this box's amount, such as "a year".
    """
    text = bare_number(text, words_after(budget.unit), ending)
    form, value, power = number_form(text), number_or_formula(text), unit_power(budget.unit)
    if form is None or form.percent or isinstance(value, str) or not power:
        return text
    scaled, needs = Decimal(str(value)).scaleb(-power), _needs(draft, budget.column)
    as_typed, as_money = value * periods, float(scaled) * periods
    if form.scale and (form.currency or is_part):
        is_money = True
    elif form.scale:
        # Among costs of 1,200 and 800 thousand, 4.5k is more likely 4,500 of them than 4.5.
        is_money = needs.is_too_large(as_typed) or needs.misfit(as_money) <= needs.misfit(as_typed)
    else:
        is_money = needs.is_too_large(as_typed) and (is_part or as_money >= min(needs.costs))
    return number_text(scaled) if is_money else text


def shown_amount(draft: Draft, budget: DraftBudget, text: str, *, is_part: bool = False) -> str:
    """For a box: as money is written, if `read_amount` takes that back to the same number."""
    value = number_or_formula(text)
    if isinstance(value, str) or text.strip().endswith("%"):
        return text
    for form in (full_number(value, budget.unit), readable_amount(text)):
        if number_or_formula(read_amount(draft, budget, form, is_part=is_part)) == value:
            return form
    return text


def in_column_unit(draft: Draft, budget: DraftBudget) -> tuple[DraftBudget, list[str]]:
    """With every limit through `read_amount`, and a note for each that changes."""
    notes = []
    opening = f'"{budget.column}" is in {budget.unit}, so'

    def read(text: str, ending: str, periods: int = 1, *, is_part: bool = False) -> str:
        text = bare_number(text, words_after(budget.unit), ending)
        if (limit := read_amount(draft, budget, text, periods, is_part=is_part)) != text:
            typed = full_number(float(number_or_formula(text)))
            notes.append(f"{opening} its budget of {typed} was taken as {limit}.")
        return limit

    each = each_period(draft, at_once=budget.at_once)
    if (parts := list_parts(budget.per_period)) is None:
        per_period = read(budget.per_period, each, 1 if budget.at_once else len(draft.period_labels) or 1)
    else:
        per_period = list_text(part and read(part, each, is_part=True) for part in parts)
    limit = read(budget.limit, "in all")
    return replace(budget, limit=limit, per_period=per_period), list(dict.fromkeys(notes))


def each_period(draft: Draft, *, at_once: bool) -> str:
    """The words after a limit that holds in every period."""
    return "at once" if at_once else f"a {draft.period_word}"


def echo(draft: Draft, budget: DraftBudget) -> str:
    """How the limits were read, as in "Read as $8M a year, $40M in all". Blank while one is no number."""
    total, yearly = _limits(draft, budget)
    parts = []
    if yearly:
        low, high = (full_number(end, budget.unit) for end in (min(yearly), max(yearly)))
        each = each_period(draft, at_once=budget.at_once)
        parts.append(f"{low} {each}" if low == high else f"{low} to {high} {each}")
    if (whole := _whole(total, yearly, at_once=False)) is not None and not (yearly and budget.at_once):
        parts.append(full_number(whole, budget.unit) + (" in all" if draft.has_calendar else ""))
    return f"Read as {', '.join(parts)}" if parts else ""


def binding_scale(draft: Draft, budget: DraftBudget) -> str | None:
    """For a budget far above its column: the column's scale, such as "thousands", at which it would bind."""
    needs, whole = _needs(draft, budget.column), _whole(*_limits(draft, budget), at_once=budget.at_once)
    if not whole or unit_power(budget.unit) or not needs.is_too_large(whole):
        return None
    low, high = min(needs.costs), sum(needs.costs)
    return next((name for name, size in _SCALES.items() if low <= whole / size < high), None)


def raised_budget(draft: Draft, budget: DraftBudget) -> tuple[str, DraftBudget] | None:
    """For a budget far below its column: a scale, such as "millions", in which it would bind; and it then."""
    needs, whole = _needs(draft, budget.column), _whole(*_limits(draft, budget), at_once=budget.at_once)
    if not needs.costs or not whole or _OUT_OF_SCALE * whole > median_low(needs.costs):
        return None

    def times(text: str, size: float) -> str:
        value = number_or_formula(text)
        return text if isinstance(value, str) else number_text(Decimal(str(value)) * int(size))

    for name, size in _SCALES.items():
        if min(needs.costs) <= whole * size <= 2 * sum(needs.costs):
            parts = list_parts(budget.per_period)
            yearly = (
                list_text(times(part, size) for part in parts) if parts else times(budget.per_period, size)
            )
            return name, replace(budget, limit=times(budget.limit, size), per_period=yearly)
    return None


def out_of_scale(model: Draft | Problem) -> Iterator[str]:
    """A warning for each budget that looks to be in another unit than its column."""
    if isinstance(model, Draft):
        for typed in model.budgets:
            needs, limits = _needs(model, typed.column), _limits(model, typed)
            yield from _warning(typed.column, typed.unit, typed.at_once, needs, *limits, model.period_labels)
        return
    most_runs = max([1, *(math.inf if runs is None else runs for runs in model.constraints.max_runs)])
    for k, budget in enumerate(model.budgets):
        needs = _Needs([float(p.costs[k]) for p in model.projects if p.costs[k] > 0], most_runs)
        limits = None if budget.total is None else float(budget.total), list(map(float, budget.per_period))
        yield from _warning(budget.column, budget.unit, budget.at_once, needs, *limits, model.periods)


def _warning(
    column: str,
    unit: str,
    at_once: bool,
    needs: _Needs,
    total: float | None,
    yearly: list[float],
    periods: Sequence[str],
) -> Iterator[str]:
    if not needs.costs or not (whole := _whole(total, yearly, at_once=at_once)) or whole < 0:
        return
    cheapest, all_together = min(needs.costs), sum(needs.costs)
    is_even = len(set(yearly)) == 1 and not at_once
    opening = f'The budget on "{column}" is {short_number(whole, unit)}{" in all" if yearly else ""}, but'
    same_unit = "Check that the two are in the same unit."
    filled = [(limit, period) for limit, period in zip(yearly, periods, strict=False) if limit > 0]
    if filled and max(filled)[0] > _A_SLIVER * min(filled)[0]:
        low, high = (
            f"{short_number(limit, unit)} in {period}" for limit, period in (min(filled), max(filled))
        )
        yield f'The limit on "{column}" is {low}, but {high}. {same_unit}'
    elif needs.is_too_large(whole):
        typed = yearly[0] if is_even and whole != total else whole
        scale = next((name for name, size in _SCALES.items() if whole / size >= cheapest), None)
        remedy = "If the column is in thousands or millions, give the budget in that unit too."
        if scale and unit_power(unit) and (is_even or not yearly):
            remedy = f"The column is in {unit}. Did you mean {short_number(typed / _SCALES[scale], unit)}?"
        elif scale and (is_even or not yearly):
            remedy = f"If the column is in {scale}, make the budget {typed / _SCALES[scale]:.15g}."
        needing = "all projects together need" if needs.most_runs == 1 else "one run of every project needs"
        yield f"{opening} {needing} only {short_number(all_together, unit)}. {remedy}"
    elif whole < cheapest:
        yield f"{opening} the cheapest project that uses it needs {short_number(cheapest, unit)}. {same_unit}"
    elif whole < min(median_low(needs.costs), all_together / _A_SLIVER):
        yield f"{opening} the projects ask for {short_number(all_together, unit)}. {same_unit}"


def _limits(draft: Draft, budget: DraftBudget) -> tuple[float | None, list[float]]:
    """The total, and the limit of each period, as far as they are numbers and in force."""
    count = len(draft.period_labels)
    if not draft.has_calendar:
        budget = budget.without_periods(count or 1)
    texts = list_parts(budget.per_period) or [budget.per_period] * count
    yearly = _numbers(texts)
    total = [] if budget.at_once else _numbers([budget.limit])
    return next(iter(total), None), yearly if len(yearly) == count == len(texts) else []


def _whole(total: float | None, yearly: list[float], *, at_once: bool) -> float | None:
    limits = [] if not yearly else [max(yearly) if at_once else math.fsum(yearly)]
    return min(limits if total is None else [total, *limits], default=None)


def _needs(draft: Draft, column: str) -> _Needs:
    """No costs where most are formulas, since the rest would then say little."""
    cells = draft.column(column)
    numbers = _numbers(cells)
    is_telling = 2 * len(numbers) > sum(bool(text.strip()) for text in cells)
    texts = filter(states_rule, {draft.rule("max_runs"), *draft.column("max_runs")})
    runs = [math.inf if isinstance(runs, str) else runs for runs in map(count_or_unlimited, texts)]
    return _Needs([cost for cost in numbers if cost > 0] if is_telling else [], max([1, *runs]))


def _numbers(texts: Sequence[str]) -> list[float]:
    values = (number_or_formula(sum_of(text)) for text in texts)
    return [float(value) for value in values if not isinstance(value, str)]

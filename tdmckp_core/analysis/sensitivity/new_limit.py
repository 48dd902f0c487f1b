"""Another limit on a budget, as a planner types it: 9M, +500k or −10%."""

from __future__ import annotations

from dataclasses import dataclass, replace

from tdmckp_core.analysis.variation import with_limit
from tdmckp_core.draft.budget_entries import DraftBudget
from tdmckp_core.draft.budgets import each_period, out_of_scale, read_amount
from tdmckp_core.draft.draft import Draft
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formatting import full_number, words_after
from tdmckp_core.model.problem import Budget, Problem
from tdmckp_core.parsing.numbers import bare_number, read_number
from tdmckp_core.workspace.scenarios import Change

_SIGNS = {"+": 1, "-": -1, "−": -1, "–": -1}
_LARGEST = 1e100


@dataclass(frozen=True)
class NewLimit:
    changes: tuple[Change, ...]
    label: str
    """As in "$9M in FY28"."""
    echo: str
    warnings: tuple[str, ...]
    """If it looks to be in another unit than the costs."""


@dataclass(frozen=True)
class LimitChoice:
    """What a box can change: the limit of one period, of every period, or of the whole plan."""

    draft: Draft
    problem: Problem
    budget: Budget
    periods: tuple[str, ...] = ()
    """Empty for the whole plan."""
    fund: str | None = None

    @property
    def name(self) -> str:
        if self._is_all_funds:
            return "All funds"
        when = f"Every {self.draft.period_word}" if self.periods[1:] else next(iter(self.periods), "In all")
        if self.fund is None:
            return when
        return f"{self.fund} · {when}" if self.problem.periods else self.fund

    @property
    def _is_all_funds(self) -> bool:
        return bool(self.budget.funds) and not (self.fund or self.periods)

    @property
    def today(self) -> str:
        return self._text(self.budget)

    def read(self, text: str) -> NewLimit:
        """With a sign, the amount is added to today's limit. Raises ProblemError."""
        change, problem = self._change(text.strip()), self.problem
        budget = with_limit(problem, self.budget, change)
        echo = f"Read as {self._text(budget)}"
        if self.fund or (self.periods and len(problem.periods) > 1 and not budget.at_once):
            echo += f", {full_number(float(budget.limit), budget.unit)} in all{' funds' if self.fund else ''}"
        changed = replace(problem, budgets=tuple(budget if b is self.budget else b for b in problem.budgets))
        known = set(out_of_scale(problem))
        warnings = tuple(warning for warning in out_of_scale(changed) if warning not in known)
        which = f" for {self.fund or budget.column}" if self.fund or len(problem.budgets) > 1 else ""
        return NewLimit((change,), self._text(budget) + which, f"{echo}.", warnings)

    def _change(self, text: str) -> Change:
        sign, column = _SIGNS.get(text[:1], 0), self.budget.column
        size = text[1:].strip() if sign else text
        period = self.periods[0] if len(self.periods) == 1 else None
        change = Change("period" if self.periods else "total", column, period=period, fund=self.fund)
        change = Change("budget", column) if self._is_all_funds else change
        if size.endswith("%"):
            if not sign:
                raise ProblemError(Mistake(f'"{text}" needs a sign.', f"Write +{size} or −{size}."))
            if len(self.periods) > 1:  # Its total moves with its periods.
                change = Change("budget", column, fund=self.fund)
            return replace(change, value=sign * typed_number(size.removesuffix("%")), how="percent")
        times = len(self.problem.periods) if self.periods and not self.budget.at_once else 1
        size = bare_number(size, words_after(self.budget.unit), self._ending)
        amount = typed_amount(self.draft, column, self.budget.unit, size, times)
        return replace(change, value=sign * amount, how="by") if sign else replace(change, value=amount)

    def _limits(self, budget: Budget) -> list[float]:
        budget = next((fund for fund in budget.funds if fund.column == self.fund), budget)
        if not self.periods:
            return [float(budget.limit if self._is_all_funds else budget.total or 0)]
        pairs = zip(self.problem.periods, budget.per_period, strict=True)
        return [float(limit) for period, limit in pairs if period in self.periods]

    def _text(self, budget: Budget) -> str:
        limits = self._limits(budget)
        amount = " to ".join(full_number(end, budget.unit) for end in sorted({min(limits), max(limits)}))
        return f"{amount} {self._ending}"

    @property
    def _ending(self) -> str:
        if len(self.periods) > 1:
            return each_period(self.draft, at_once=self.budget.at_once)
        return f"in {self.periods[0] if self.periods else 'all'}"


def limit_choices(draft: Draft, problem: Problem, budget: Budget) -> list[LimitChoice]:
    """The likeliest first."""
    spans = dict.fromkeys([problem.periods, *((period,) for period in problem.periods)])
    choices = [LimitChoice(draft, problem, budget, span) for span in spans if budget.per_period]
    if budget.total is not None or budget.funds:
        choices.append(LimitChoice(draft, problem, budget))
    for fund in budget.funds:
        own = [*(spans if fund.per_period else ()), *([] if fund.total is None else [()])]
        choices += [LimitChoice(draft, problem, budget, span, fund.column) for span in own]
    return choices


def typed_number(text: str) -> float:
    """Raises ProblemError."""
    number = read_number(bare_number(text))
    if number is None or not abs(number) < _LARGEST:
        raise ProblemError(Mistake(f'"{text}" is not a number.', "Write it like 1200, 4.5M or 7%."))
    return float(number)


def typed_amount(draft: Draft, column: str, unit: str, text: str, periods: int = 1) -> float:
    """In the column's unit: under $000, 8M and 8000 are both 8000. Raises ProblemError."""
    return typed_number(read_amount(draft, DraftBudget(column, unit=unit), text, periods, is_part=True))

"""Every cap on money that is uncertain, and what a plan uses of each in every draw."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np

from tdmckp_core.analysis.odds.draws import Draws, uncertainty_of
from tdmckp_core.formulas.operations import NOISE
from tdmckp_core.model.funds import Drawn, Flow, all_claims, claims_of
from tdmckp_core.model.judge import spread
from tdmckp_core.model.measures import Measure, Spent
from tdmckp_core.model.plan import Plan, Run, Spending
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Floats, Mask
from tdmckp_core.model.rows import Row
from tdmckp_core.model.rules.budget_limit import BudgetLimit
from tdmckp_core.model.rules.funds import Funds, open_funds
from tdmckp_core.model.rules.groups import GroupLimit

_RUNS_AT_ONCE = 200
_DRAWS_FOR_CUTS, _SAMPLE = 4_000, 30
_CLAIMS_TRIED = 30_000
"""Added up over the draws in a row that funds can pay for, before no further cut is looked for."""


def uncertain_budgets(problem: Problem) -> list[int]:
    costs = uncertainty_of(problem).costs
    return [k for k in range(len(problem.budgets)) if any(own[k] for own in costs)]


class Caps:
    """Arrays have a line for each of `rows`."""

    def __init__(self, problem: Problem, cuts: Sequence[Row] = ()) -> None:
        self.problem, budgets = problem, uncertain_budgets(problem)
        self.rows = [row for budget in budgets for row in _caps_on(problem, budget, cuts)]
        self._unit_rows = list(self.rows)
        self.sum_lines: dict[str, list[int]] = {}
        """By name, those of `Uncertainty.sums`."""
        for name in uncertainty_of(problem).sums:
            own = [row for row in problem.rows if _capped_name(row) == name]
            self.sum_lines[name] = list(range(len(self.rows), len(self.rows) + len(own)))
            self.rows += own
            self._unit_rows += (replace(row, measure=Measure(when=row.measure.when)) for row in own)
        self.amounts = np.array([float(row.limit) for row in self.rows])
        self.lines = {b: [k for k, row in enumerate(self.rows) if row.budget == b] for b in budgets}
        """By budget. Of money, the last is for the whole budget."""
        self.shares = lru_cache(1 << 14)(self._shares)

    def for_plan(self, plan: Plan, draws: Draws) -> Caps:
        """With the cuts at which funds fail this plan in some draws. They have too many to list."""
        rules = [funds for funds in open_funds(self.problem) if funds.budget in self.lines]
        cuts = [cut for funds in rules for cut in self._cuts(funds, plan, draws)]
        return Caps(self.problem, cuts) if cuts else self

    def _cuts(self, funds: Funds, plan: Plan, draws: Draws) -> list[Row]:
        """From a sample of all draws, and then of those that keep the cuts so far, the dearest first."""
        problem, index = self.problem, funds.budget
        planned, count = all_claims(plan, index), min(draws.count, _DRAWS_FOR_CUTS)
        places = {key: place for place, key in enumerate(planned)}
        drawn = np.array(list(planned.values()), float).reshape(-1, 1).repeat(count, axis=1)
        for run in plan.runs:
            if (deviation := draws.cost(run, index)) is not None:
                for key, share in claims_of(
                    problem, index, self._unit(run.project, run.start, run.finish)
                ).items():
                    drawn[places[key]] += float(share) * deviation[:count]
        is_earmark = np.array([kind < len(problem.budgets[index].funds) for kind, _ in planned], np.bool_)
        drawn[~is_earmark] = drawn[~is_earmark].clip(min=0)
        cuts, is_open, patience = dict[Measure, Row](), np.ones(count, np.bool_), _CLAIMS_TRIED
        for turn, draw in enumerate([*range(_SAMPLE), *(-drawn.sum(axis=0)).argsort().tolist()]):
            if (turn >= _SAMPLE and not is_open[draw]) or patience < 0:
                continue
            patience -= min(len(planned), _CLAIMS_TRIED // 50) * (turn >= _SAMPLE)
            limits = Flow(problem, index, float).pay(dict(zip(planned, drawn[:, draw].tolist(), strict=True)))
            if limits and (cut := funds.row(problem, limits)).measure not in cuts:
                assert isinstance(cut.measure, Drawn)
                weights = [cut.measure.weight(problem, *key) for key in planned]
                is_open &= np.array(weights, float) @ drawn <= float(cut.limit)
                cuts[cut.measure], patience = cut, _CLAIMS_TRIED
        return list(cuts.values())

    def planned(self, plan: Plan) -> Floats:
        """What it uses at the most likely values."""
        return np.array([float(row.sides(plan)[0]) for row in self.rows])

    def uses(self, plan: Plan, draws: Draws) -> Floats:
        """A column for each draw."""
        uses = self.planned(plan)[:, None].repeat(draws.count, axis=1)
        for first in range(0, len(plan.runs), _RUNS_AT_ONCE):
            self.add_deviations(uses, plan.runs[first : first + _RUNS_AT_ONCE], draws)
        return uses

    def add_deviations(self, uses: Floats, runs: Sequence[Run], draws: Draws) -> None:
        parts = [(lines, partial(draws.cost, budget=budget)) for budget, lines in self.lines.items()]
        parts += [(lines, partial(draws.capped, name=name)) for name, lines in self.sum_lines.items()]
        for lines, of_run in parts:
            drawn = [
                (self.shares(run.project, run.start, run.finish)[lines], deviation)
                for run in runs
                if (deviation := of_run(run)) is not None
            ]
            if drawn:
                shares, deviations = map(np.array, zip(*drawn, strict=True))
                used = np.flatnonzero(shares.any(axis=0))
                # Threads would only slow it.
                uses[lines[0] + used] += np.einsum("rl,rd->ld", shares[:, used], deviations)

    def exceeded(self, uses: Floats) -> Mask:
        """By more than rounding noise, so that a plan exactly at a limit keeps it."""
        return np.asarray(uses > (self.amounts + NOISE * abs(self.amounts))[:, None])

    def chance(self, uses: Floats) -> float:
        """That every limit is kept."""
        return float((~self.exceeded(uses).any(axis=0)).mean())

    def _shares(self, project: int, start: float, finish: float) -> Floats:
        """What the run uses for each unit that it costs more."""
        unit = self._unit(project, start, finish)
        return np.array([float(row.coefficient(self.problem, unit)) for row in self._unit_rows])

    def _unit(self, project: int, start: float, finish: float) -> Run:
        problem, spending = self.problem, list[Spending]()
        for index, outlay in enumerate(problem.projects[project].outlays):
            # A list scales as a whole. One that adds up to 0 has no shape to keep.
            amounts = list(map(Fraction, outlay)) if isinstance(outlay, tuple) else []
            shape = [amount / whole for amount in amounts] if (whole := sum(amounts)) else Fraction(1)
            spending.append(spread(problem, index, shape, start, finish) if index in self.lines else {})
        return Run(project, start, finish, tuple(spending), ())


def _capped_name(row: Row) -> str | None:
    capped = row.rule.capped_sum if isinstance(row.rule, GroupLimit) else None
    return capped.name if capped and capped.typed else None


def _caps_on(problem: Problem, index: int, cuts: Sequence[Row]) -> list[Row]:
    """Limits by period imply one on the whole calendar, which is what the odds of the total are shown for."""
    caps, budget = [row for row in (*problem.rows, *cuts) if row.budget == index], problem.budgets[index]
    if budget.total is None and not budget.at_once:
        caps.append(
            Row(
                BudgetLimit(index),
                Spent(index),
                Fraction(budget.limit),
                slots=range(len(problem.periods)) or None,
            )
        )
    return sorted(caps, key=lambda row: isinstance(row.rule, BudgetLimit))

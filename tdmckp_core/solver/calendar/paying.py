"""One run of annealing under funds, from a valid plan and among the options that a relaxation prices well."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from itertools import count

import numpy as np

from tdmckp_core.formulas.tree import Number
from tdmckp_core.model.problem import Budget, Criterion, Fund, Payers, Problem, Project
from tdmckp_core.model.result import Floats
from tdmckp_core.model.rules.funds import Funds
from tdmckp_core.model.timing import Calendar
from tdmckp_core.solver.calendar.front import Front, empty_loads
from tdmckp_core.solver.calendar.kernels.paying import CUTS, MOST_MOVES, Graph, Stroll, stroll_on
from tdmckp_core.solver.calendar.relaxation import Relaxed
from tdmckp_core.solver.calendar.table import Choices, largest_shares, least_by_project, project_count
from tdmckp_core.solver.calendar.tabulation import tabulate
from tdmckp_core.solver.payments import Payments
from tdmckp_core.solver.steps import STEP_WORK, Steps, finish

_TEMPERATURES = (0.02, 0.002)
"""First and last, as shares of a typical project's gain."""
_REACH = 0.07
"""In the same unit, the reduced cost at which an option is forced in e times less often."""
_FILLERS = 3
"""For each project."""
_NOISE = 0.05
"""On the order of the fillers, in the same unit."""
_WORK = 7
"""Times that of `Annealer`, whose steps are far smaller."""
_AFRESH = 0.5
_EARLY_STAGES = (0, 8, 32)
"""After these, a search that has next to no plans gets the best so far."""


class Payer:
    """In place of `Annealer`. It follows the first budget's funds, and the judge has the last word."""

    def __init__(self, front: Front) -> None:
        self._front, self._table, self._graph = front, front.table, _graph(front.payments)

    def run(
        self, costs: Floats, relaxed: Relaxed, work: float, random: np.random.Generator, found: list[Choices]
    ) -> Steps[None]:
        table, projects = self._table, project_count(self._table)
        gains = -least_by_project(table, -costs) - least_by_project(table, costs)
        worth = float(np.median(gains[gains > 0])) if gains.any() else 1.0
        reduced = relaxed.reduced_costs / worth
        plan = self._first_plan(costs, relaxed, random)
        cuts = (
            np.zeros((len(costs), CUTS)),
            np.zeros(CUTS),
            np.zeros(CUTS + 1, np.int64),
            np.zeros(len(costs), np.int64),
        )
        seed, moves = random.integers(1 << 62, size=1, dtype=np.uint64), np.zeros(MOST_MOVES, np.int64)
        stroll = Stroll(plan, plan.copy(), costs / worth, empty_loads(table), *cuts, moves, seed)
        likelihood = np.exp(-reduced / _REACH)
        fillers = min(_FILLERS * projects + 20, int(np.isfinite(reduced).sum()))
        step_work, flow_work = 100 + fillers, len(self._graph.head) + len(self._graph.option)
        flow_work *= 1 + projects // 1_000  # Its paths get longer too.
        steps, left, work = max(20, STEP_WORK // 4 // step_work), _WORK * work, _WORK * work
        stages = count()
        while left > 0:
            heat = _TEMPERATURES[1] * (_TEMPERATURES[0] / _TEMPERATURES[1]) ** (left / work)
            forced = random.choice(len(costs), steps, p=likelihood / likelihood.sum()).astype(np.int32)
            order = (
                (reduced + _NOISE * random.exponential(size=len(costs))).argsort()[:fillers].astype(np.int32)
            )
            flows = stroll_on(table, self._graph, stroll, forced, order, random.exponential(heat, steps))
            left -= (done := steps * step_work + flows * flow_work)
            if next(stages) in _EARLY_STAGES and len(self._front) <= 2:
                found.append(stroll.best[None].copy())
            yield done
        found.append(stroll.best[None])

    def _first_plan(self, costs: Floats, relaxed: Relaxed, random: np.random.Generator) -> Choices:
        """The best that is known, or else the relaxation's solution rounded and put in order."""
        table, plans = self._table, self._front.plans
        plans = plans[np.isfinite(relaxed.reduced_costs[plans]).all(axis=1)]
        if len(plans) and random.random() > _AFRESH:
            return np.array(plans[costs[plans].sum(axis=1).argmin()])
        plan = largest_shares(table, relaxed.shares * random.uniform(0.5, 1, len(costs)))
        later, earlier = table.prerequisites.T
        last = table.first_option[1:] - 1
        while len(
            early := later[(table.finish[plan[earlier]] > table.ready_by[plan[later]]) & (plan < last)[later]]
        ):
            plan[early] += 1
        return plan


def _graph(payments: Payments) -> Graph:
    network, listed = payments.networks[0], payments.listed
    claims, (limits, parents, payers) = network.claims, network.tree
    claim, fund, share = network.kinds.of(claims.kind)
    source, size = len(limits), abs(claims.amount).max(initial=0.0) or 1.0
    tails = np.append(np.arange(source), source + 1 + claim)
    heads = np.append(parents, payers[fund, claims.period[claim]])
    tail, head = np.column_stack([tails, heads]).ravel(), np.column_stack([heads, tails]).ravel()
    edge, nodes = tail.argsort(kind="stable"), source + 1 + len(claims.kind)
    is_listed = np.isin(claims.option, listed)
    return Graph(
        listed.searchsorted(claims.option[is_listed]),
        source + 1 + claims.claim[is_listed],
        claims.amount[is_listed] / size,
        limits / size,
        tail[edge].searchsorted(np.arange(nodes + 1)),
        edge,
        head,
        np.append(np.zeros(source), share).repeat(2),
        np.zeros(len(head)),
        np.zeros(nodes),
        *np.zeros((2, nodes), np.int64),
    )


def run_every_kernel() -> None:
    """On one project that either of two funds may pay for."""
    one = Decimal(1)
    kinds = ((0, Fraction(1)),), ((1, Fraction(1)),)
    budget = Budget("cost", None, funds=(Fund("a", one),) * 2, payers=Payers((*kinds, sum(kinds, ())), (2,)))
    project, criterion = Project("p", (one,), Number(1.0), (Number(1.0),)), Criterion("value", "max")
    problem = Problem((budget,), (criterion,), (project,), Calendar(("1",)), False, (Funds(0),))
    tabulation = finish(tabulate(problem, np.inf))
    assert tabulation is not None
    front, costs = Front(tabulation.table, tabulation.is_valid, tabulation.payments), np.array([-1.0, 0.0])
    relaxed = Relaxed(-costs, costs + 1, np.zeros(1), -1.0)
    finish(Payer(front).run(costs, relaxed, 1, np.random.default_rng(0), []))

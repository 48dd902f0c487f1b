"""Whether funds can pay for runs, as an exact maximum flow. Where they cannot, its minimum cut is a row.

Money flows from each fund's total, through its limits by period, to claims. A claim is what one kind of
spending needs in one period; projects that the same funds may pay for, at the same shares, are one kind.
"""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any

from tdmckp_core.model.exact import Amount, exact_sum
from tdmckp_core.model.judge import spread
from tdmckp_core.model.measures import Amounts, Spent
from tdmckp_core.model.plan import Plan, Run
from tdmckp_core.model.problem import Budget, Problem

Claims = Mapping[tuple[int, int], Amount]
"""By kind and period."""
Limit = tuple[int, int]
"""A fund and a period. The period after the last stands for its total."""

_SOURCE = -1


def claims_of(problem: Problem, index: int, run: Run) -> Claims:
    """Earmarks rise and fall with a run that spends more or less than they add up to, as in a draw."""
    payers, spending = problem.budgets[index].payers, run.spending[index]
    if run.project not in payers.earmarks:
        return {(payers.kind_of[run.project], period): amount for period, amount in spending.items()}
    claims: dict[tuple[int, int], Amount] = {}
    for fund, cost in payers.earmarks[run.project]:
        parts = spread(problem, index, cost, run.start, run.finish)
        claims |= {(fund, period): amount for period, amount in parts.items()}
    stated, spent = exact_sum(claims.values()), exact_sum(spending.values())
    return claims if stated in (0, spent) else {key: Fraction(x * spent, stated) for key, x in claims.items()}


def limits_of(fund: Budget, count: int) -> dict[int, tuple[range, Fraction]]:
    """By period, as in `Limit`: the periods that each covers, and its amount. There are `count` periods."""
    limits = dict(enumerate(map(fund.limit_in, range(len(fund.per_period)))))
    if fund.total is not None:
        limits[count] = range(count + 1), fund.total
    return {period: (periods, Fraction(amount)) for period, (periods, amount) in limits.items()}


@dataclass(frozen=True)
class Drawn(Spent):
    """The least that runs must draw on some funds in some periods, with all others paying all they may."""

    cover: frozenset[tuple[int, range | None]]
    """Funds, each with its periods; None for all."""

    def weight(self, problem: Problem, kind: int, period: int) -> Amount:
        """For each unit of a claim."""
        if (kind, period) not in self._weights:
            covered = {fund for fund, periods in self.cover if periods is None or period in periods}
            shares = problem.budgets[self.budget].payers.kinds[kind]
            self._weights[kind, period] = max(0, 1 - sum(s for fund, s in shares if fund not in covered))
        return self._weights[kind, period]

    @cached_property
    def _weights(self) -> dict[tuple[int, int], Amount]:
        return {}

    @cached_property
    def funds(self) -> list[int]:
        return sorted({fund for fund, _ in self.cover})

    def concerns(self, problem: Problem, project: int) -> bool:
        """Like `parts`, only for a cover that is the same in all periods."""
        return any(self.weight(problem, k, 0) for k in problem.budgets[self.budget].payers.kinds_of(project))

    def parts(self, problem: Problem, project: int, start: float, finish: float) -> Amounts:
        payers, sums = problem.budgets[self.budget].payers, defaultdict[int, Amount](int)
        if project not in payers.earmarks:
            weight = self.weight(problem, payers.kind_of[project], 0)
            return {p: weight * x for p, x in super().parts(problem, project, start, finish).items()}
        stated = sum(sum(cost) if isinstance(cost, tuple) else cost for _, cost in payers.earmarks[project])
        factor = Fraction(problem.projects[project].costs[self.budget]) / stated if stated else 1
        for fund, cost in payers.earmarks[project]:
            if fund in self.funds:
                for period, amount in problem.timing.spread(cost, start, finish).items():
                    sums[period] += amount * factor
        return sums

    def of(self, problem: Problem, run: Run) -> Amounts:
        kinds = problem.budgets[self.budget].payers.kinds_of(run.project)
        if not any(self.weight(problem, kind, p) for kind in kinds for p in run.spending[self.budget]):
            return {}
        return self._of_claims(problem, claims_of(problem, self.budget, run))

    def totals(self, plan: Plan, weights: Mapping[int, int] | None) -> Amounts:
        if self not in plan.known_totals:
            plan.known_totals[self] = None, self._of_claims(plan.problem, all_claims(plan, self.budget))
        return plan.known_totals[self][1]

    def may_be_negative(self, problem: Problem) -> bool:
        return any(fund in self.funds for fund in problem.budgets[self.budget].payers.credited)

    def _of_claims(self, problem: Problem, claims: Claims) -> Amounts:
        parts = defaultdict(list)
        for (kind, period), amount in claims.items():
            if weight := self.weight(problem, kind, period):
                parts[period].append(amount if weight == 1 else weight * amount)
        return {period: exact_sum(own) for period, own in parts.items()}


def all_claims(plan: Plan, index: int) -> Claims:
    known: dict[Any, Any] = plan.known_totals
    if (key := ("claims", index)) not in known:
        known[key] = None, added_claims(plan.problem, index, plan.runs)
    claims: Claims = known[key][1]
    return claims


def added_claims(problem: Problem, index: int, runs: Iterable[Run]) -> Claims:
    parts = defaultdict(list)
    for run in runs:
        for key, amount in claims_of(problem, index, run).items():
            parts[key].append(amount)
    return {key: exact_sum(own) for key, own in parts.items()}


class Flow:
    """A residual network, searched from a claim back to the source. Amounts are exact, or all floats.

    Nodes are numbered: first each `Limit`, and then each claim.
    """

    def __init__(self, problem: Problem, index: int, number: type = Fraction) -> None:
        budget, self._width = problem.budgets[index], len(problem.periods) + 1
        self._funds, self._first_claim = budget.funds, len(budget.funds) * self._width
        self._kinds = budget.payers.kinds
        self._leeway = 1 if number is Fraction else 1 + 1e-9
        """So that shares that add up to 1 do so as floats too."""
        self._room: dict[int, dict[int, Any]] = defaultdict(dict)
        """By node, the arcs that have room left."""
        self._parent: dict[int, int] = {}
        self._log: list[tuple[int, int, Any]] = []
        self._marks: list[int] = []
        for k, fund in enumerate(budget.funds):
            root, limits = (k + 1) * self._width - 1, limits_of(fund, self._width - 1)
            self._parent[root], self._room[root][_SOURCE] = _SOURCE, math.inf
            for period, (_, amount) in limits.items():
                node = k * self._width + period
                self._parent.setdefault(node, node + 1 if fund.carry_over else root)
                self._room[node] = {self._parent[node]: number(amount)} if amount else {}

    def pay(self, claims: Claims, *, in_order: bool = False) -> list[Limit] | None:
        """Pay these too. If that cannot be done, nothing changes, and the result is the limits in the way.

        `in_order` has each fund pay all that it can before the next is asked.
        """
        self._marks.append(len(self._log))
        unpaid, dead = self._enter(claims), set[int]()
        roots = range(self._width - 1, self._first_claim, self._width) if in_order else ()
        held = [(root, self._room[root].pop(_SOURCE, 0)) for root in roots]
        for root, room in held or [(0, 0)]:
            if room:
                self._room[root][_SOURCE] = room
            dead.clear()
            unpaid = {node: rest for node, need in unpaid.items() if (rest := self._draw(node, need, dead))}
        if not unpaid:
            return None
        self.undo()
        return [divmod(node, self._width) for node in self._parent if self._is_topmost(node, dead)]

    def undo(self) -> None:
        """Take the last payment back."""
        mark = self._marks.pop()
        while len(self._log) > mark:
            tail, head, room = self._log.pop()
            self._room[tail].pop(head, None)
            self._room[tail].update({head: room} if room else {})

    def paid(self, kind: int, period: int) -> dict[int, Amount]:
        """What each fund pays of a claim."""
        claim, funds = self._first_claim + kind * self._width + period, self._kinds[kind]
        return {fund: self._room[self._node(fund, period)].get(claim, 0) for fund, _ in funds}

    def _node(self, fund: int, period: int) -> int:
        return fund * self._width + (period if self._funds[fund].per_period else self._width - 1)

    def _upwards(self, node: int) -> Iterator[int]:
        while node != _SOURCE:
            yield node
            node = self._parent[node]

    def _is_topmost(self, node: int, dead: set[int]) -> bool:
        return node in dead and dead.isdisjoint(self._upwards(self._parent[node]))

    def _enter(self, claims: Claims) -> dict[int, Any]:
        unpaid = {}
        for (kind, period), amount in claims.items():
            if amount < 0:  # An earmark, whose kind is its fund.
                for node in self._upwards(self._node(kind, period)):
                    self._widen(node, self._parent[node], -amount)
            elif amount:
                unpaid[claim := self._first_claim + kind * self._width + period] = amount
                for fund, share in self._kinds[kind]:
                    most = math.inf if share == 1 else share * amount * self._leeway
                    self._widen(claim, self._node(fund, period), most)
        return unpaid

    def _widen(self, tail: int, head: int, amount: Any) -> None:
        room = self._room[tail].get(head, 0)
        self._log.append((tail, head, room))
        if room is not math.inf:
            self._room[tail][head] = room = room + amount if room else amount
            if not room:
                del self._room[tail][head]

    def _draw(self, claim: int, need: Any, dead: set[int]) -> Any:
        """The result is what is left unpaid."""
        while need and claim not in dead and (path := self._path(claim, dead)):
            rooms = [self._room[tail][head] for head, tail in pairwise(path)]
            amount = min([need, *(room for room in rooms if room is not math.inf)])
            need, less = need - amount, -amount
            for head, tail in pairwise(path):
                self._widen(tail, head, less)
                self._widen(head, tail, amount)
        return need

    def _path(self, claim: int, dead: set[int]) -> list[int]:
        """From the source, and past few other claims. With none, all that was reached is `dead`."""
        came_from, waiting, first_claim = {claim: claim}, deque([claim]), self._first_claim
        while waiting:
            for head in self._room[tail := waiting.popleft()]:
                if head not in came_from and head not in dead:
                    came_from[head] = tail
                    if head == _SOURCE:
                        path = [head]
                        while path[-1] != claim:
                            path.append(came_from[path[-1]])
                        return path
                    if head < first_claim:
                        waiting.appendleft(head)
                    else:
                        waiting.append(head)
        dead.update(came_from)
        return []


def payments(plan: Plan, index: int) -> dict[tuple[int, int], dict[int, Fraction]] | None:
    """By project and fund, and then by period. Each fund in turn pays all that it can.

    Projects of one kind are paid one after another, so that few are split. None if the funds fall short.
    """
    problem, flow = plan.problem, Flow(plan.problem, index)
    own, whole = [claims_of(problem, index, run) for run in plan.runs], all_claims(plan, index)
    if flow.pay(whole, in_order=True) is not None:
        return None
    kinds, needs = problem.budgets[index].payers.kinds, dict(whole)
    left, paid = {key: flow.paid(*key) for key in whole}, defaultdict[Any, Any](lambda: defaultdict(Fraction))
    for run, claims in zip(plan.runs, own, strict=True):
        for key, amount in claims.items():
            shares = dict(kinds[key[0]])
            parts = dict.fromkeys(shares, amount)
            if len(shares) > 1:
                needs[key] -= amount
                # First what the later projects could not take of each fund, at its share.
                parts = {
                    fund: max(Fraction(0), Fraction(left[key][fund] - s * needs[key]))
                    for fund, s in shares.items()
                }
                for fund, share in shares.items():
                    more = min(
                        min(left[key][fund], share * amount) - parts[fund], amount - sum(parts.values())
                    )
                    parts[fund] += more
                    left[key][fund] -= parts[fund]
            for fund, part in parts.items():
                if part:
                    paid[run.project, fund][key[1]] += part
    return {key: dict(by_period) for key, by_period in paid.items()}

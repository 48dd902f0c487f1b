"""Funds in a linear program: a continuous column for what each fund pays of each claim."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from tdmckp_core.model.claims import OptionClaims
from tdmckp_core.model.funds import limits_of
from tdmckp_core.model.options import Options
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Floats, Indices, spans
from tdmckp_core.model.rules.funds import open_funds
from tdmckp_core.solver.program import NEVER, Builder

_ROUNDING = 1e-12


class _Lists:
    """Lists of pairs of a whole number and a float, end to end."""

    def __init__(self, lists: Sequence[Sequence[tuple[int, object]]]) -> None:
        self.counts = np.array(list(map(len, lists)), np.int64)
        self._firsts = self.counts.cumsum() - self.counts
        self._wholes, self._floats = np.array([p for own in lists for p in own], float).reshape(-1, 2).T

    def of(self, keys: Indices) -> tuple[Indices, Indices, Floats]:
        """For each pair in each key's list: the place of the key, and the pair."""
        pairs = spans(self._firsts[keys], self.counts[keys])
        owners = np.arange(len(keys)).repeat(self.counts[keys])
        return owners, self._wholes[pairs].astype(np.int64), self._floats[pairs]


class _Network:
    def __init__(self, problem: Problem, options: Options, index: int) -> None:
        budget, self._width = problem.budgets[index], len(problem.periods) + 1
        self.claims, self.kinds = OptionClaims.of(problem, options, index), _Lists(budget.payers.kinds)
        covering: list[list[tuple[int, object]]] = [[] for _ in range(len(budget.funds) * self._width)]
        amounts: list[float] = []
        for k, fund in enumerate(budget.funds):
            for periods, amount in limits_of(fund, self._width - 1).values():
                for period in periods:
                    covering[k * self._width + period].append((len(amounts), 1))
                amounts.append(float(amount))
        self._limits, self._covering, self._funds = np.array(amounts), _Lists(covering), budget.funds

    @property
    def tree(self) -> tuple[Floats, Indices, Indices]:
        """As in `Flow`, a node for each fund and period: its limit, its parent, and which node pays."""
        nodes = np.arange(len(self._funds) * self._width).reshape(-1, self._width)
        limits, parents, payers = np.full(nodes.shape, np.inf), nodes + 1, nodes.copy()
        for k, fund in enumerate(self._funds):
            for period, (_, amount) in limits_of(fund, self._width - 1).items():
                limits[k, period] = amount
            parents[k] = parents[k] if fund.carry_over else nodes[k, -1]
            payers[k] = payers[k] if fund.per_period else nodes[k, -1]
        parents[:, -1] = nodes.size
        return limits.ravel(), parents.ravel(), payers

    def add_to(self, builder: Builder, column_of: Indices, is_held: Indices, slack: float) -> Indices:
        claims, count = self.claims, len(self.claims.kind)
        held = np.bincount(claims.claim, claims.amount * is_held[claims.option], count)
        is_free = column_of[claims.option] >= 0
        column = column_of[claims.option[is_free]]
        claim = claims.claim[is_free]
        amount = claims.amount[is_free]
        most, unit = held + np.bincount(claim, amount, count), abs(held)
        np.maximum.at(unit, claim, abs(amount))
        choices = self.kinds.counts[claims.kind]

        # A claim that one fund pays, as an earmark is, goes straight to its limits.
        limits = self._limits * (1 + _ROUNDING) + slack * unit.max(initial=0.0)
        which, row = self._limits_over(alone := np.flatnonzero(choices == 1))
        limit_rows = builder.rows(
            len(limits), ceiling=limits - np.bincount(row, held[alone[which]], len(limits))
        )
        which, row = self._limits_over(claim[direct := np.flatnonzero(choices[claim] == 1)])
        builder.enter(limit_rows[row], column[direct[which]], amount[direct[which]])

        split = np.flatnonzero((choices > 1) & (most > 0))
        owner, fund, share = self.kinds.of(claims.kind[split])
        paid = split[owner]
        payments = builder.columns(share * most[paid] / unit[paid] * (1 + _ROUNDING), NEVER)
        which, row, _ = self._covering.of(fund * self._width + claims.period[paid])
        builder.enter(limit_rows[row], payments[which], unit[paid[which]])
        need_rows = np.full(count, -1)
        need_rows[split] = builder.rows(len(split), ceiling=(_ROUNDING * most - held)[split])
        builder.enter(need_rows[paid], payments, -unit[paid])
        is_split = need_rows[claim] >= 0
        builder.enter(need_rows[claim[is_split]], column[is_split], amount[is_split])

        capped = np.flatnonzero((share < 1) & np.isin(paid, claim))
        share_rows = builder.rows(len(capped), ceiling=(share * held[paid])[capped])
        builder.enter(share_rows, payments[capped], unit[paid[capped]])
        order, counts = claim.argsort(kind="stable"), np.bincount(claim, minlength=count)[paid[capped]]
        entries = order[spans(claim[order].searchsorted(paid[capped]), counts)]
        builder.enter(
            share_rows.repeat(counts), column[entries], -share[capped].repeat(counts) * amount[entries]
        )
        return limit_rows

    def _limits_over(self, claims: Indices) -> tuple[Indices, Indices]:
        """For claims of one fund each: pairs of a place among them and a limit."""
        funds = self.kinds.of(self.claims.kind[claims])[1]
        return self._covering.of(funds * self._width + self.claims.period[claims])[:2]


@dataclass(frozen=True, eq=False)
class Payments:
    """For the funds that a problem's rows do not state in full. It is false where there are none."""

    networks: tuple[_Network, ...] = ()
    listed: Indices = field(default_factory=lambda: np.empty(0, np.int64))
    """For each of the caller's options, its place among those that were listed."""
    count: int = 0

    @classmethod
    def of(cls, problem: Problem, options: Options, kept: ArrayLike | None = None) -> Payments:
        networks = tuple(_Network(problem, options, rule.budget) for rule in open_funds(problem))
        count = len(options.project)
        return cls(networks, np.arange(count) if kept is None else np.flatnonzero(kept), count)

    def __bool__(self) -> bool:
        return bool(self.networks)

    def add_to(
        self, builder: Builder, options: Indices | None = None, held: ArrayLike = (), slack: float = 0.0
    ) -> list[int]:
        """The builder's first columns are these `options`, or all; the `held` ones are in every plan.

        `slack`, a share of the largest claim, keeps valid plans clear of a solver's tolerance.
        The result is the rows of the funds' limits, in the order of `fund_limits`.
        """
        if not self.networks:
            return []
        column_of, is_held = np.full(self.count, -1), np.zeros(self.count, np.int64)
        free = self.listed if options is None else self.listed[options]
        column_of[free], is_held[self.listed[np.asarray(held, np.int64)]] = np.arange(len(free)), 1
        return [
            row for own in self.networks for row in own.add_to(builder, column_of, is_held, slack).tolist()
        ]


def fund_limits(problem: Problem) -> list[float]:
    funds = (fund for rule in open_funds(problem) for fund in problem.budgets[rule.budget].funds)
    return [float(amount) for fund in funds for _, amount in limits_of(fund, len(problem.periods)).values()]


NO_PAYMENTS = Payments()

"""What options claim of a budget's funds, as arrays of floats: for linear programs and quick screens."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tdmckp_core.formulas.operations import NOISE
from tdmckp_core.model.funds import Drawn
from tdmckp_core.model.measures import Spent
from tdmckp_core.model.options import Options
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.model.rows import Row


class OptionClaims(NamedTuple):
    """`option[k]` adds `amount[k]` to `claim[k]`. Each claim has a `kind` and a `period`."""

    option: Indices
    claim: Indices
    amount: Floats
    kind: Indices
    period: Indices
    shares: Floats
    """By kind and fund, the most that the fund pays."""

    @classmethod
    def of(cls, problem: Problem, options: Options, index: int) -> OptionClaims:
        budget, width = problem.budgets[index], len(problem.periods) + 1
        ledger, earmarked = options.ledgers[Spent(index)], list(budget.payers.earmarks)
        kinds = np.array(budget.payers.kind_of)[ledger.project]
        parts = [(ledger, ~np.isin(ledger.project, earmarked), kinds)]
        for fund in range(len(budget.funds)) if earmarked else ():
            ledger = options.ledgers[Drawn(index, frozenset({(fund, None)}))]
            parts.append((ledger, np.isin(ledger.project, earmarked), np.full(len(ledger.slot), fund)))
        entries = (
            (own.option[kept], (kind * width + own.slot.clip(max=width - 1))[kept], own.floats[kept])
            for own, kept, kind in parts
        )
        option, key, amount = map(np.concatenate, zip(*entries, strict=True))
        keys, claim = np.unique(key, return_inverse=True)
        shares = np.zeros((len(budget.payers.kinds), len(budget.funds)))
        for kind, own in enumerate(budget.payers.kinds):
            shares[kind, [fund for fund, _ in own]] = [share for _, share in own]
        return cls(option, claim, amount, *np.divmod(keys, width), shares)

    def uses(self, cut: Row, count: int) -> Floats:
        """What each of `count` options puts on a cut of these funds."""
        assert isinstance(cut.measure, Drawn)
        is_outside = np.ones((self.shares.shape[1], self.period.max(initial=0) + 1))
        for fund, periods in cut.measure.cover:
            is_outside[fund, slice(periods.start, periods.stop) if periods else slice(None)] = 0.0
        weights = (1 - self.shares @ is_outside)[self.kind, self.period]
        weights *= (weights > NOISE) & (cut.slots is None or np.isin(self.period, cut.slots))
        return np.bincount(self.option, self.amount * weights[self.claim], count).astype(float)

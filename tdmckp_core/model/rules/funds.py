"""A budget's funds pay for all its spending."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations
from typing import Self

from tdmckp_core.formatting import full_number, set_off, short_number, some_of
from tdmckp_core.model.funds import Drawn, Flow, Limit, added_claims, all_claims, limits_of
from tdmckp_core.model.plan import Plan, Run
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rows import Row
from tdmckp_core.model.rules.budget_limit import BudgetLimit
from tdmckp_core.model.rules.rule import MOST_LISTED, Rule, Stated

FEW_FUNDS = 6
"""With no clock, every set of so many has its row."""
_MOST_NAMED = 4
_FAR = 1000


@dataclass(frozen=True)
class Funds(Rule):
    """Its rows are the plainest cuts of the flow. The many others are found as plans break them."""

    budget: int

    remedy = "give a fund more money, or let it pay for more"

    @classmethod
    def read(cls, stated: Stated) -> Iterable[Self]:
        return (cls(index) for index, budget in enumerate(stated.budgets) if budget.funds)

    def rows_say_all(self, problem: Problem) -> bool:
        budget = problem.budgets[self.budget]
        return not budget.payers.has_choice or (not problem.periods and len(budget.funds) <= FEW_FUNDS)

    def rows(self, problem: Problem) -> Iterator[Row]:
        budget, count = problem.budgets[self.budget], len(problem.periods)
        funds = range(len(budget.funds))
        yield self.row(problem, [])
        for fund in funds:
            alone = Drawn(self.budget, frozenset({(fund, None)}))
            for period in limits_of(budget.funds[fund], count):
                yield replace(self.row(problem, [(fund, period)]), measure=alone)
        if budget.payers.has_choice and count and not budget.payers.credited:
            every = Drawn(self.budget, frozenset((fund, None) for fund in funds))
            whole = Fraction(sum(fund.limit for fund in budget.funds))
            yield Row(self, every, whole, slots=range(count), scope="from all funds")
        if budget.payers.has_choice and not count:
            for size in range(2, len(funds) + 1) if len(funds) <= FEW_FUNDS else [len(funds)]:
                yield from (self.row(problem, [(k, 0) for k in some]) for some in combinations(funds, size))

    def cuts(self, plan: Plan) -> Iterator[Row]:
        if not self.rows_say_all(problem := plan.problem):
            limits = Flow(problem, self.budget).pay(all_claims(plan, self.budget))
            yield from () if limits is None else [self.row(problem, limits)]

    def tightest(self, plan: Plan) -> Iterator[Row]:
        """Cuts, of which the last is the first that the plan would break if all its costs rose alike."""
        claims, factor = all_claims(plan, self.budget), Fraction(_FAR)
        while factor > 1:
            limits = Flow(plan.problem, self.budget).pay({key: x * factor for key, x in claims.items()})
            if not limits:
                return
            yield (row := self.row(plan.problem, limits))
            used, limit = row.sides(plan)
            factor = Fraction(limit, used) if used * factor > limit else Fraction(1)

    def row(self, problem: Problem, limits: Sequence[Limit]) -> Row:
        """What cannot be paid from elsewhere is at most the sum of these limits."""
        funds, count = problem.budgets[self.budget].funds, len(problem.periods)
        covers = [limits_of(funds[fund], count)[period] for fund, period in limits]
        cover = [
            (fund, None if p == count else own) for (fund, p), (own, _) in zip(limits, covers, strict=True)
        ]
        slots = None
        if limits and all(period < count for _, period in limits):
            slots = range(min(own.start for own, _ in covers), max(own.stop for own, _ in covers))
        measure = Drawn(self.budget, frozenset(cover))
        names = some_of([set_off(funds[fund].column) for fund in measure.funds], _MOST_NAMED)
        names = "all funds" if len(measure.funds) == len(funds) > _MOST_NAMED else names
        scope = f"from {names}" if limits else "that no fund may pay"
        return Row(self, measure, sum(amount for _, amount in covers), slots=slots, scope=scope)

    def fault(self, plan: Plan, row: Row) -> str:
        return self.shortage(plan.problem, row, float(row.excess(plan)), plan.projects, "part of it")

    def shortage(
        self, problem: Problem, row: Row, lack: float, projects: Sequence[int], what: str = ""
    ) -> str:
        """That these projects overfill a row by `lack`. It names the funds that may pay for them."""
        assert isinstance(row.measure, Drawn)
        budget, names = problem.budgets[self.budget], problem.project_names
        kinds = {kind for project in projects for kind in budget.payers.kinds_of(project)}
        payers = {fund for kind in kinds for fund, _ in budget.payers.kinds[kind]}
        if not (funds := [fund for fund in row.measure.funds if fund in payers]):
            unpaid = [set_off(names[k]) for k in dict.fromkeys(projects) if self.cannot_pay(problem, k)]
            whom = some_of(unpaid, MOST_LISTED) if unpaid and (what or projects[1:]) else "it"
            return f"The funds may not pay for all of {whom}." if payers else f"No fund may pay for {whom}."
        short = f"{short_number(lack, budget.unit)} short {row.when(problem) if row.slots else ''}".strip()
        if len(funds) == len(budget.funds):
            return f"The funds are {short}."
        whole = "them" if projects[1:] else "it"
        what = what or (whole if len(funds) == len(payers) else f"part of {whole}")
        named = some_of([set_off(budget.funds[fund].column) for fund in funds], _MOST_NAMED)
        return f"Only {named} can pay for {what}, and {'they are' if funds[1:] else 'it is'} {short}."

    def clause(self, problem: Problem) -> str:
        budget = problem.budgets[self.budget]
        funds = [f"{set_off(f.column)} ({full_number(float(f.limit), budget.unit)})" for f in budget.funds]
        return f"All {budget.column} is paid from {some_of(funds, MOST_LISTED)}"

    def cannot_pay(self, problem: Problem, project: int) -> bool:
        """Whatever the funds hold."""
        payers = problem.budgets[self.budget].payers
        is_short = sum(share for _, share in payers.kinds[payers.kind_of[project]]) < 1
        return (
            is_short and project not in payers.earmarks and problem.projects[project].costs[self.budget] > 0
        )

    def notes(self, problem: Problem) -> list[str]:
        unpaid = [
            set_off(name) for k, name in enumerate(problem.project_names) if self.cannot_pay(problem, k)
        ]
        cause = f"No fund may pay for {some_of(unpaid, MOST_LISTED)}, or only for a part." if unpaid else ""
        return [f"{cause} Add a fund, or let one pay for more."] if unpaid else []

    def lifted_from(self, problem: Problem) -> Problem:
        """The label search reads the whole budget, which the funds cap."""
        if problem.needs_table:
            return problem
        budgets = list(problem.budgets)
        budgets[self.budget] = replace(budgets[self.budget], funds=())
        eased, total = replace(problem, budgets=tuple(budgets)), BudgetLimit(self.budget)
        return eased if total in problem.rules else total.lifted_from(eased)


def open_funds(problem: Problem) -> list[Funds]:
    """Those that a plan can break though it keeps all of the problem's rows."""
    return [rule for rule in problem.rules if isinstance(rule, Funds) and not rule.rows_say_all(problem)]


class Purse:
    """Pays for runs as they come, from the `open_funds`. With none, it refuses nothing."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._flows = {rule: Flow(problem, rule.budget) for rule in open_funds(problem)}

    def __bool__(self) -> bool:
        return bool(self._flows)

    def pay(self, runs: Sequence[Run], *, on_trial: bool = False) -> Row | None:
        """The row that they break, if any. Then, and on trial, the purse stays as it was."""
        cut, paid = None, []
        for rule, flow in self._flows.items():
            if (limits := flow.pay(added_claims(self._problem, rule.budget, runs))) is not None:
                cut = rule.row(self._problem, limits)
                break
            paid.append(flow)
        for flow in paid if cut or on_trial else ():
            flow.undo()
        return cut

    def undo(self) -> None:
        for flow in self._flows.values():
            flow.undo()

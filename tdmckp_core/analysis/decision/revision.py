"""A plan as a revision of the adopted one: what it does in a sentence, and the reason for each change."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.tradeoffs import Difference, change_phrase, difference
from tdmckp_core.analysis.decision.verdicts import about_the_plan
from tdmckp_core.formatting import count_of, cut, heading, listed, short_number, some_of
from tdmckp_core.formulas.operations import add
from tdmckp_core.model.adopted import PROJECTS
from tdmckp_core.model.changes import ProjectChange, changes_in, main_budget
from tdmckp_core.model.frames import frame_of
from tdmckp_core.model.judge import adopted_plan, broken_rows, judge_runs
from tdmckp_core.model.matrix import Matrix
from tdmckp_core.model.plan import Plan, counted
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Floats
from tdmckp_core.model.rows import Row
from tdmckp_core.model.rules.budget_limit import BudgetLimit
from tdmckp_core.model.rules.funds import Funds
from tdmckp_core.model.rules.locks import Protected
from tdmckp_core.model.rules.period_limit import PeriodLimit
from tdmckp_core.model.rules.rule import is_after

if TYPE_CHECKING:
    import pandas as pd

_MOST_OF_THE_GAIN = 0.75


@dataclass(frozen=True, eq=False)
class Revision:
    plan: Plan
    adopted: Plan
    changes: list[ProjectChange]
    """The largest first."""

    @classmethod
    def of(cls, plan: Plan) -> Revision | None:
        """None where there is no adopted plan."""
        adopted = adopted_plan(plan.problem)
        return None if adopted is None else cls(plan, adopted, changes_in(plan))

    @property
    def budget(self) -> int:
        return main_budget(self.plan.problem)

    def money(self, amount: float) -> str:
        return short_number(amount, self.plan.problem.budgets[self.budget].unit)

    def count(self, kind: str) -> int:
        return sum(change.kind == kind for change in self.changes)

    @cached_property
    def benefits(self) -> Difference:
        """Against the adopted plan, on the criteria that do not count changes."""
        criteria = self.plan.problem.criteria
        own = [k for k, criterion in enumerate(criteria) if not criterion.changes]
        before, after = ([plan.vector[k] for k in own] for plan in (self.adopted, self.plan))
        return difference([criteria[k] for k in own], before, after)

    @cached_property
    def headline(self) -> str:
        """As in "Take $1.5bn out of 2023–2025 by moving 14 projects and dropping 8"."""
        if not self.changes:
            return "Keep the adopted plan as it is"
        periods = {p for row in self._cuts for p in row.slots or range(-1, 0)}
        was, now = (plan.spending[self.budget] for plan in (self.adopted, self.plan))
        taken = sum(was.get(p, 0) - now.get(p, 0) for p in ({*was, *now} if -1 in periods else periods))
        if taken <= 0:
            gains = self.benefits.gains
            return f"{self.plan.text}, for {gains[0]}" if gains else self.plan.text
        where = "the adopted plan" if -1 in periods else span_text(self.plan.problem.periods, sorted(periods))
        verbs = {"moving": "moved", "dropping": "dropped", "adding": "added"}
        how = counted({verb: self.count(kind) for verb, kind in verbs.items()})
        return f"Take {self.money(float(taken))} out of {where} by {how}"

    @property
    def comparison(self) -> str:
        """Nothing where the plan is the adopted one."""
        more = add(self.plan.amounts[self.budget], -self.adopted.amounts[self.budget])
        spends = f"{self.money(abs(more))} {'more' if more > 0 else 'less'}" if more else "the same"
        has = f", and has {self.benefits.text}" if self.benefits.gains or self.benefits.losses else ""
        text = f"Against the adopted plan, this one spends {spends} in all{has}." if self.changes else ""
        if gone := len(self.plan.problem.source["adopted"]) - len(self.adopted.runs):
            text += f" The figures leave out {count_of(gone, 'adopted project')} that the table lacks."
        return text.strip()

    @property
    def protection(self) -> str:
        """A sentence, or nothing."""
        rules = [rule for rule in self.plan.problem.rules if isinstance(rule, Protected)]
        scopes = ", or ".join(dict.fromkeys(rule.scope for rule in rules))
        which = f"{count_of(len({rule.project for rule in rules}), 'project')} {scopes}"
        return f"The protected work stays as adopted: {cut(which.strip(), 200)}." if rules else ""

    def reason(self, change: ProjectChange) -> str:
        """What undoing this change alone would do."""
        problem, before, after = self.plan.problem, change.before, change.after
        rules, row = problem.constraints, change.project
        if before and rules.max_runs[row] == 0:
            return "It is ruled out."
        if before and (
            is_after(rules.earliest_start[row], before.start)
            or is_after(before.start, rules.latest_start[row])
            or is_after(before.finish, rules.latest_finish(row))
        ):
            return "Its adopted dates are no longer allowed."
        runs = [*(run for run in self.plan.runs if run.project != row), *filter(None, [before])]
        matrix, options, load = self._loads
        old, new = (matrix.use(options[row, run.start]) if run else 0.0 for run in (before, after))
        if (excess := matrix.excess(load + old - new)).any():
            # A limit that the adopted plan breaks is the cause; any other only follows from the changes.
            broken = np.flatnonzero(excess).tolist()
            worst = max(broken, key=lambda k: (matrix.rows[k] in self._cuts, excess[k] / matrix.size[k]))
            limit = matrix.rows[worst]
            if isinstance(limit.rule, Funds) and (
                lack := _fund_shortage(judge_runs(problem, runs, check=False))
            ):
                return f"Otherwise the money runs out. {about_the_plan(lack)}"
            if not isinstance(limit.rule, PeriodLimit | BudgetLimit):
                return f"{limit.rule.clause(problem)}."
            budget = problem.budgets[limit.budget or 0]
            over, when = short_number(excess[worst], budget.unit), limit.when(problem).removeprefix("in ")
            whose = f"the limit on {budget.column}" if len(problem.budgets) > 1 else "its limit"
            subject = when if limit.slots and len(limit.slots) == 1 else "the plan"
            by_then = f" {when}" if limit.slots and len(limit.slots) > 1 else ""
            return f"Otherwise {subject} is {over} over {whose}{by_then}."
        left_out = [criterion.left_out.get(row, 0.0) for criterion in problem.summed_criteria]
        undone, done = (run.yields if run else left_out for run in (before, after))
        gains = difference(problem.summed_criteria, undone, done).gains
        if gains and not rules.requires[row]:
            return f"It brings {listed(gains)}."
        other = judge_runs(problem, runs)
        if other.broken:
            return f"Otherwise a rule is broken. {about_the_plan(other.broken[0])}"
        gains = difference(problem.criteria, other.vector, self.plan.vector).gains
        return f"It brings {listed(gains)}." if gains else "No limit or criterion calls for this change."

    def to_frame(self) -> pd.DataFrame:
        amount = heading("Amount", self.plan.problem.budgets[self.budget].unit)
        lines = [(change.name, change.text, change.money, self.reason(change)) for change in self.changes]
        return frame_of(zip(("Project", "Change", amount, "Why"), zip(*lines, strict=True), strict=True))

    @cached_property
    def _cuts(self) -> list[Row]:
        return overspent(self.adopted)

    @cached_property
    def _loads(self) -> tuple[Matrix, dict[tuple[int, float], int], Floats]:
        """The plan's runs and the adopted ones that it changes, their numbers, and the plan's load."""
        runs = [*self.plan.runs, *filter(None, (change.before for change in self.changes))]
        options = {(run.project, run.start): k for k, run in enumerate(runs)}
        matrix = Matrix(self.plan.problem, options, late_too=True)
        amounts = matrix.amount * (matrix.option < len(self.plan.runs))
        return matrix, options, np.bincount(matrix.row, amounts, len(matrix.rows)).astype(float)


def overspent(adopted: Plan) -> list[Row]:
    """The limits on the main budget that the adopted plan breaks."""
    problem, budget = adopted.problem, main_budget(adopted.problem)
    limits = (row for row in problem.rows if isinstance(row.rule, PeriodLimit | BudgetLimit))
    return [r for r in limits if r.budget == budget and r.measure.when == "spent" and r.excess(adopted) > 0]


def _fund_shortage(plan: Plan) -> str:
    """A sentence, or nothing where the funds can pay."""
    return next((row.rule.fault(plan, row) for row in broken_rows(plan) if isinstance(row.rule, Funds)), "")


def span_text(names: Sequence[str], periods: list[int]) -> str:
    labels = [cut(names[period], 16) for period in periods]
    is_stretch = len(periods) == periods[-1] - periods[0] + 1 > 1
    if is_stretch:
        return f"{labels[0]}–{labels[-1]}"
    return listed(labels) if len(labels) <= 3 else f"{len(labels)} periods"


def standing(problem: Problem) -> str:
    """The adopted plan under the limits as they are now."""
    if (adopted := adopted_plan(problem)) is None:
        return ""
    budget = problem.budgets[index := main_budget(problem)]
    spent = short_number(adopted.amounts[index], budget.unit)
    over = [
        f"{short_number(float(r.excess(adopted)), budget.unit)} {r.when(problem)}" for r in overspent(adopted)
    ]
    rest = f" It is over the limit by {some_of(list(map(str.strip, over)), 4)}." if over else ""
    rest += f" {lack}" if (lack := _fund_shortage(adopted)) else ""
    return f"It has {count_of(len(adopted.runs), 'project')} and spends {spent}.{rest}"


def worth_of_changes(decision: Decision) -> str:
    """As in "2 changes bring 95% of the gain", where the projects changed are counted. Or nothing."""
    criteria, values = decision.problem.criteria, decision.ranked.plans.values
    counts = [k for k, c in enumerate(criteria) if c.changes == PROJECTS and {*c.left_out.values()} == {1}]
    benefits = [
        k for k, criterion in enumerate(criteria) if criterion.sense == "max" and not criterion.changes
    ]
    if not (counts and benefits):
        return ""
    benefit = decision.ranked.main_criterion(benefits)
    changed, worth = values[:, counts[0]].astype(int), values[:, benefit]
    base, best = worth[changed == changed.min()].max(), worth.max()
    few = int(changed[worth - base >= _MOST_OF_THE_GAIN * (best - base)].min())
    if few == (most := int(changed[worth == best].min())):
        return ""
    share = min(0.99, (worth[changed <= few].max() - base) / (best - base))
    among = "" if decision.result.status == "exact" else "Of the plans found, "
    gain = change_phrase(criteria[benefit], float(best - base))
    over = f" over the best plan with {count_of(changed.min(), 'change')}" if changed.min() else ""
    bring = f"{count_of(few, 'change')} {'brings' if few == 1 else 'bring'}"
    return f"{among}{bring} {share:.0%} of the gain{over}. All of it takes {most:,}, for {gain}."

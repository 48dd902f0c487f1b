"""What a plan changes in the adopted one: the projects that it adds, drops and moves."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formatting import heading, is_money
from tdmckp_core.formulas.operations import same
from tdmckp_core.model.frames import frame_of
from tdmckp_core.model.judge import adopted_plan
from tdmckp_core.model.plan import Plan, Run
from tdmckp_core.model.problem import Problem

if TYPE_CHECKING:
    import pandas as pd

Kind = Literal["moved", "dropped", "added"]


@dataclass(frozen=True)
class ProjectChange:
    problem: Problem
    project: int
    before: Run | None
    after: Run | None

    @property
    def name(self) -> str:
        return self.problem.project_names[self.project]

    @property
    def kind(self) -> Kind:
        return "added" if self.before is None else "dropped" if self.after is None else "moved"

    @property
    def starts(self) -> tuple[str, ...]:
        """Before and after, in words. Blank where it is not in the plan, or there is no calendar."""
        runs, problem = (self.before, self.after), self.problem
        return tuple(problem.start_text(run.start) if run and problem.periods else "" for run in runs)

    @property
    def text(self) -> str:
        old, new = self.starts
        if self.kind == "moved":
            return f"{old} → {new}"
        return f"Dropped{old and f' from {old}'}" if self.before else f"Added{new and f' in {new}'}"

    @cached_property
    def spending(self) -> tuple[dict[int, Fraction], ...]:
        """Of the main budget by period, before and after."""
        budget = main_budget(self.problem)
        return tuple(run.spending[budget] if run else {} for run in (self.before, self.after))

    @cached_property
    def money(self) -> float:
        """What leaves its periods, as the criterion counts it; or what an added project spends."""
        was, now = self.spending
        if self.before is None:
            return float(sum(now.values()))
        return float(sum(max(0, was.get(period, 0) - now.get(period, 0)) for period in {*was, *now}))

    def to_dict(self) -> dict[str, Any]:
        ends = {"from": self.before, "to": self.after}
        times = {
            key: run and (int(run.start) if run.start.is_integer() else run.start)
            for key, run in ends.items()
        }
        return {"project": self.name, "change": self.kind, **times}


def main_budget(problem: Problem) -> int:
    """The one whose changes a criterion counts, or else the first of money, or of what is spent."""
    counted = {criterion.changes for criterion in problem.summed_criteria}
    merits = [(b.column in counted, not b.at_once, is_money(b.unit)) for b in problem.budgets]
    return merits.index(max(merits))


def changes_in(plan: Plan) -> list[ProjectChange]:
    """The largest first. Nothing where there is no adopted plan."""
    if (adopted := adopted_plan(plan.problem)) is None:
        return []
    before, after = ({run.project: run for run in each.runs} for each in (adopted, plan))
    changes = [
        ProjectChange(plan.problem, row, before.get(row), after.get(row))
        for row in sorted(before | after)
        if not (row in before and row in after and same(before[row].start, after[row].start))
    ]
    return sorted(changes, key=lambda change: -abs(change.money))


def changes_frame(plan: Plan) -> pd.DataFrame:
    problem, changes = plan.problem, changes_in(plan)
    if not problem.adopted:
        raise ProblemError(
            Mistake("There is no adopted plan to compare with.", 'Give the problem "adopted".')
        )
    budget, records = problem.budgets[main_budget(problem)], [change.to_dict() for change in changes]
    columns = [(key, [record[key] for record in records]) for key in ("project", "change", "from", "to")]
    if problem.periods:
        columns += [(f"{end} period", [c.starts[k] for c in changes]) for k, end in enumerate(("from", "to"))]
    return frame_of([*columns, (heading(budget.column, budget.unit), [change.money for change in changes])])

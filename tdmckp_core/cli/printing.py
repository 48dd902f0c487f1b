"""A result as readable text for the terminal."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tdmckp_core.analysis.odds import sentences
from tdmckp_core.analysis.odds.odds import Odds
from tdmckp_core.cli.terminal import printable
from tdmckp_core.formatting import count_of, decimals_for, full_number, heading
from tdmckp_core.model.changes import changes_in, main_budget
from tdmckp_core.model.funding import sources_and_uses
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.plan_arrays import plan_texts
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Indices, Plans, SearchResult
from tdmckp_core.model.status import status_sentence


def result_text(result: SearchResult, order: Indices, scores: Sequence[float] | None = None) -> str:
    """The plans in `order`, then the states where the result has them."""
    if not len(result):
        return status_sentence(result)
    problem, others = result.problem, result.alternatives
    extra: dict[str, list[str]] = {}
    if scores is not None:
        extra["score"] = [f"{scores[row]:.3f}" for row in order.tolist()]
    if len(others.owner):
        counts = np.bincount(others.owner, minlength=len(result))
        extra["alternatives"] = [
            f"{counts[row]}{'+' if others.truncated[row] else ''}" for row in order.tolist()
        ]
    parts = [f"{count_of(len(result), 'plan')}. {status_sentence(result)}"]
    parts.append(_table(problem, result.plans.take(order), extra))
    if states := result.states:
        for state, amount in enumerate(states.amounts.tolist()):
            labels = states.labels.take(np.arange(states.offsets[state], states.offsets[state + 1]))
            heading = f"State {full_number(amount)} spent: {count_of(len(labels), 'label')}"
            parts.append(f"{heading}\n{_table(problem, labels, {})}")
    return "\n\n".join(parts)


def changes_text(plan: Plan) -> str:
    """Of the plan that is listed first. Blank if it changes nothing."""
    changes, budget = changes_in(plan), plan.problem.budgets[main_budget(plan.problem)]
    columns = [["change", *(change.kind for change in changes)]]
    if plan.problem.periods:
        columns += [[end, *(change.starts[k] for change in changes)] for k, end in enumerate(("from", "to"))]
    columns.append([heading(budget.column, budget.unit), *_figures([change.money for change in changes])])
    lines = _aligned(columns, ["project", *(change.name for change in changes)])
    return "\n".join(map(printable, ["What the first plan changes:", *lines])) if changes else ""


def funds_text(plan: Plan) -> str:
    """Of the plan that is listed first. Blank without funds."""
    if not (uses := sources_and_uses(plan)[1]):
        return ""
    amounts = {"has": [float(use.fund.limit) for use in uses], "pays": [use.paid for use in uses]}
    columns = [[heading(name, uses[0].budget.unit), *_figures(own)] for name, own in amounts.items()]
    lines = _aligned(columns, ["fund", *(use.fund.column for use in uses)])
    return "\n".join(map(printable, ["Who pays for the first plan:", *lines]))


def odds_text(odds: Odds) -> str:
    """Of the plan that is listed first."""
    lines = [f"The odds of the first plan, from {odds.draws:,} draws:", f"{sentences.headline(odds)}."]
    lines += sentences.findings(odds)
    if len(table := sentences.percentile_table(odds)) > 1:
        lines += ["", *_aligned([*zip(*(row[1:] for row in table), strict=True)], [row[0] for row in table])]
    return "\n".join(map(printable, lines))


def _table(problem: Problem, plans: Plans, extra: dict[str, list[str]]) -> str:
    headers = [heading(c.name, c.unit) for c in problem.criteria]
    headers += [f"spent {budget.column}" for budget in problem.budgets]
    numbers = np.hstack([plans.values, plans.spent]).T.tolist()
    columns = [[header, *_figures(column)] for header, column in zip(headers, numbers, strict=True)]
    columns += [[header, *cells] for header, cells in extra.items()]
    return "\n".join(map(printable, _aligned(columns, ["plan", *plan_texts(problem, plans)])))


def _aligned(columns: Sequence[Sequence[str]], names: Sequence[str]) -> list[str]:
    """Names come last, so that long ones cannot push the figures out of line."""
    widths = [max(map(len, column)) for column in columns]
    lines = zip(*columns, names, strict=True)
    return ["  ".join([*map(str.rjust, line, widths), line[-1]]) for line in lines]


def _figures(numbers: list[float]) -> list[str]:
    decimals = decimals_for(numbers)
    return [f"{number:,.{decimals}f}" for number in numbers]

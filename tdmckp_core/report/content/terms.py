"""The case for a plan that was chosen to hold up in scenarios."""

from __future__ import annotations

from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.tradeoffs import difference
from tdmckp_core.analysis.sensitivity.overruns import brief_faults
from tdmckp_core.analysis.variation import change_text
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import as_sentence, listed
from tdmckp_core.model.judge import judge_runs
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.report.content.parts import Priority, ReportTable, Section, TableRow


def in_scenarios(decision: Decision) -> Section | None:
    """Beside the plan that scores best today."""
    terms = decision.terms
    if not terms.futures:
        return None
    plans = (
        [decision.chosen]
        if decision.chosen == decision.recommended
        else [decision.chosen, decision.recommended]
    )
    rows = [
        TableRow(
            [
                scenario.name,
                as_sentence(listed([change_text(decision.problem, change) for change in scenario.changes])),
                *(_outcome(plan, terms.futures[scenario.name]) for plan in plans),
            ]
        )
        for scenario in terms.scenarios
        if scenario.name in terms.futures
    ]
    finding = f"This plan can still be carried out in {terms.scenarios_text}"
    losses = difference(decision.problem.criteria, decision.recommended.vector, decision.chosen.vector).losses
    text = [f"Against the plan that scores best today, it has {listed(losses)}."] if losses else []
    header = ["Scenario", "What is different", "This plan", "The plan that scores best today"]
    table = ReportTable("Scenarios", header[: 2 + len(plans)], rows)
    return Section("Why this plan", finding, text=text, table=table, priority=Priority.ESSENTIAL)


def _outcome(plan: Plan, future: Problem) -> str:
    try:
        same = judge_runs(future, plan.runs)
    except ProblemError as error:
        return f"Cannot be valued. {error.mistakes[0].cause}"
    if same.broken:
        return f"Not possible. {brief_faults(same)[0]}"
    change = difference(future.criteria, plan.vector, same.vector)
    return (
        f"Possible, with {change.text}."
        if change.gains or change.losses
        else "Possible, with the same results."
    )

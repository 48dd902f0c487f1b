"""The answer to "why not this project?": the best plan that has it, on the decision's other terms."""

from __future__ import annotations

from dataclasses import dataclass, replace

from tdmckp_core.analysis.decision.changes import plan_changes
from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.reasons import reasons
from tdmckp_core.analysis.decision.tradeoffs import points
from tdmckp_core.analysis.decision.verdicts import beating
from tdmckp_core.analysis.sensitivity.replanning import replan
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.formatting import as_sentence
from tdmckp_core.model.judge import judge
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.plan_arrays import first_positions
from tdmckp_core.workspace.workspace import SavedTerms


@dataclass(frozen=True)
class ProjectCase:
    best: Plan | None
    terms: SavedTerms
    """On which `best` would be chosen."""
    is_proven: bool
    sentences: tuple[str, ...]


def case_for(decision: Decision, project: int, control: SearchControl) -> ProjectCase:
    """By today's priorities and scale. The plan need not be on today's front."""
    problem, name = decision.problem, decision.problem.project_names[project]
    terms = replace(decision.terms, projects=(*decision.terms.projects, project))
    wanting = replace(decision, terms=terms, follows_priorities=True)
    found, saved = replan(wanting, problem, control, _known_with(decision, project)), decision.found_on(terms)
    if found.plan is None:
        conflict = [f"Suppose that it had to be done: {' '.join(found.conflict)}"] if found.conflict else []
        return ProjectCase(None, saved, found.is_proven, (as_sentence(found.fault), *conflict))
    best = found.plan.called(f"Best with {name}")
    lead = decision.ranked.lead(decision.chosen.vector, best.vector)
    gap = points(abs(lead)) if abs(lead) < 1 else "far"  # A plan that is no option can lie off the scale.
    standing = f"{gap} {'below' if lead > 0 else 'above'}" if lead else "the same as"
    so_far = "" if found.is_proven else " found"
    sentences = [
        f"The best plan{so_far} with {name} scores {standing} “{decision.chosen.name}”.",
        plan_changes(decision.chosen, best).text,
    ]
    better = decision.result.plans.take(beating(problem.criteria, decision.result.plans.values, best.vector))
    if found.is_filtered_out:
        sentences.append("It does not pass the filters; none of the best plans with this project does.")
    elif decision.terms:
        sentences.append(f"Like your choice, it is made to {decision.terms.text}.")
    elif (first_positions(better, project) < 0).any():
        sentences.append(f"A plan without {name} is better on some criteria and worse on none.")
    return ProjectCase(best, saved, found.is_proven, tuple(sentences))


def _known_with(decision: Decision, project: int) -> list[Plan]:
    """The swap that the table of projects names, and today's best option that has the project."""
    ranked, known = decision.ranked, []
    if (
        project not in decision.chosen.runs_of
        and (swap := reasons(decision, only=[project])[project]).projects
    ):
        known.append(judge(decision.problem, swap.projects, swap.starts))
    having = first_positions(ranked.plans, project)[ranked.order] >= 0
    return known + [ranked.plan(row) for row in ranked.order[having][:1].tolist()]

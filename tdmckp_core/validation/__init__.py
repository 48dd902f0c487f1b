"""From a problem file's JSON object to a valid `Problem`, or to all of its mistakes at once."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.evaluation import Undefined, evaluate
from tdmckp_core.formulas.tree import Call, Node, Start
from tdmckp_core.model.problem import Problem, Project
from tdmckp_core.model.reach import refuse_endless
from tdmckp_core.model.timing import OneAtATime, Together
from tdmckp_core.validation import values
from tdmckp_core.validation.projects import read_projects
from tdmckp_core.validation.settings import Settings
from tdmckp_core.validation.shape import FORMAT, check_shape, columns_of


def parse_problem(source: Mapping[str, Any]) -> Problem:
    """Raises ProblemError. The solver checks that formulas have a value wherever a plan reaches."""
    mistakes = check_shape(source)
    table = source.get("projects") or ()
    columns = columns_of(table)
    settings = Settings(source, columns, mistakes)
    projects = read_projects(table, columns, settings, mistakes)
    if mistakes:
        raise ProblemError(*sorted(dict.fromkeys(mistakes), key=lambda m: -1 if m.row is None else m.row))
    problem = Problem(
        budgets=tuple(settings.budgets),
        summed_criteria=tuple(summed.criterion for summed in settings.criteria),
        projects=tuple(projects),
        timing=OneAtATime() if settings.has_clock else Together(),
        minimize_time=settings.minimize_time,
        horizon=settings.horizon,
        min_distinct=settings.min_distinct,
        max_distinct=settings.max_distinct,
        name=values.text_of(source.get("name") or ""),
        time_unit=values.text_of(source.get("time_unit") or ""),
        source=_plain_source(source, settings),
    )
    if mistakes := list(_never_defined(problem)):
        raise ProblemError(*mistakes)
    refuse_endless(problem)
    return problem


def _plain_source(source: Mapping[str, Any], settings: Settings) -> dict[str, Any]:
    """A private copy in which limits and parameters are numbers, so that a what-if can scale them."""
    plain = {"format": FORMAT, **source, "budgets": {b.column: b.limit for b in settings.budgets}}
    if settings.parameters:
        plain["parameters"] = dict(settings.parameters.values())
    if isinstance(plain.get("horizon"), str):
        plain["horizon"] = settings.horizon
    return dict(values.plain_json(plain))


def _never_defined(problem: Problem) -> Iterator[Mistake]:
    """Formulas such as 1/0, which have no value at any time, in projects that can certainly run."""
    if problem.min_distinct > 1 or problem.max_distinct == 0 or any(p.mandatory for p in problem.projects):
        return
    for row, project in enumerate(problem.projects):
        columns = ["duration", *(criterion.name for criterion in problem.summed_criteria)]
        for column, node in zip(columns, [project.duration, *project.yields], strict=True):
            if isinstance(node, Call) and not _uses_start(node) and _is_a_plan_alone(problem, project):
                try:
                    evaluate(node, 0.0)
                except Undefined as error:
                    cause = f"The formula has no value at t = {project.earliest_start:g}: {error.cause}."
                    yield Mistake(cause, "Check its numbers.", project.name, column, row=row)


def _uses_start(node: Node) -> bool:
    return any(map(_uses_start, node.arguments)) if isinstance(node, Call) else isinstance(node, Start)


def _is_a_plan_alone(problem: Problem, project: Project) -> bool:
    affordable = all(
        cost <= budget.limit for cost, budget in zip(project.costs, problem.budgets, strict=True)
    )
    unhurried = project.deadline is None and problem.horizon is None
    return affordable and unhurried and project.max_runs != 0 and not project.requires

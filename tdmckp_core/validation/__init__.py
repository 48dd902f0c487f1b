"""From a problem file's JSON object to a valid `Problem`, or to all of its mistakes at once."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.evaluation import Undefined, evaluate
from tdmckp_core.formulas.names import fold
from tdmckp_core.formulas.tree import Call, Number, uses_start
from tdmckp_core.model.adopted import Adopted
from tdmckp_core.model.judge import judge, placed
from tdmckp_core.model.problem import LARGEST, Problem
from tdmckp_core.model.reach import refuse_endless
from tdmckp_core.model.rules import RULE_COLUMNS
from tdmckp_core.validation import values
from tdmckp_core.validation.adopted import read_adopted, read_ranks, refuse_repeats
from tdmckp_core.validation.budgets import plain_budget
from tdmckp_core.validation.calendars import refuse_too_many_starts
from tdmckp_core.validation.funds import refuse_repeats_with_many_funds, with_payers
from tdmckp_core.validation.projects import read_projects, read_rows
from tdmckp_core.validation.rules import read_rules
from tdmckp_core.validation.settings import Settings
from tdmckp_core.validation.shape import check_shape, columns_of
from tdmckp_core.validation.uncertainty import read_uncertainty

_MOST_DOUBTFUL = 50
"""Each takes a pass over all rules. The search reports any others."""


def parse_problem(source: Mapping[str, Any], hidden: Collection[str] = ()) -> Problem:
    """Raises ProblemError. The solver checks that formulas have a value wherever a plan reaches.

    The `hidden` columns are left out of the problem unless it uses them, so that no report can show them.
    """
    mistakes = check_shape(source)
    table = source.get("projects") or ()
    settings = Settings(source, columns_of(table), mistakes)
    rows = read_rows(table, settings.scope, mistakes)
    adopted = read_adopted(source.get("adopted"), rows, settings, mistakes)
    ranks = read_ranks(source.get("ranked_by"), rows, settings, mistakes)
    settings.budgets = [with_payers(budget, rows, settings, mistakes) for budget in settings.budgets]
    rules = read_rules(source, rows, settings, mistakes)
    projects = read_projects(rows, settings, mistakes)
    uncertainty = read_uncertainty(source, rows, rules, settings, mistakes)
    if mistakes:
        raise ProblemError(*sorted(dict.fromkeys(mistakes), key=lambda m: -1 if m.row is None else m.row))
    problem = Problem(
        budgets=tuple(settings.budgets),
        summed_criteria=tuple(replace(each.criterion, left_out=each.left_out) for each in settings.criteria),
        projects=tuple(projects),
        timing=settings.timing,
        minimize_time=settings.minimize_time,
        rules=rules,
        name=values.text_of(source.get("name") or ""),
        time_unit=values.text_of(source.get("time_unit") or ""),
        adopted=None if adopted is None else Adopted(adopted, tuple(settings.notes)),
        ranked_by=settings.scope.columns[fold(source["ranked_by"])] if ranks else "",
        ranks=ranks,
        uncertainty=uncertainty,
        source=_plain_source(source, settings, hidden),
    )
    if problem.periods:
        refuse_too_many_starts(problem)
        return problem
    if problem.adopted:
        refuse_repeats(problem)
    refuse_repeats_with_many_funds(problem)
    doubtful = islice(_never_defined(problem), _MOST_DOUBTFUL)
    if mistakes := [mistake for row, mistake in doubtful if _is_a_plan_alone(problem, row)]:
        # A criterion's own mistake is told once.
        raise ProblemError(*{mistake.place: mistake for mistake in mistakes}.values())
    refuse_endless(problem)
    return problem


def _plain_source(source: Mapping[str, Any], settings: Settings, hidden: Collection[str]) -> dict[str, Any]:
    """A private copy in which limits and parameters are numbers, so that a what-if can scale them."""
    plain = {"format": 1, **source, "budgets": {b.column: plain_budget(b) for b in settings.budgets}}
    if settings.parameters:
        plain["parameters"] = dict(settings.parameters.values())
    if unused := set(map(fold, hidden)).difference(settings.used_columns, ("name", "duration"), RULE_COLUMNS):
        plain["projects"] = [
            {k: x for k, x in row.items() if fold(k) not in unused} for row in plain["projects"]
        ]
    return dict(values.plain_json(plain))


def _never_defined(problem: Problem) -> Iterator[tuple[int, Mistake]]:
    """Formulas such as 1/0, which have no value at any time."""
    columns = ["duration", *(criterion.name for criterion in problem.summed_criteria)]
    for row, project in enumerate(problem.projects):
        for column, node in zip(columns, [project.duration, *project.yields], strict=True):
            if isinstance(node, Call) and not uses_start(node):
                try:
                    evaluate(node, 0.0)
                except Undefined as error:
                    start = problem.constraints.earliest_start[row]
                    cause = f"The formula has no value at t = {start:g}: {error.cause}."
                    yield row, placed(problem, row, column, cause, "Check its numbers.")


def _is_a_plan_alone(problem: Problem, row: int) -> bool:
    """Whether it keeps the rules, whatever it yields and however long it takes."""
    project = problem.projects[row]
    endless = project.duration and Number(LARGEST / 2)
    projects = (
        *problem.projects[:row],
        replace(project, duration=endless, yields=()),
        *problem.projects[row + 1 :],
    )
    return not judge(replace(problem, projects=projects, summed_criteria=()), [row]).broken

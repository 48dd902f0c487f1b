"""A problem file's adopted plan, and its official ranks."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formatting import some_of
from tdmckp_core.formulas.names import fold
from tdmckp_core.model.adopted import ADOPTED_START
from tdmckp_core.model.problem import Problem, cell_as_text
from tdmckp_core.model.timing import Calendar, Timing
from tdmckp_core.validation import values
from tdmckp_core.validation.cells import ProjectCells
from tdmckp_core.validation.settings import Settings
from tdmckp_core.validation.values import is_blank, noting, refuse, shown

PLACE = "The adopted plan"


def read_adopted(
    given: Mapping[str, Any] | None, rows: Sequence[ProjectCells], settings: Settings, mistakes: list[Mistake]
) -> dict[int, float] | None:
    """The starts by project. It also gives the formulas their `adopted_start`."""
    if given is None:
        return None
    starts, passed_over = dict[int, float](), []
    settings.scope.adopted = starts
    with noting(mistakes, PLACE):
        settings.refuse_in_a_sequence("An adopted plan")
        if ADOPTED_START in settings.scope.columns or ADOPTED_START in settings.parameters:
            refuse(f"A column or a parameter is called {ADOPTED_START}, as its starts are.", "Rename that.")
        spellings = Counter(fold(row.name) for row in rows)
        by_folded = {fold(row.name): row.index for row in rows if spellings[fold(row.name)] == 1}
        by_name = {row.name: row.index for row in rows}
        for name, start in ((str(name).strip(), start) for name, start in given.items()):
            if (row := by_name.get(name, by_folded.get(fold(name)))) is None:
                passed_over.append(name)
                continue
            with noting(mistakes, f"{PLACE}, {shown(name)}"):
                if row in starts:
                    refuse("The project is there twice; letter case does not count.", "Keep one.")
                starts[row] = start_of(start, settings.timing)
    if passed_over:
        names = some_of(list(map(shown, passed_over)), 6)
        settings.notes.append(f"The adopted plan has {names}, which the table lacks. That is passed over.")
    return starts


def start_of(given: Any, timing: Timing) -> float:
    """A text is first taken for a period's label, and a number for a time."""
    if not isinstance(timing, Calendar):
        if given not in (0, "0") or given is False:
            refuse(f"Its start is {shown(given)}, but there is no calendar.", "Write 0, or add a calendar.")
        return 0.0
    if not timing.periods:
        return 0.0  # The calendar's own mistake is on the list.
    is_number = not isinstance(given, bool) and (
        values.is_plain_number(given) if isinstance(given, str) else isinstance(given, int | float)
    )
    label = fold(cell_as_text(given)) if is_number or isinstance(given, str) else None
    period = next((k for k, own in enumerate(timing.periods) if fold(own) == label), None)
    is_time = is_number and timing.is_start(values.number_of(given))
    if is_time and (period is None or not isinstance(given, str)):
        return float(timing.moment(float(given)))
    if period is None:
        times = f"a multiple of {float(timing.step):g} from 0 to {timing.end - float(timing.step):g}"
        refuse(
            f"Its start is {shown(given)}, which is not on the calendar.",
            f"Give a period ({some_of(timing.periods, 6)}) or a time ({times}), or add the period.",
        )
    return float(period * timing.length)


def refuse_repeats(problem: Problem) -> None:
    for name, most in zip(problem.project_names, problem.constraints.max_runs, strict=True):
        if most not in (0, 1):
            cause = f"It has each project at most once, and {shown(name)} may run more often."
            remedy = "Give each run a row of its own and remove max_runs, or remove the adopted plan."
            raise ProblemError(Mistake(cause, remedy, where=PLACE))


def read_ranks(
    column: Any, rows: Sequence[ProjectCells], settings: Settings, mistakes: list[Mistake]
) -> tuple[float, ...]:
    if is_blank(column):
        return ()
    with noting(mistakes, "The official ranking (ranked_by)"):
        settings.need_numbers(column.strip(), "Name the column that holds the ranks.")
        settings.refuse_in_a_sequence("An official ranking")
        key = fold(column)
        ranks = (row.attempt(key, partial(row.number, key)) if row.has(key) else None for row in rows)
        return tuple(math.inf if rank is None else rank for rank in ranks)
    return ()

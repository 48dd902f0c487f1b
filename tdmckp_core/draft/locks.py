"""A planner's locks. They lie over the table's own rules, so lifting one leaves the table as it was."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from tdmckp_core.draft.cell_text import number_or_formula, states_rule
from tdmckp_core.formatting import for_typing
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rules.locks import Locked, LockedOut
from tdmckp_core.model.rules.rule import Rule
from tdmckp_core.model.timing import Calendar


@dataclass(frozen=True)
class Lock:
    project: str
    is_funded: bool = True
    period: str = ""
    """The label of the period in which it starts, or blank for any."""

    @property
    def text(self) -> str:
        return f"starts in {self.period}" if self.period else "in" if self.is_funded else "out"

    def rule(self, problem: Problem) -> Rule:
        project = problem.project_names.index(self.project)
        if not self.is_funded:
            return LockedOut(project)
        return Locked(project, self._starts(problem.calendar) if self.period else None)

    def cells(self, calendar: Calendar | None, own: Callable[[str], str]) -> dict[str, str]:
        """The same rules for a problem file, by column. `own` gives the project's cells, which still hold."""
        if not self.is_funded:
            return {"max_runs": "0"}
        if calendar is None or not self.period:
            return {"mandatory": "yes"}
        first, last = self._starts(calendar)
        return {
            "mandatory": "yes",
            "earliest_start": _tighter(max, own("earliest_start"), first),
            "latest_start": _tighter(min, own("latest_start"), last),
        }

    def _starts(self, calendar: Calendar) -> tuple[float, float]:
        first = calendar.periods.index(self.period) * calendar.length
        return float(first), float(first + calendar.length - calendar.step)


def _tighter(pick: Callable[[float, float], float], own: str, time: float) -> str:
    value = number_or_formula(own) if states_rule(own) else time
    if isinstance(value, str):
        return f"{pick.__name__}({value.strip().removeprefix('=')}, {for_typing(time)})"
    return for_typing(pick(value, time))

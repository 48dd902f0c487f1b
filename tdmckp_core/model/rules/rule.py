"""What every rule can do: be read, be put to a plan, be put in words, and be lifted."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, Self

from tdmckp_core.errors import Mistake
from tdmckp_core.formulas.operations import same
from tdmckp_core.model.constraints import Constraints
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Budget, Problem
from tdmckp_core.model.rows import Row
from tdmckp_core.model.timing import Timing

MOST_LISTED = 12


@dataclass(frozen=True)
class RuleInput:
    """A setting or a column that states a rule. Its kind says how files and the editor hold it."""

    key: str
    kind: Literal["flag", "projects", "count", "runs", "time"]
    label: str
    help: str
    placeholder: str = "No limit"
    zero_is_none: bool = False
    """Whether 0 says nothing, as an earliest start of 0 does."""
    needs_calendar: bool = False
    """Without one, such a column is an ordinary column, as it was in format 1."""

    def says_something(self, value: object) -> bool:
        return value is not None and not (self.zero_is_none and value == 0)


@dataclass
class Stated:
    """The rules' inputs as a problem file gives them, each read by its kind. Blanks are left out."""

    names: Sequence[str]
    timing: Timing
    budgets: Sequence[Budget]
    settings: dict[str, Any]
    columns: dict[str, dict[int, Any]]
    """By column, then by project."""
    conditions: list[tuple[tuple[int, ...], tuple[int, ...]]] = field(default_factory=list)
    """The projects under "if" and under "then". A rule that is read before `Condition` may add to them."""
    mistakes: list[Mistake] = field(default_factory=list)

    def refuse(self, row: int, column: str, cause: str, remedy: str) -> None:
        self.mistakes.append(Mistake(cause, remedy, column=column, row=row))


class Rule(ABC):
    """One thing that a plan must keep, small enough to be named in a conflict and lifted alone."""

    settings: ClassVar[tuple[RuleInput, ...]] = ()
    columns: ClassVar[tuple[RuleInput, ...]] = ()
    remedy: ClassVar[str | None]
    """How to ease it, as in "set a later deadline". None for a rule that a conflict never names."""

    @classmethod
    def read(cls, stated: Stated) -> Iterable[Self]:
        """Unless overridden: one rule from a setting's value, or one from each project and its cell."""
        make: Callable[..., Self] = cls
        for entry in cls.settings:
            if entry.says_something(value := stated.settings.get(entry.key)):
                yield make(value)
        for entry in cls.columns:
            yield from (
                make(*cell) for cell in stated.columns[entry.key].items() if entry.says_something(cell[1])
            )

    def rows(self, problem: Problem) -> Iterable[Row]:
        """The rule as linear limits. A rule that they state in full needs neither `impose` nor `faults`."""
        return ()

    def cuts(self, plan: Plan) -> Iterable[Row]:
        """For a rule with too many rows to list: one that this plan breaks, if there is any."""
        return ()

    def fault(self, plan: Plan, row: Row) -> str:
        """The sentence for one of its rows that the plan breaks."""
        return "It {}; {}.".format(*row.against(plan.problem, *map(float, row.sides(plan))))

    def impose(self, constraints: Constraints) -> None:
        """Write in what rows cannot say."""
        return

    def faults(self, plan: Plan) -> Iterable[str]:
        """A sentence for each way in which the plan breaks that."""
        return ()

    @abstractmethod
    def clause(self, problem: Problem) -> str:
        """The rule as a sentence with no full stop."""

    @classmethod
    def clauses(cls, problem: Problem, rules: Sequence[Self]) -> list[str]:
        """Several of this kind in words."""
        return [rule.clause(problem) for rule in rules]

    def lifted_from(self, problem: Problem) -> Problem:
        """For a rule that is no longer on the problem's list: undo whatever else it shaped."""
        return problem


def in_words(problem: Problem, rules: Iterable[Rule]) -> list[str]:
    by_kind: dict[type[Rule], list[Rule]] = {}
    for rule in rules:
        by_kind.setdefault(type(rule), []).append(rule)
    return [clause for kind, alike in by_kind.items() for clause in kind.clauses(problem, alike)]


def is_after(time: float, limit: float) -> bool:
    """By more than rounding noise."""
    return time > limit and not same(time, limit)

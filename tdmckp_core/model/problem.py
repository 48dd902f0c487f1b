"""A valid, immutable problem. `validation.parse_problem` is the only way to make one from user input."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from tdmckp_core.formatting import count_of, full_number, listed, short_number
from tdmckp_core.formulas.evaluation import Undefined, evaluate
from tdmckp_core.formulas.names import fold, spelt_alike
from tdmckp_core.formulas.tree import Node
from tdmckp_core.model.adopted import Adopted
from tdmckp_core.model.constraints import Constraints
from tdmckp_core.model.timing import Calendar, OneAtATime, Timing
from tdmckp_core.model.uncertainty import Uncertainty

if TYPE_CHECKING:
    from tdmckp_core.model.plan import Run
    from tdmckp_core.model.rows import Row
    from tdmckp_core.model.rules.rule import Rule

Outlay = Decimal | Node | tuple[Decimal, ...]

TIME = "time"
MAX_PLAN_RUNS = 10_000
LARGEST = 1e100
"""No run may take or yield this much, so that sums and bounds cannot overflow."""


@dataclass(frozen=True)
class Criterion:
    name: str
    sense: Literal["max", "min"]
    unit: str = ""
    changes: str = ""
    """Where it counts changes to the adopted plan: "projects", or a budget's column."""
    left_out: Mapping[int, float] = field(default_factory=dict, compare=False)
    """What adopted projects then count if they are left out. `Project.yields` are what a run adds to that."""

    @property
    def sign(self) -> float:
        """The factor that turns this criterion into one to minimise."""
        return -1.0 if self.sense == "max" else 1.0


Shares = tuple[tuple[int, Fraction], ...]
"""The funds that may pay, each with the largest share that it pays."""
Earmarks = tuple[tuple[int, Fraction | tuple[Fraction, ...]], ...]
"""Funds, each with just what it pays: an amount, or with a calendar a list."""


@dataclass(frozen=True)
class Payers:
    """Which of a budget's funds may pay for each project."""

    kinds: tuple[Shares, ...] = ()
    """The first are each fund alone, as for an earmark."""
    kind_of: tuple[int, ...] = ()
    """For each project. That of one with earmarks has no funds."""
    earmarks: Mapping[int, Earmarks] = field(default_factory=dict)

    def kinds_of(self, project: int) -> list[int]:
        if project in self.earmarks:
            return [fund for fund, _ in self.earmarks[project]]
        return [self.kind_of[project]]

    @cached_property
    def has_choice(self) -> bool:
        return any(len(kind) > 1 for kind in self.kinds)

    @cached_property
    def credited(self) -> set[int]:
        """The funds to which some project adds."""
        pairs = (pair for own in self.earmarks.values() for pair in own)
        return {fund for fund, cost in pairs if (min(cost) if isinstance(cost, tuple) else cost) < 0}


@dataclass(frozen=True)
class Budget:
    column: str
    total: Decimal | None
    """The limit on the whole plan. Only with a calendar or funds can there be none."""
    unit: str = ""
    per_period: tuple[Decimal, ...] = ()
    """A limit for each period of the calendar, or nothing."""
    carry_over: bool = False
    inflation: Fraction = Fraction(0)
    at_once: bool = False
    """Whether it is held from start to finish, like a crew. `per_period` then limits the peak."""
    funds: tuple[Fund, ...] = ()
    payers: Payers = field(default=Payers(), hash=False)

    @property
    def limit(self) -> Decimal:
        """The whole budget: the least of its total, the sum of its periods and the sum of its funds."""
        limits = [] if self.total is None else [self.total]
        if self.per_period:
            limits.append(max(self.per_period) if self.at_once else sum(self.per_period, Decimal(0)))
        if self.funds:
            limits.append(sum((fund.limit for fund in self.funds), Decimal(0)))
        return min(limits, default=Decimal(0))

    def limit_in(self, period: int) -> tuple[range, Decimal]:
        """The periods whose spending this period's limit covers, and the most that they may use together."""
        periods = range(0 if self.carry_over else period, period + 1)
        return periods, sum((self.per_period[p] for p in periods), Decimal(0))


@dataclass(frozen=True)
class Fund(Budget):
    """Its `column` is its name. The formulas are as they were typed."""

    where: str | float | None = None
    max_share: str | float | None = None


@dataclass(frozen=True)
class Project:
    """Formulas are bound: they depend on the start time alone."""

    name: str
    outlays: tuple[Outlay, ...]
    """One for each of `Problem.budgets`. Only with a calendar can it be a formula of the start, or a list."""
    duration: Node | None
    """None where the problem has no clock."""
    yields: tuple[Node, ...]
    """One for each of `Problem.summed_criteria`."""

    @cached_property
    def costs(self) -> tuple[Decimal, ...]:
        """Each outlay as one number. With a calendar, only a guide."""
        return tuple(map(_face_value, self.outlays))


def _face_value(outlay: Outlay) -> Decimal:
    if isinstance(outlay, Decimal | tuple):
        return outlay if isinstance(outlay, Decimal) else sum(outlay, Decimal(0))
    try:
        return Decimal(f"{evaluate(outlay, 0.0):.15g}")
    except Undefined:
        return Decimal(0)


@dataclass(frozen=True, repr=False)
class Problem:
    """What `load_problem` and `make_problem` return, and `solve` takes. Its attributes are private to tdmckp.

    Two problems are equal when they have the same name and the same meaning for the solver.
    """

    budgets: tuple[Budget, ...]
    summed_criteria: tuple[Criterion, ...]
    projects: tuple[Project, ...]
    timing: Timing = field(default_factory=OneAtATime)
    minimize_time: bool = True
    """Always false without a clock."""
    rules: tuple[Rule, ...] = ()
    """All that a plan must keep, the budgets' limits included. They name projects by index."""
    name: str = ""
    time_unit: str = ""
    adopted: Adopted | None = None
    ranked_by: str = ""
    """The column of official ranks, if there is one."""
    ranks: tuple[float, ...] = ()
    """For each project then. A blank is infinite."""
    uncertainty: Uncertainty | None = field(default=None, compare=False)
    source: Mapping[str, Any] = field(default_factory=dict, compare=False)
    """The problem file's JSON object. To vary a problem, copy this, change it and parse it again."""

    def __repr__(self) -> str:
        criteria = ", ".join(f"{criterion.sense} {criterion.name}" for criterion in self.criteria)
        budgets = listed([budget.column for budget in self.budgets])
        return f"<Problem: {count_of(len(self.projects), 'project')}; {criteria}; a budget on {budgets}>"

    @property
    def criteria(self) -> tuple[Criterion, ...]:
        """The columns of a front: time first, where it counts."""
        time = (Criterion(TIME, "min", self.time_unit),) if self.minimize_time else ()
        return time + self.summed_criteria

    @cached_property
    def project_names(self) -> tuple[str, ...]:
        return tuple(project.name for project in self.projects)

    @cached_property
    def constraints(self) -> Constraints:
        constraints = Constraints(len(self.projects))
        for rule in self.rules:
            rule.impose(constraints)
        return constraints

    @cached_property
    def rows(self) -> list[Row]:
        """All that the rules ask of sums over a plan's runs."""
        return [row for rule in self.rules for row in rule.rows(self)]

    @property
    def periods(self) -> tuple[str, ...]:
        """The calendar's labels, or nothing."""
        return self.timing.periods

    @property
    def needs_table(self) -> bool:
        """Whether the search is the one on a table of options, and not the paper's on labels."""
        return bool(self.periods or self.adopted or (self.funded_budgets and self.runs_once))

    @property
    def runs_once(self) -> bool:
        return all(most in (0, 1) for most in self.constraints.max_runs)

    @property
    def funded_budgets(self) -> list[int]:
        """Those that have funds."""
        return [index for index, budget in enumerate(self.budgets) if budget.funds]

    @property
    def calendar(self) -> Calendar:
        """For code that runs only where there are `periods`."""
        assert isinstance(self.timing, Calendar)
        return self.timing

    @cached_property
    def known_runs(self) -> dict[tuple[int, float], Run]:
        """The judge's memory, by project and start. A calendar has few pairs, and each is dear."""
        return {}

    def texts(self, column: str) -> list[str]:
        """Each project's cell in a column such as department; blank where it has none."""
        return column_texts(self.source["projects"], column)

    def start_text(self, time: float) -> str:
        return self.calendar.start_text(time) if self.periods else full_number(time, self.time_unit)

    def finish_text(self, time: float) -> str:
        if self.periods and math.isfinite(time):
            return self.calendar.finish_text(time, self.time_unit)
        return full_number(time, self.time_unit)

    def value_text(self, criterion: Criterion, value: float) -> str:
        """One plan's value, at a glance. A finish on a calendar is in the calendar's words."""
        is_finish = self.periods and self.minimize_time and criterion.name == TIME
        return self.finish_text(value) if is_finish else short_number(value, criterion.unit)

    def periods_text(self, periods: range) -> str:
        first, last = self.periods[periods[0]], self.periods[periods[-1]]
        return f"in {first}" if len(periods) == 1 else f"from {first} to {last}"


def column_texts(table: Iterable[Mapping[str, Any]], column: str) -> list[str]:
    """Each row's cell as the name of its group, so that "IT" and "it " are one."""
    cells = (
        next((cell for key, cell in row.items() if fold(str(key)) == fold(column) and cell is not None), "")
        for row in table
    )
    return spelt_alike(map(cell_as_text, cells))


def cell_as_text(cell: Any) -> str:
    """A number counts as the text that a cell would show."""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).strip()

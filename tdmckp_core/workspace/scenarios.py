"""A scenario as it is saved: a name and a few changes to the model. `variation.py` applies them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Literal

ChangeKind = Literal["budget", "period", "total", "parameter", "delay", "scale", "drop"]
How = Literal["to", "by", "percent"]

TODAY = "Today"
"""The model as it stands, beside the scenarios."""


@dataclass(frozen=True)
class Change:
    """One difference from today's model.

    budget:    the whole budget on the column `name` becomes `value`; its periods keep their proportions
    period:    its limit in `period`, or in each period, becomes `value`
    total:     its limit on the whole plan becomes `value`, and its periods stay
    parameter: the parameter `name` becomes `value`
    delay:     `project` cannot start before the time `value`
    scale:     the column or criterion `name` moves by `value` percent, for `project` or for all
    drop:      `project` cannot be done

    With a `fund`, the first three change that fund's limits. Without, "budget" changes all funds alike.
    A limit or a parameter can also move from whatever the model has: by `value`, or by `value` percent.
    """

    kind: ChangeKind
    name: str = ""
    project: str | None = None
    value: float = 0.0
    period: str | None = None
    how: How = "to"
    fund: str | None = None

    @property
    def target(self) -> tuple[str | None, ...]:
        """What it changes. A scenario has one change for each."""
        return self.kind, self.name, self.project, self.period, self.fund

    def applied_to(self, today: Decimal) -> Decimal:
        value = Decimal(f"{self.value:.15g}")
        if self.how == "to":
            return value
        return today + (value if self.how == "by" else today * value / 100)


@dataclass(frozen=True)
class Scenario:
    name: str
    changes: tuple[Change, ...] = ()

    def with_project_renamed(self, old: str, new: str) -> Scenario:
        changes = (replace(c, project=new) if c.project == old else c for c in self.changes)
        return replace(self, changes=tuple(changes))

    def with_name_renamed(self, old: str, new: str) -> Scenario:
        """After a column, criterion or parameter was renamed."""
        changes = (replace(c, name=new) if c.name == old else c for c in self.changes)
        return replace(self, changes=tuple(changes))

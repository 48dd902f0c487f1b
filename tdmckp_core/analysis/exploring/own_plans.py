"""The user's own plans among those of a front: the pins, and the selected one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tdmckp_core.analysis.exploring.pins import Pin
from tdmckp_core.analysis.exploring.selection import Selection
from tdmckp_core.analysis.exploring.view import FrontView
from tdmckp_core.model.plan_arrays import joined, plans_of
from tdmckp_core.model.result import Indices


@dataclass(frozen=True, eq=False)
class OwnPlans:
    """Each has a row of its own after the front's, since it may be a tied alternative or off the front."""

    view: FrontView
    selected: int | None
    pinned: dict[int, str]
    """Names by row."""
    in_place_of: dict[int, list[int]]
    """For a row of the front, the rows of those that have its values. Pins come first."""
    off_the_front: list[int]

    def among(self, rows: Indices) -> Indices:
        """These rows of the front with the user's plans in their places, and then those that have none."""
        listed = [own for row in rows.tolist() for own in self.in_place_of.get(row, [row])]
        opened = [] if self.selected is None else [self.selected]
        return np.array(list(dict.fromkeys([*listed, *self.off_the_front, *opened])), dtype=np.int64)


def own_plans(view: FrontView, selected: Selection | None, pins: Sequence[Pin]) -> OwnPlans:
    """A pin that the filters hide is left out, unless it is selected."""
    opened = None if selected is None else selected.plan
    shown = [pin for pin in pins if pin.is_allowed and (pin.passes or pin.plan == opened)]
    front_rows = {pin.plan: pin.row for pin in shown if pin.plan is not None}
    if selected is not None:
        front_rows[selected.plan] = selected.row
    rows = {plan: row for row, plan in enumerate(front_rows, start=len(view.plans))}
    in_place_of: dict[int, list[int]] = {}
    for plan, front_row in front_rows.items():
        if front_row is not None:
            in_place_of.setdefault(front_row, []).append(rows[plan])
    neither = np.zeros(len(rows), dtype=np.bool_)
    is_new = np.array([row is not None and view.new[row] for row in front_rows.values()], dtype=np.bool_)
    longer = replace(
        view,
        plans=joined(view.plans, plans_of(view.problem, list(rows))),
        left=np.append(view.left, neither),
        marked=np.append(view.marked, neither),
        new=np.append(view.new, is_new),
    )
    return OwnPlans(
        longer,
        None if opened is None else rows[opened],
        {rows[pin.plan]: pin.noted.text for pin in shown if pin.plan is not None},
        in_place_of,
        [rows[plan] for plan, front_row in front_rows.items() if front_row is None],
    )

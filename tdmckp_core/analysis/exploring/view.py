"""A front as Explore shows it: what the filters leave, what is marked, and the one selected plan."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tdmckp_core.analysis.exploring.regions import Region
from tdmckp_core.analysis.exploring.sampling import fair_sample
from tdmckp_core.analysis.filters import Filtered, apply_filters, passing
from tdmckp_core.analysis.matching import matching_rows
from tdmckp_core.analysis.measures import Measure, leading_measure
from tdmckp_core.errors import ProblemError
from tdmckp_core.model.judge import judge_named
from tdmckp_core.model.plan import NamedPlan, Plan
from tdmckp_core.model.plan_arrays import joined, plan_at, plans_of, row_of
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Indices, Mask, Plans, SearchResult
from tdmckp_core.workspace.filters import Filters

MOST_DRAWN = 5000
_DRAWN_WHILE_SEARCHING = 1500
"""A browser that is busy redrawing cannot take a click on Cancel."""


@dataclass(frozen=True, eq=False)
class FrontView:
    """Every array has an entry for each plan of the front."""

    result: SearchResult
    filters: Filters
    filtered: Filtered
    plans: Plans
    """The front, with each plan that passes as the alternative that does."""
    left: Mask
    """Passes the filters."""
    marked: Mask
    """Passes the filters and, where there is a region, lies in it."""
    region: Region | None
    new: Mask
    """Was not on the front before the filters became rules."""
    drawn: Indices

    @property
    def problem(self) -> Problem:
        return self.result.problem

    def plan(self, row: int) -> Plan:
        return plan_at(self.problem, self.plans, row)

    def drawn_of(self, among: Mask) -> Indices:
        return self.drawn[among[self.drawn]]


@dataclass(frozen=True)
class Located:
    row: int
    plan: Plan
    """The front's own, or one of its alternatives."""


def view_front(
    result: SearchResult, filters: Filters, region: Region | None = None, earlier: SearchResult | None = None
) -> FrontView:
    """`earlier` is the front that new plans are told from."""
    filtered = apply_filters(result, filters)
    rows = np.arange(len(result))
    left = np.zeros(len(result), dtype=np.bool_)
    left[filtered.rows] = True
    plans = filtered.plans
    if not left.all():
        rows[filtered.rows] = len(result) + np.arange(len(filtered.rows))
        plans = joined(result.plans, filtered.plans).take(rows)
    marked = left if region is None else left & region.holds(plans)
    new = np.zeros_like(left) if earlier is None else matching_rows(plans.values, earlier.plans.values) < 0
    still_searching = result.status == "approximate" and result.stopped_by is None
    drawn = _drawn(plans, left, marked, _DRAWN_WHILE_SEARCHING if still_searching else MOST_DRAWN)
    return FrontView(result, filters, filtered, plans, left, marked, region, new, drawn)


def locate(result: SearchResult, named: NamedPlan) -> Located | None:
    """The plan of the front that this one is, or is an alternative of."""
    try:
        plan = judge_named(result.problem, named)
    except ProblemError:
        return None
    if (row := row_of(result.plans, plan)) is not None:
        return Located(row, plan)
    if (row := row_of(result.alternatives.plans, plan)) is not None:
        return Located(int(result.alternatives.owner[row]), plan)
    return None


def selected_plan(view: FrontView, wish: Located | None) -> Located | None:
    """The wished-for plan if it is on show, or else the best on show by the first criterion after time."""
    on_show = view.marked if view.marked.any() else view.left
    if wish is not None and on_show[wish.row]:
        allowed = passing(view.filters, view.problem, plans_of(view.problem, [wish.plan]))[0]
        return wish if allowed else Located(wish.row, view.plan(wish.row))
    if not on_show.any():
        return None
    row = int(best_first(view, leading_measure(view.problem), on_show)[0])
    return Located(row, view.plan(row))


def selection_note(view: FrontView, names: NamedPlan | None, wish: Located | None, shown: Located) -> str:
    """Why `shown` is the plan on show. `names` is what the user selected, and `wish` where that is now."""
    if wish is not None and wish.row == shown.row:
        return "Selected plan"
    criterion = leading_measure(view.problem)
    best = f"{'Highest' if criterion.sense == 'max' else 'Lowest'} {criterion.name}"
    if view.region is not None and view.marked.any():
        return f"{best} among the marked plans"
    if names is None:
        return best
    return f"{best}; the plan you selected is {'not on this front' if wish is None else 'filtered out'}"


def best_first(view: FrontView, order: Measure, among: Mask) -> Indices:
    rows = np.flatnonzero(among)
    numbers = order.of(view.plans)[rows]
    return rows[np.argsort(-numbers if order.sense == "max" else numbers, kind="stable")]


def tied_plans(result: SearchResult, row: int) -> Plans:
    """A plan of the front, then its alternatives."""
    others = result.alternatives
    rows = np.array(others.rows_of(row), dtype=np.int64)
    return joined(result.plans.take(np.array([row])), others.plans.take(rows))


def _drawn(plans: Plans, left: Mask, marked: Mask, limit: int) -> Indices:
    numbers = np.hstack([plans.values, plans.spent])
    faint = np.flatnonzero(~left)
    shown = fair_sample(numbers, np.flatnonzero(left), limit - min(len(faint), limit // 5))
    rest = fair_sample(numbers, faint, limit - len(shown))
    # The marked group's own extremes, so that a narrow brush never looks empty.
    return np.unique(np.concatenate([shown, rest, fair_sample(numbers, np.flatnonzero(marked), 50)]))

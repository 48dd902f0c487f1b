"""A front as Explore shows it: what the filters leave, what is marked, and the one selected plan."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tdmckp_core.analysis.exploring.regions import Region
from tdmckp_core.analysis.exploring.sampling import fair_sample
from tdmckp_core.analysis.filters import Filtered, apply_filters, plan_passes
from tdmckp_core.analysis.matching import matching_rows
from tdmckp_core.analysis.measures import PlanMeasure
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.plan_arrays import joined, plan_at
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Indices, Mask, Plans, SearchResult
from tdmckp_core.workspace.filters import Filters

MOST_DRAWN = 2500
_DRAWN_WHILE_SEARCHING = 1000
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

    def passes(self, plan: Plan) -> bool:
        return plan_passes(self.filters, plan)

    def drawn_of(self, among: Mask) -> Indices:
        return self.drawn[among[self.drawn]]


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
    if not marked.any():  # An edit or a filter has emptied the region, which then hides nothing.
        marked, region = left, None
    new = np.zeros_like(left) if earlier is None else matching_rows(plans.values, earlier.plans.values) < 0
    still_searching = result.status == "approximate" and result.stopped_by is None
    drawn = _drawn(plans, left, marked, _DRAWN_WHILE_SEARCHING if still_searching else MOST_DRAWN)
    return FrontView(result, filters, filtered, plans, left, marked, region, new, drawn)


def best_first(view: FrontView, order: PlanMeasure, among: Mask) -> Indices:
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

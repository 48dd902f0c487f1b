"""Stay close to a plan that stands: start from it, and of plans that tie, take one that changes least."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from tdmckp_core.formulas.operations import NOISE
from tdmckp_core.model.result import Floats
from tdmckp_core.solver.calendar.front import Front
from tdmckp_core.solver.calendar.milp import RESOLUTION
from tdmckp_core.solver.calendar.proof import Prover
from tdmckp_core.solver.calendar.table import (
    TIE_BREAK,
    Choices,
    Table,
    criterion_ranges,
    entry_options,
    largest_shares,
    largest_uses,
    project_count,
)
from tdmckp_core.solver.steps import STEP_WORK, Steps


def with_ties_to(table: Table, starts: Mapping[int, float]) -> Table:
    """The tie-break counts 1 for each of these projects that changes.

    Terms that add up to less than 1/2 then prefer a short move to a long one, and that to dropping.
    """
    was = _by_option(table, starts)
    is_changed = ~(np.isnan(was) | np.isclose(table.start, was, rtol=NOISE, atol=0))
    span = 2 * max([1.0, *starts.values(), table.start[np.isfinite(table.start)].max(initial=0.0)])
    distance = np.minimum(abs(table.start - was) / span, 1.0)
    values = table.values.copy()
    finer = np.where(np.isnan(was), abs(values[:, TIE_BREAK]), distance * is_changed)
    values[:, TIE_BREAK] = is_changed + finer / (4 * project_count(table))
    return table._replace(values=values)


def with_changes_counted(table: Table) -> Table:
    """A table `with_ties_to` a plan, with the number of changes as its last criterion."""
    values = np.insert(table.values, TIE_BREAK, table.values[:, TIE_BREAK].round(), axis=1)
    return table._replace(values=values, grain=np.insert(table.grain, TIE_BREAK, 1.0))


def counts_changes(table: Table) -> bool:
    """Whether a criterion is the number of changes already, so that plans that tie change as many."""
    return bool((table.values[:, TIE_BREAK].round() == table.values[:, 1:TIE_BREAK].T).all(axis=1).any())


def start_from(starts: Mapping[int, float], front: Front) -> Steps[None]:
    """Add the plan with these starts, mended at the least cost in each criterion and then in all."""
    table = front.table
    for costs in table.values.T[1:]:
        front.add((yield from _mended(table, starts, costs))[None])
    if len(front) > 1:
        spans = np.ptp(front.points[:, 1:TIE_BREAK], axis=0)
        costs = table.values[:, 1:TIE_BREAK] @ (1 / np.where(spans > 0, spans, np.inf))
        front.add((yield from _mended(table, starts, costs))[None])


def _mended(table: Table, starts: Mapping[int, float], costs: Floats) -> Steps[Choices]:
    """The plan with these starts, less the projects that relieve the overfilled rows at the least cost.

    One that cannot be left out takes its last start. The front's polish then puts back what fits.
    """
    last, option = (table.first_option[1:] - 1).astype(np.int32), entry_options(table)
    stays = np.isclose(table.start, _by_option(table, starts), rtol=NOISE, atol=0)
    plan = largest_shares(table, 2.0 * stays + np.isin(np.arange(len(stays)), last))
    sizes = largest_uses(table)
    later, earlier = table.prerequisites.T
    while True:
        is_early = (table.finish[plan[earlier]] > table.ready_by[plan[later]]) & (plan != last)[later]
        moved = later[is_early]
        if not len(moved):
            loads = np.bincount(table.row, table.use * (plan[table.project[option]] == option), len(sizes))
            shares = np.minimum(table.use, np.maximum(loads - table.room, 0)[table.row]) / sizes[table.row]
            blame = np.bincount(option, shares, len(costs))
            if not (relief := blame[plan] - blame[last]).max() > 0:
                return plan
            moved = (relief / np.maximum(costs[last] - costs[plan], 1e-12)).argmax(keepdims=True)
        plan[moved] = last[moved]
        yield 1_000 + 2 * len(option)


def settle_ties(front: Front, memory_limit: float) -> Steps[bool]:
    """For a proven front: prove of each plan that none with its values changes fewer projects, or find one.

    The result is whether that could be done.
    """
    if counts_changes(front.table):
        return True
    counted = Front(table := with_changes_counted(front.table), front.is_valid, front.payments)
    counted.add(front.plans.copy())
    prover = Prover(counted, memory_limit)
    # HiGHS would pass over a plan that is on the very edge of a box.
    edge = criterion_ranges(table) * RESOLUTION / 2
    edge[0], edge[-1] = 0.0, -1.0
    corners = (counted.points + counted.margins)[:, :TIE_BREAK] + edge
    for corner in corners[np.argsort(-corners[:, -1], kind="stable")]:
        prover.boxes.push(np.where(table.grain[:TIE_BREAK] > 0, np.floor(corner), corner))
    while not (prover.is_idle or prover.has_failed):
        prover.advance(STEP_WORK)
        while prover.found:
            counted.add(plans := prover.found.pop())
            front.add(plans)
        yield STEP_WORK
    return not prover.has_failed


def _by_option(table: Table, starts: Mapping[int, float]) -> Floats:
    """NaN for the options of the other projects."""
    by_project = np.full(project_count(table), np.nan)
    by_project[list(starts)] = list(starts.values())
    return by_project[table.project]

"""Large neighbourhood search: free a few dozen projects of a plan, and let HiGHS place them again."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from tdmckp_core.model.result import Floats, Indices, Mask, spans
from tdmckp_core.solver.calendar.program import add_last_finish, table_builder
from tdmckp_core.solver.calendar.table import (
    TIE_BREAK,
    TIME,
    Choices,
    Table,
    largest_shares,
    least_by_project,
    project_sizes,
)
from tdmckp_core.solver.highs import QUICK, run_highs
from tdmckp_core.solver.payments import NO_PAYMENTS, Payments
from tdmckp_core.solver.steps import STEP_WORK, Steps, in_background
from tdmckp_core.solver.tuning import TUNING, Reach

_SPLIT = 1e-6


class Aim(NamedTuple):
    """The least weighted sum within limits. Both go by the columns of `Table.values`, less the last."""

    weights: Floats
    limits: Floats


class Guide(NamedTuple):
    """From a relaxation, for each option."""

    shares: Floats
    reduced_costs: Floats


class Neighbourhoods:
    """It proposes plans that keep the table's rounded rows, and proves nothing."""

    def __init__(self, table: Table, random: np.random.Generator, payments: Payments = NO_PAYMENTS) -> None:
        self.table, self._random, self._payments = table, random, payments
        self.sizes = np.maximum(project_sizes(table), 1e-12)

    def around(
        self, held: Choices, aim: Aim, guide: Guide, reach: Reach, other: Choices | None = None
    ) -> Steps[Choices]:
        """Ever better plans. Some moves are toward the relaxation, each project's best, and `other` plan."""
        table, random = self.table, self._random
        is_free = self._promising(held, guide, reach)
        best = largest_shares(table, -(table.values[:, :TIE_BREAK] @ aim.weights))
        for options in np.flatnonzero(guide.shares > _SPLIT), best, held if other is None else other:
            moves = options[options != held[table.project[options]]]
            is_free[random.permutation(moves)[: reach.options // 3]] = True
        return (yield from self._solve(held, is_free, aim, reach, is_valid=True))

    def rounding(self, aim: Aim, guide: Guide, reach: Reach) -> Steps[Choices]:
        """Plans near the relaxation's solution. A project that it splits may also be left out."""
        table, held = self.table, largest_shares(self.table, guide.shares)
        is_free = self._promising(held, guide, reach) | (guide.shares > _SPLIT)
        is_free |= (guide.shares[held] < 1 - _SPLIT)[table.project] & np.isinf(table.start)
        return (yield from self._solve(held, is_free, aim, reach, is_valid=False))

    def _promising(self, held: Choices, guide: Guide, reach: Reach) -> Mask:
        """The moves that lose least at the relaxation's prices: outright, for their size, or in between."""
        table, random = self.table, self._random
        own = np.nan_to_num(guide.reduced_costs[held], posinf=0.0)
        loss = np.maximum(guide.reduced_costs - own[table.project], 0.0)
        losses = loss[(loss > 0) & np.isfinite(loss)]
        loss += np.quantile(losses, 0.02) if len(losses) else 1.0
        ease = self.sizes ** random.random() * random.lognormal(0, TUNING.project_noise, len(held))
        loss *= random.lognormal(0, TUNING.option_noise, len(loss)) / ease[table.project]
        if random.random() < 0.5:
            end = table.finish[np.isfinite(table.start)].max(initial=0.0)
            middle, width = random.uniform(0, end), random.uniform(0.3, 1) * TUNING.window * end
            is_near = (table.start < middle + width / 2) & (table.finish > middle - width / 2)
            loss[is_near | is_near[held][table.project]] /= 10
        loss[held] = np.inf
        is_free = np.zeros(len(loss), np.bool_)
        is_free[loss.argsort()[: reach.options]] = True
        return is_free

    def _solve(self, held: Choices, is_free: Mask, aim: Aim, reach: Reach, is_valid: bool) -> Steps[Choices]:
        table = self.table
        is_free &= table.values[:, TIME] <= aim.limits[TIME]
        is_free[held] = False
        if not is_free.any():
            return held[None][: int(not is_valid and _keeps_rules(table, held))]
        part, options = _part(table, held, is_free)
        projects = table.project[options[part.first_option[:-1]]]
        # Counted from the plan at hand, so that HiGHS's tolerances are shares of what can change.
        values = part.values[:, :TIE_BREAK] - table.values[held[table.project[options]], :TIE_BREAK]
        values[:, TIME] = 0.0
        builder, room = table_builder(part, values), aim.limits - point_of(table, held)
        add_last_finish(builder, part, np.eye(len(room))[TIME])
        limited = np.flatnonzero(np.isfinite(room[1:])) + 1
        rows = builder.rows(len(limited), ceiling=room[limited])
        builder.enter(rows, np.arange(len(options))[:, None], values[:, limited])
        self._payments.add_to(builder, options, np.delete(held, projects))
        program = builder.program()
        costs = program.values @ aim.weights
        highs = program.highs(
            costs * (1e3 / (abs(costs).max() or 1.0)),
            is_whole=True,
            time_limit=reach.seconds,
            mip_max_nodes=reach.nodes,
            mip_feasibility_tolerance=1e-8,
            mip_improving_solution_save=True,
            **({} if reach.is_thorough else QUICK),
        )
        if is_valid:
            taken = (options == held[table.project[options]]).astype(float)
            highs.setSolution(len(options), np.arange(len(options), dtype=np.int32), taken)
        yield 10 * len(table.project) + len(table.row) + STEP_WORK // 5
        yield from in_background(partial(run_highs, highs))
        plans = np.tile(held, (len(solutions := highs.getSavedMipSolutions()), 1))
        for plan, solution in zip(plans, solutions, strict=True):
            plan[projects] = options[largest_shares(part, np.array(solution.col_value)[: len(options)])]
        is_new = [_keeps_rules(table, plan) and not (is_valid and (plan == held).all()) for plan in plans]
        return plans[np.array(is_new, np.bool_)]


def point_of(table: Table, plans: Choices) -> Floats:
    """The criteria of a plan, or of each of several."""
    values = table.values[plans, :TIE_BREAK]
    point: Floats = values.sum(axis=-2)
    point[..., TIME] = values[..., TIME].max(axis=-1)
    return point


def regrets(table: Table, costs: Floats) -> Floats:
    """What each option costs more than its project's best."""
    return costs - least_by_project(table, costs)[table.project]


def _entries(table: Table, options: Choices | Indices) -> Indices:
    firsts = table.first_entry[options]
    return spans(firsts, table.first_entry[options + 1] - firsts)


def _room_left(table: Table, options: Choices) -> Floats:
    entries = _entries(table, options)
    return table.room - np.bincount(table.row[entries], table.use[entries], len(table.room))


def _broken_links(table: Table, plan: Choices) -> Mask:
    later, earlier = plan[table.prerequisites.T]
    return np.asarray(table.finish[earlier] > table.ready_by[later])


def _keeps_rules(table: Table, plan: Choices) -> bool:
    return bool((_room_left(table, plan) >= 0).all() and not _broken_links(table, plan).any())


def _part(table: Table, held: Choices, is_free: Mask) -> tuple[Table, Indices]:
    """The table of what is left to choose, and its options' numbers in the whole.

    Of the projects that stay put, it keeps those linked to a free one, and the last to finish.
    """
    is_in = np.bincount(table.project[is_free], minlength=len(held)) > 0
    links = table.prerequisites[is_in[table.prerequisites].any(axis=1)]
    is_in[np.where(is_in, -np.inf, table.values[held, TIME]).argmax()] = is_in[links] = True
    options = np.union1d(np.flatnonzero(is_free), held[is_in])
    entries, place = _entries(table, options), np.cumsum(is_in) - 1
    rows, row = np.unique(table.row[entries], return_inverse=True)
    project, ends, numbers = place[table.project[options]], place[links].ravel(), np.arange(is_in.sum() + 1)
    part = Table(
        project.searchsorted(numbers),
        project,
        table.start[options],
        table.finish[options],
        table.ready_by[options],
        table.values[options],
        table.grain,
        np.append(0, np.diff(table.first_entry)[options].cumsum()),
        row.astype(np.int32),
        table.use[entries],
        table.doubt[entries],
        _room_left(table, held[~is_in])[rows],
        place[links],
        np.sort(ends).searchsorted(numbers),
        ends.argsort(kind="stable") // 2,
    )
    return part, options

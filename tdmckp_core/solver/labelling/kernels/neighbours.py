"""Local search: build plans greedily, and try the small changes of a plan.

Estimates only choose what to try. A plan enters the archive after it was valued and checked in full.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from tdmckp_core.formulas.operations import NOISE
from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.jit import inlined, inner, kernel, whole
from tdmckp_core.solver.labelling.kernels.rules import Int32s, RuleArrays, obeys
from tdmckp_core.solver.labelling.kernels.runs import YIELDS, Runs, run_from
from tdmckp_core.solver.pareto.tree import WORK, Tree, find, insert

_DOUBT = 0.1
"""How far an estimate may be off, as a share of what the exchanged runs yield."""
_REACH = 3
"""How many places a run is moved."""


class Archive(NamedTuple):
    tree: Tree
    columns: Indices
    """The columns of a row that the tree holds."""
    projects: Int32s
    offsets: Indices
    size: Indices
    """One entry: how many plans it holds."""


class Scratch(NamedTuple):
    """Scratch space. Rows are laid out as labels' are: spent, finish, yields."""

    plan: Int32s
    trial: Int32s
    counts: Indices
    """The plan's runs of each project."""
    zeros: Indices
    bundle_edges: Indices
    bundles: Indices
    """For each project, what it requires, directly or not, in a valid order, and then itself."""
    prefix: Floats
    """The row of each beginning of the plan."""
    delay: Floats
    """For each position, what a unit of delay from there on changes."""
    slack: Floats
    """For each position, the delay that the deadlines from there on can bear."""
    places: Indices
    effects: Floats
    """For each project, the estimated change from inserting it at its place."""
    row: Floats
    query: Floats


@inlined
def _add_run(runs: Runs, rules: RuleArrays, project: int, row: Floats) -> None:
    time = len(rules.limits)
    slot, row[time] = run_from(runs, project, row[time])
    for k in range(time):
        row[k] += rules.costs[project, k]
    for k in range(len(row) - time - 1):
        row[time + 1 + k] += runs.cache[slot, YIELDS + k]


@inlined
def _set(row: Floats, table: Floats, index: int) -> None:
    for k in range(len(row)):
        row[k] = table[index, k]


@inner
def _survey(runs: Runs, rules: RuleArrays, scratch: Scratch, length: int, pause: float) -> None:
    """Fill `counts`, `prefix`, `delay` and `slack` for the plan, by delaying each run by `pause`."""
    time, row = len(rules.limits), scratch.row
    for project in range(len(scratch.counts)):
        scratch.counts[project] = 0
    for k in range(len(row)):
        row[k] = scratch.delay[length, k] = 0.0
    for position in range(length + 1):
        for k in range(len(row)):
            scratch.prefix[position, k] = row[k]
        if position < length:
            _add_run(runs, rules, whole(scratch.plan[position]), row)
            scratch.counts[scratch.plan[position]] += 1
    scratch.slack[length] = math.inf
    for position in range(length - 1, -1, -1):
        project = whole(scratch.plan[position])
        slack = runs.deadline[project] - scratch.prefix[position + 1, time]
        scratch.slack[position] = min(slack, scratch.slack[position + 1])
        _set(row, scratch.prefix, position)
        row[time] += pause
        _add_run(runs, rules, project, row)
        row[time] -= pause
        for k in range(len(row)):
            change = (row[k] - scratch.prefix[position + 1, k]) / pause if row[time] < math.inf else 0.0
            scratch.delay[position, k] = scratch.delay[position + 1, k] + change


@inner
def _place(
    runs: Runs, rules: RuleArrays, scratch: Scratch, length: int, project: int, weights: Floats
) -> int:
    """Choose where `project` and its missing prerequisites would do best; -1 if nowhere. Returns the work."""
    time, row, best = len(rules.limits), scratch.row, math.inf
    first, end = int(scratch.bundle_edges[project]), int(scratch.bundle_edges[project + 1])
    scratch.places[project] = -1
    for position in range(length, -1, -1):
        _set(row, scratch.prefix, position)
        for index in range(first, end):
            if (index == end - 1 or not scratch.counts[scratch.bundles[index]]) and row[time] < math.inf:
                _add_run(runs, rules, scratch.bundles[index], row)
        taken, score = row[time] - scratch.prefix[position, time], 0.0
        if taken < math.inf:
            for k in range(len(row)):
                row[k] += taken * scratch.delay[position, k] - scratch.prefix[position, k]
                score += weights[k] * row[k]
            if (scratch.places[project] < 0 or score < best) and taken <= scratch.slack[position]:
                best, scratch.places[project] = score, position
                for k in range(len(row)):
                    scratch.effects[project, k] = row[k]
        stop = runs.timeless and scratch.places[project] >= 0
        for index in range(first, end - 1):
            stop |= position > 0 and scratch.plan[position - 1] == scratch.bundles[index]
        if stop:
            return (length - position + 1) * (end - first) * 2
    return (length + 1) * (end - first) * 2


@inner
def _compose(scratch: Scratch, length: int, drop: int, project: int, place: int) -> int:
    """Write to `trial` the plan less its run at `drop`, with `project` before `place`; -1 means none."""
    size = 0
    for position in range(length + 1):
        if position == place:
            end = scratch.bundle_edges[project + 1]
            for index in range(scratch.bundle_edges[project], end):
                if index == end - 1 or not scratch.counts[scratch.bundles[index]]:
                    scratch.trial[size] = scratch.bundles[index]
                    size += 1
        if position < length and position != drop:
            scratch.trial[size] = scratch.plan[position]
            size += 1
    return size


@inner
def _adopt_trial(runs: Runs, rules: RuleArrays, scratch: Scratch, length: int, pause: float) -> None:
    for position in range(length):
        scratch.plan[position] = scratch.trial[position]
    scratch.plan[length] = -1
    _survey(runs, rules, scratch, length, pause)


@inner
def _value(runs: Runs, rules: RuleArrays, scratch: Scratch, size: int, unchanged: int) -> bool:
    """Value the trial into `row`; whether it keeps to the budgets and the times."""
    time, row = len(rules.limits), scratch.row
    _set(row, scratch.prefix, unchanged)
    for position in range(unchanged, size):
        _add_run(runs, rules, whole(scratch.trial[position]), row)
        if not row[time] < math.inf:
            return False
    fits = True
    for k in range(time):
        fits &= row[k] <= rules.limits[k]
    return fits


@inlined
def _is_new(archive: Archive, scratch: Scratch) -> bool:
    for k in range(len(archive.columns)):
        value = scratch.row[archive.columns[k]]
        scratch.query[k] = value + NOISE * abs(value)
    return find(archive.tree, scratch.query) < 0


@inner
def _offer(rules: RuleArrays, archive: Archive, scratch: Scratch, size: int) -> None:
    """Keep the valued trial if it is a valid plan that nothing in the archive dominates."""
    count = archive.size[0]
    start = archive.offsets[count]
    if count == len(archive.tree.points) or start + size > len(archive.projects):
        return
    if _is_new(archive, scratch) and obeys(rules, scratch.trial, size, scratch.zeros, size >= 0):
        for k in range(len(archive.columns)):
            archive.tree.points[count, k] = scratch.row[archive.columns[k]]
        for position in range(size):
            archive.projects[start + position] = scratch.trial[position]
        archive.offsets[count + 1], archive.size[0] = start + size, count + 1
        insert(archive.tree, count)


@inner
def _try(
    runs: Runs,
    rules: RuleArrays,
    archive: Archive,
    scratch: Scratch,
    length: int,
    drop: int,
    project: int,
    place: int,
) -> None:
    size = _compose(scratch, length, drop, project, place)
    archive.tree.state[WORK] += size + 4
    if _value(runs, rules, scratch, size, max(drop, place) if min(drop, place) < 0 else min(drop, place)):
        _offer(rules, archive, scratch, size)


@kernel
def build(
    runs: Runs,
    rules: RuleArrays,
    archive: Archive,
    scratch: Scratch,
    wishes: Indices,
    weights: Floats,
    pause: float,
) -> None:
    """Go down `wishes` from the plan in `scratch`, adding each project that fits and helps or is needed.

    The plan ends at a -1, and is left there for the next call. A wish of -1 - p asks for project p only
    if the plan lacks it, whatever it is worth.
    """
    length, nothing = whole(0), whole(-1)
    while scratch.plan[length] >= 0:
        length += 1
    _survey(runs, rules, scratch, length, pause)
    for wish in wishes:
        project = wish if wish >= 0 else -1 - wish
        if scratch.counts[project] >= (rules.most_runs[project] if wish >= 0 else 1):
            continue
        archive.tree.state[WORK] += _place(runs, rules, scratch, length, project, weights)
        if scratch.places[project] < 0:
            continue
        size = _compose(scratch, length, nothing, project, scratch.places[project])
        archive.tree.state[WORK] += size
        if not _value(runs, rules, scratch, size, scratch.places[project]):
            continue
        score = 0.0
        for k in range(len(weights)):
            score += weights[k] * (scratch.row[k] - scratch.prefix[length, k])
        if (wish < 0 or score < 0) and obeys(rules, scratch.trial, size, scratch.zeros, size < 0):
            _offer(rules, archive, scratch, size)
            length = size
            _adopt_trial(runs, rules, scratch, length, pause)
            archive.tree.state[WORK] += 4 * length


@kernel
def explore(
    runs: Runs,
    rules: RuleArrays,
    archive: Archive,
    scratch: Scratch,
    plans: Indices,
    kicks: Indices,
    weights: Floats,
    pause: float,
    quota: int,
) -> int:
    """Try each plan with a run added, dropped, exchanged or moved. Returns how many plans fitted `quota`.

    A plan first loses the run and gains the project in its row of `kicks`, where these are not -1, even if
    that breaks a budget. So two runs can be exchanged for one or two, which a full budget often needs.
    """
    time, row, nothing = len(rules.limits), scratch.row, whole(-1)
    state, doubt = archive.tree.state, 0.0 if runs.timeless else _DOUBT
    limit = state[WORK] + quota
    for index in range(len(plans)):
        if state[WORK] > limit:
            return index
        start = archive.offsets[plans[index]]
        length = archive.offsets[plans[index] + 1] - start
        for position in range(length):
            scratch.plan[position] = archive.projects[start + position]
        _survey(runs, rules, scratch, length, pause)
        drop, project, place = kicks[index, 0], kicks[index, 1], nothing
        if project >= 0 and scratch.counts[project] < rules.most_runs[project]:
            state[WORK] += _place(runs, rules, scratch, length, project, weights[index])
            place = scratch.places[project]
        if max(drop, place) >= 0:
            length = _compose(scratch, length, drop, project, place)
            _value(runs, rules, scratch, length, whole(0))
            if not row[time] < math.inf:
                continue
            _adopt_trial(runs, rules, scratch, length, pause)
        for project in range(len(scratch.places)):
            scratch.places[project] = -1
            if scratch.counts[project] < rules.most_runs[project] and state[WORK] < limit + quota:
                state[WORK] += _place(runs, rules, scratch, length, project, weights[index])
                if scratch.places[project] >= 0:
                    _try(runs, rules, archive, scratch, length, nothing, project, scratch.places[project])
        for drop in range(length):
            if state[WORK] > limit + 2 * quota:
                break
            _try(runs, rules, archive, scratch, length, drop, nothing, nothing)
            for place in range(
                max(0, drop - _REACH), 0 if runs.timeless else min(length, drop + _REACH + 1) + 1
            ):
                if place < drop or place > drop + 2:
                    _try(runs, rules, archive, scratch, length, drop, whole(scratch.plan[drop]), place)
            freed = scratch.prefix[drop + 1, time] - scratch.prefix[drop, time]
            for project in range(len(scratch.places)):
                fits = scratch.places[project] >= 0
                for k in range(len(row)):
                    lost, won = (
                        scratch.prefix[drop + 1, k] - scratch.prefix[drop, k],
                        scratch.effects[project, k],
                    )
                    row[k] = scratch.prefix[length, k] - lost - freed * scratch.delay[drop + 1, k] + won
                    if k >= time:
                        row[k] -= doubt * (abs(lost) + abs(won))
                    else:
                        fits &= row[k] <= rules.limits[k]
                state[WORK] += 1
                if fits and _is_new(archive, scratch):
                    _try(runs, rules, archive, scratch, length, drop, project, scratch.places[project])
    return len(plans)

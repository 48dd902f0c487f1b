"""Local search: build plans greedily, and try the small changes of a plan.

Estimates only choose what to try. A plan enters the archive after it was valued and checked in full.
"""

from __future__ import annotations

import math

from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.jit import inner, kernel, whole
from tdmckp_core.solver.labelling.kernels.rules import AMOUNT, GROUP, ONCE, RuleArrays, obeys
from tdmckp_core.solver.labelling.kernels.runs import Runs
from tdmckp_core.solver.labelling.kernels.trials import (
    Archive,
    Scratch,
    add_run,
    adopt_trial,
    compose,
    copy_row,
    is_new,
    offer,
    score_change,
    survey,
    take_up,
    value_trial,
)
from tdmckp_core.solver.pareto.tree import WORK

_DOUBT = 0.1
"""How far an estimate may be off, as a share of what the exchanged runs yield."""
_REACH = 3
"""How many places a run is moved."""

# Why `build` may add a run: the plan lacks the project, a group is short of its minimum, or the run gains.
IF_LACKING, IF_GROUP_SHORT, IF_BETTER = range(3)

# The kinds of change that `descend` makes.
MOVE, SWAP, ADD, DROP, EXCHANGE = range(5)


@inner
def _place(
    runs: Runs, rules: RuleArrays, scratch: Scratch, length: int, project: int, weights: Floats
) -> int:
    """Choose where `project` and its missing prerequisites would do best; -1 if nowhere. Returns the work."""
    time, row, best = len(rules.limits), scratch.row, math.inf
    first, end = int(scratch.bundle_edges[project]), int(scratch.bundle_edges[project + 1])
    scratch.places[project] = -1
    for position in range(length, -1, -1):
        copy_row(row, scratch.prefix, position)
        for index in range(first, end):
            if (index == end - 1 or not scratch.counts[scratch.bundles[index]]) and row[time] < math.inf:
                add_run(runs, rules, scratch.bundles[index], row)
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
    size = compose(scratch, length, drop, project, place)
    archive.tree.state[WORK] += size + 4
    if value_trial(
        runs, rules, scratch, size, max(drop, place) if min(drop, place) < 0 else min(drop, place)
    ):
        offer(rules, archive, scratch, size)


@inner
def _is_wanted(rules: RuleArrays, scratch: Scratch, project: int) -> bool:
    """Whether the project adds to a group that is short of its minimum."""
    wanted = False
    for edge in range(rules.group_edges[project], rules.group_edges[project + 1]):
        group = rules.memberships[edge, GROUP]
        if rules.memberships[edge, AMOUNT] < 0 and not (
            scratch.counts[project] and rules.memberships[edge, ONCE]
        ):
            wanted |= scratch.totals[group] > rules.group_limits[group]
    return wanted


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
    """Go down `wishes`, each a project and a reason, adding those that fit and for which the reason holds.

    The plan is the one in `scratch`, and is left there for the next call.
    """
    length, nothing = take_up(runs, rules, scratch, pause), whole(-1)
    for index in range(len(wishes)):
        project, reason = wishes[index, 0], wishes[index, 1]
        if scratch.counts[project] >= (1 if reason == IF_LACKING else rules.most_runs[project]):
            continue
        if reason == IF_GROUP_SHORT and not _is_wanted(rules, scratch, project):
            continue
        archive.tree.state[WORK] += _place(runs, rules, scratch, length, project, weights)
        if scratch.places[project] < 0:
            continue
        size = compose(scratch, length, nothing, project, scratch.places[project])
        archive.tree.state[WORK] += size
        if not value_trial(runs, rules, scratch, size, scratch.places[project]):
            continue
        is_welcome = reason != IF_BETTER or score_change(scratch, length, weights) < 0
        if is_welcome and obeys(rules, scratch.trial, size, scratch.zeros, size < 0):
            offer(rules, archive, scratch, size)
            length = size
            adopt_trial(runs, rules, scratch, length, pause)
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
        survey(runs, rules, scratch, length, pause)
        drop, project, place = kicks[index, 0], kicks[index, 1], nothing
        if project >= 0 and scratch.counts[project] < rules.most_runs[project]:
            state[WORK] += _place(runs, rules, scratch, length, project, weights[index])
            place = scratch.places[project]
        if max(drop, place) >= 0:
            length = compose(scratch, length, drop, project, place)
            value_trial(runs, rules, scratch, length, whole(0))
            if not row[time] < math.inf:
                continue
            adopt_trial(runs, rules, scratch, length, pause)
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
                if fits and is_new(archive, scratch):
                    _try(runs, rules, archive, scratch, length, drop, project, scratch.places[project])
    return len(plans)


@kernel
def descend(
    runs: Runs,
    rules: RuleArrays,
    archive: Archive,
    scratch: Scratch,
    changes: Indices,
    weights: Floats,
    pause: float,
    forced: int,
) -> float:
    """Make each of the `changes` that leaves the plan in `scratch` valid and no worse; return its score.

    A change is a kind and three random numbers. The first `forced` valid ones are made whatever they lose.
    """
    length, nothing = take_up(runs, rules, scratch, pause), whole(-1)
    for index in range(len(changes)):
        kind, project = changes[index, 0], changes[index, 1] % len(scratch.counts)
        first, second = changes[index, 2] % max(length, 1), changes[index, 3] % (length + 1)
        is_used_up = kind in (ADD, EXCHANGE) and scratch.counts[project] >= rules.most_runs[project]
        if is_used_up or (kind != ADD and not length) or (kind == SWAP and second == length):
            continue
        if kind == MOVE:
            project = whole(scratch.plan[first])
        drop = nothing if kind in (ADD, SWAP) else first
        size = compose(scratch, length, drop, project, nothing if kind in (DROP, SWAP) else second)
        if kind == SWAP:
            scratch.trial[first], scratch.trial[second] = scratch.plan[second], scratch.plan[first]
        archive.tree.state[WORK] += size + 4
        if not value_trial(runs, rules, scratch, size, min(first, second)):
            continue
        is_welcome = forced > 0 or score_change(scratch, length, weights) <= 0
        if is_welcome and obeys(rules, scratch.trial, size, scratch.zeros, size >= 0):
            offer(rules, archive, scratch, size)
            length, forced = size, forced - 1
            adopt_trial(runs, rules, scratch, length, pause)
            archive.tree.state[WORK] += 4 * length
    score = 0.0
    for k in range(len(weights)):
        score += weights[k] * scratch.prefix[length, k]
    return score

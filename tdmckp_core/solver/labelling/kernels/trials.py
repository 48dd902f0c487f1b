"""The steps of every local search: change a plan into a trial, value it, and keep it if it is new."""

from __future__ import annotations

import math
from typing import NamedTuple

from tdmckp_core.formulas.operations import NOISE
from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.jit import inlined, inner, whole
from tdmckp_core.solver.labelling.kernels.rules import AMOUNT, GROUP, ONCE, Int32s, RuleArrays, obeys
from tdmckp_core.solver.labelling.kernels.runs import YIELDS, Runs, run_from
from tdmckp_core.solver.pareto.tree import Tree, find, insert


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
    totals: Indices
    """The plan's total in each group limit."""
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
def add_run(runs: Runs, rules: RuleArrays, project: int, row: Floats) -> None:
    time = len(rules.limits)
    slot, row[time] = run_from(runs, project, row[time])
    for k in range(time):
        row[k] += rules.costs[project, k]
    for k in range(len(row) - time - 1):
        row[time + 1 + k] += runs.cache[slot, YIELDS + k]


@inlined
def copy_row(row: Floats, table: Floats, index: int) -> None:
    for k in range(len(row)):
        row[k] = table[index, k]


@inner
def survey(runs: Runs, rules: RuleArrays, scratch: Scratch, length: int, pause: float) -> None:
    """Fill `counts`, `totals`, `prefix`, `delay` and `slack` for the plan, delaying each run by `pause`."""
    time, row = len(rules.limits), scratch.row
    for project in range(len(scratch.counts)):
        scratch.counts[project] = 0
    for group in range(len(scratch.totals)):
        scratch.totals[group] = 0
    for k in range(len(row)):
        row[k] = scratch.delay[length, k] = 0.0
    for position in range(length + 1):
        for k in range(len(row)):
            scratch.prefix[position, k] = row[k]
        if position < length:
            project = whole(scratch.plan[position])
            add_run(runs, rules, project, row)
            scratch.counts[project] += 1
            for edge in range(rules.group_edges[project], rules.group_edges[project + 1]):
                if scratch.counts[project] == 1 or not rules.memberships[edge, ONCE]:
                    scratch.totals[rules.memberships[edge, GROUP]] += rules.memberships[edge, AMOUNT]
    scratch.slack[length] = math.inf
    for position in range(length - 1, -1, -1):
        project = whole(scratch.plan[position])
        slack = runs.deadline[project] - scratch.prefix[position + 1, time]
        scratch.slack[position] = min(slack, scratch.slack[position + 1])
        copy_row(row, scratch.prefix, position)
        row[time] += pause
        add_run(runs, rules, project, row)
        row[time] -= pause
        for k in range(len(row)):
            change = (row[k] - scratch.prefix[position + 1, k]) / pause if row[time] < math.inf else 0.0
            scratch.delay[position, k] = scratch.delay[position + 1, k] + change


@inner
def compose(scratch: Scratch, length: int, drop: int, project: int, place: int) -> int:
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
def adopt_trial(runs: Runs, rules: RuleArrays, scratch: Scratch, length: int, pause: float) -> None:
    for position in range(length):
        scratch.plan[position] = scratch.trial[position]
    scratch.plan[length] = -1
    survey(runs, rules, scratch, length, pause)


@inner
def value_trial(runs: Runs, rules: RuleArrays, scratch: Scratch, size: int, unchanged: int) -> bool:
    """Value the trial into `row`; whether it keeps to the budgets and the times."""
    time, row = len(rules.limits), scratch.row
    copy_row(row, scratch.prefix, unchanged)
    for position in range(unchanged, size):
        add_run(runs, rules, whole(scratch.trial[position]), row)
        if not row[time] < math.inf:
            return False
    fits = True
    for k in range(time):
        fits &= row[k] <= rules.limits[k]
    return fits


@inlined
def is_new(archive: Archive, scratch: Scratch) -> bool:
    for k in range(len(archive.columns)):
        value = scratch.row[archive.columns[k]]
        scratch.query[k] = value + NOISE * abs(value)
    return find(archive.tree, scratch.query) < 0


@inner
def offer(rules: RuleArrays, archive: Archive, scratch: Scratch, size: int) -> None:
    """Keep the valued trial if it is a valid plan that nothing in the archive dominates."""
    count = archive.size[0]
    start = archive.offsets[count]
    if count == len(archive.tree.points) or start + size > len(archive.projects):
        return
    if is_new(archive, scratch) and obeys(rules, scratch.trial, size, scratch.zeros, size >= 0):
        for k in range(len(archive.columns)):
            archive.tree.points[count, k] = scratch.row[archive.columns[k]]
        for position in range(size):
            archive.projects[start + position] = scratch.trial[position]
        archive.offsets[count + 1], archive.size[0] = start + size, count + 1
        insert(archive.tree, count)


@inner
def take_up(runs: Runs, rules: RuleArrays, scratch: Scratch, pause: float) -> int:
    """Survey the plan that was left in `scratch`, ending at a -1. Returns its length."""
    length = whole(0)
    while scratch.plan[length] >= 0:
        length += 1
    survey(runs, rules, scratch, length, pause)
    return length


@inlined
def score_change(scratch: Scratch, length: int, weights: Floats) -> float:
    """By how much the valued trial is worse than the plan."""
    change = 0.0
    for k in range(len(weights)):
        change += weights[k] * (scratch.row[k] - scratch.prefix[length, k])
    return change

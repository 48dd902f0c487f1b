"""The step of the recursion: extend labels by one more run."""

from __future__ import annotations

import math
from typing import NamedTuple

from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.jit import inlined, inner, kernel, whole
from tdmckp_core.solver.labelling.kernels.rules import (
    AMOUNT,
    END,
    EXCLUDES,
    GROUP,
    ONCE,
    REQUIRES,
    Int32s,
    RuleArrays,
)
from tdmckp_core.solver.labelling.kernels.runs import FINISH, YIELDS, Runs, is_late, look_up
from tdmckp_core.solver.labelling.kernels.screen import Screen, skip_dominated
from tdmckp_core.solver.pareto.dominance import CLEAR_GAP

# Columns of `Memory.fields`: where a project's run count sits in a label's words, and where it stops.
WORD, SHIFT, MASK, CEILING = range(4)

# Columns of `Labels.origin`.
NODE, LAST, COMPLETE = range(3)


class Memory(NamedTuple):
    """What a label must remember of its projects for the rules' sake. An empty mask remembers nothing."""

    fields: Indices
    words: int
    """A label has this many words, and then a total for each group limit."""


class Labels(NamedTuple):
    rows: Floats
    """Spent of each budget, finish, then each yield with the sign that makes less better."""
    words: Indices
    origin: Int32s
    """The node (a candidate has its parent's), last project, and whether it is a valid plan."""
    progress: Indices
    before: Floats
    """When the last run could begin."""


class Pruning(NamedTuple):
    earlier_is_better: bool
    shortest: Floats
    """A lower bound on each project's duration."""


@inlined
def runs_of(memory: Memory, words: Indices, label: int, project: int) -> int:
    if not memory.fields[project, MASK]:
        return 0
    word = words[label, memory.fields[project, WORD]]
    return int((word >> memory.fields[project, SHIFT]) & memory.fields[project, MASK])


@inlined
def _swap_is_better(
    runs: Runs,
    pruning: Pruning,
    last: int,
    project: int,
    before: float,
    finish: float,
    gains: Floats,
    sizes: Floats,
) -> bool:
    """Whether the last two runs do better the other way round. `gains` starts as the new run's yields.

    Both orders spend and use the same, so whatever follows this one does better after the other.
    """
    slot = look_up(runs, last, before)
    for k in range(len(gains)):
        sizes[k] = abs(gains[k]) + abs(runs.cache[slot, YIELDS + k])
        gains[k] += runs.cache[slot, YIELDS + k]
    clock = before
    for turn in range(2):
        slot = look_up(runs, last if turn else project, clock)
        clock = runs.cache[slot, FINISH]
        if not clock < math.inf:
            return False
        for k in range(len(gains)):
            gains[k] -= runs.cache[slot, YIELDS + k]
    no_worse, clearly_better = clock <= finish if pruning.earlier_is_better else clock == finish, False
    for k in range(len(gains)):
        no_worse &= gains[k] >= -1e-15 * sizes[k]
        clearly_better |= gains[k] > CLEAR_GAP * sizes[k]
    return no_worse and clearly_better


@inner
def _mandatory_left(
    runs: Runs, rules: RuleArrays, memory: Memory, pruning: Pruning, out: Labels, row: int
) -> int:
    """How many mandatory projects are still to run; -1 if they no longer fit the money or the time."""
    time, left, busy, last_deadline = len(rules.limits), 0, 0.0, 0.0
    for project in rules.mandatory:
        if not runs_of(memory, out.words, row, project):
            left, busy = left + 1, busy + pruning.shortest[project]
            last_deadline = max(last_deadline, runs.deadline[project])
            if is_late(out.rows[row, time] + pruning.shortest[project], runs.deadline[project]):
                return -1
    for k in range(time):
        needed = out.rows[row, k]
        for project in rules.mandatory:
            needed += 0.0 if runs_of(memory, out.words, row, project) else rules.costs[project, k]
        if needed > rules.limits[k]:
            return -1
    return -1 if left and is_late(out.rows[row, time] + busy, last_deadline) else left


@inlined
def _add_to_groups(rules: RuleArrays, project: int, is_first: bool, totals: Indices) -> bool:
    """Whether the maximums still hold. Amounts in a sequence only add, so a minimum once met stays met."""
    fits = True
    for edge in range(rules.group_edges[project], rules.group_edges[project + 1]):
        group, amount = rules.memberships[edge, GROUP], rules.memberships[edge, AMOUNT]
        if is_first or not rules.memberships[edge, ONCE]:
            totals[group] += amount
        if amount < 0:
            totals[group] = max(totals[group], rules.group_limits[group])
        else:
            fits &= totals[group] <= rules.group_limits[group]
    return fits


@kernel
def extend(
    runs: Runs,
    rules: RuleArrays,
    memory: Memory,
    pruning: Pruning,
    screen: Screen,
    labels: Labels,
    steps: Indices,
    cursors: Indices,
    ends: Indices,
    out: Labels,
    work: Floats,
    quota: int,
) -> int:
    """Extend each project's labels, from its cursor to its end, until `out` is full or `quota` are done."""
    time, count, change = len(rules.limits), whole(0), work[0]
    gains, sizes = work[1, time + 1 :], work[2, time + 1 :]
    for project in range(len(steps)):
        first, last_edge = rules.edges[project, REQUIRES], rules.edges[project, END]
        for k in range(time):
            change[k] = rules.costs[project, k]
        ahead, stop, valued_at = cursors[project], min(ends[project], cursors[project] + quota), math.inf
        while count < len(out.rows):
            ahead = label = skip_dominated(screen, labels.rows, ahead, stop, change, valued_at)
            if label == stop:
                break
            ahead, ready = label + 1, labels.rows[label, time]
            done, last = runs_of(memory, labels.words, label, project), whole(labels.origin[label, LAST])
            allowed, swappable = done < rules.most_runs[project], last >= 0 and last != project
            for k in range(time):
                out.rows[count, k] = labels.rows[label, k] + change[k]
                allowed &= out.rows[count, k] <= rules.limits[k]
            if not allowed:
                continue
            for edge in range(first, last_edge):
                other, required = rules.related[edge], edge < rules.edges[project, EXCLUDES]
                allowed &= (runs_of(memory, labels.words, label, other) > 0) == required
                swappable &= other != last
            for word in range(labels.words.shape[1]):
                out.words[count, word] = labels.words[label, word]
            if done < memory.fields[project, CEILING]:
                out.words[count, memory.fields[project, WORD]] += 1 << memory.fields[project, SHIFT]
            if len(rules.group_limits):
                allowed &= _add_to_groups(rules, project, done == 0, out.words[count, memory.words :])
            if not allowed:
                continue

            if ready != valued_at:
                slot = look_up(runs, project, ready)
                if runs.cache[slot, FINISH] == math.inf:
                    continue
                valued_at, change[time] = ready, runs.cache[slot, FINISH]
                for k in range(len(gains)):
                    change[time + 1 + k] = runs.cache[slot, YIELDS + k]
                if screen.first >= 0:
                    ahead = label  # The screen has another look, now with the true run.
                    continue
            out.rows[count, time] = finish = change[time]
            for k in range(len(gains)):
                gains[k] = change[time + 1 + k]
                out.rows[count, time + 1 + k] = labels.rows[label, time + 1 + k] + gains[k]
            before = labels.before[label]
            if swappable and _swap_is_better(runs, pruning, last, project, before, finish, gains, sizes):
                continue
            left = _mandatory_left(runs, rules, memory, pruning, out, count) if len(rules.mandatory) else 0
            if left < 0:
                continue
            out.origin[count, NODE], out.origin[count, LAST] = labels.origin[label, NODE], project
            complete = left == 0
            for group, limit in enumerate(rules.group_limits):
                complete &= out.words[count, memory.words + group] <= limit
            out.origin[count, COMPLETE] = complete
            out.progress[count], out.before[count] = labels.progress[label] + steps[project], ready
            count += 1
        quota -= ahead - cursors[project]
        cursors[project] = ahead
    return count

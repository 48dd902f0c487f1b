"""The rules as arrays, and the check of whole sequences against them."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdmckp_core.formulas.operations import NOISE, tidy
from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.jit import inner, kernel, whole
from tdmckp_core.solver.labelling.kernels.runs import YIELDS, Runs, run_from

Int32s = NDArray[np.int32]

# Columns of `RuleArrays.edges`: a project's stretches of `RuleArrays.related`.
REQUIRES, EXCLUDES, END = range(3)
# Columns of `RuleArrays.memberships`.
GROUP, AMOUNT, ONCE = range(3)


class RuleArrays(NamedTuple):
    costs: Floats
    """Whole numbers below 2^52, so that they add exactly."""
    limits: Floats
    most_runs: Indices
    edges: Indices
    related: Indices
    mandatory: Indices
    """The mandatory projects and all that they require."""
    group_limits: Indices
    """A minimum is a limit below 0, on amounts that are negated."""
    group_edges: Indices
    memberships: Indices
    """From a project's edge to the next one's: a group limit, what a run adds, and if only the first does."""


@inner
def obeys(rules: RuleArrays, sequence: Int32s, length: int, counts: Indices, finished: bool) -> bool:
    """Whether the rules other than budgets and times hold.

    `counts` has an entry for each project and then each group limit, all zero before and after.
    A sequence that is not `finished` may still lack mandatory projects, and groups' minimums.
    """
    valid, size = True, len(rules.most_runs)
    for position in range(length):
        project = sequence[position]
        for edge in range(rules.edges[project, REQUIRES], rules.edges[project, EXCLUDES]):
            valid &= counts[rules.related[edge]] > 0
        for edge in range(rules.edges[project, EXCLUDES], rules.edges[project, END]):
            valid &= counts[rules.related[edge]] == 0
        counts[project] += 1
        valid &= counts[project] <= rules.most_runs[project]
        for edge in range(rules.group_edges[project], rules.group_edges[project + 1]):
            if counts[project] == 1 or not rules.memberships[edge, ONCE]:
                counts[size + rules.memberships[edge, GROUP]] += rules.memberships[edge, AMOUNT]
    for group, limit in enumerate(rules.group_limits):
        valid &= counts[size + group] <= (limit if finished else max(limit, 0))
        counts[size + group] = 0
    if finished:
        for project in rules.mandatory:
            valid &= counts[project] > 0
    for position in range(length):
        counts[sequence[position]] = 0
    return valid


@kernel
def value_sequences(
    runs: Runs,
    rules: RuleArrays,
    projects: Int32s,
    offsets: Indices,
    counts: Indices,
    rows: Floats,
    sizes: Floats,
) -> None:
    """Fill the zeroed `rows` (spent, finish, yields), and `sizes` with the sums of the terms' magnitudes.

    The finish of a sequence that breaks a rule is infinite.
    """
    time = len(rules.limits)
    for plan in range(len(rows)):
        sequence, clock = projects[offsets[plan] : offsets[plan + 1]], 0.0
        valid = obeys(rules, sequence, len(sequence), counts, len(sequence) >= 0)
        for project in sequence:
            slot, clock = run_from(runs, whole(project), clock)
            valid &= clock < math.inf
            if not valid:
                break
            for k in range(time):
                rows[plan, k] += rules.costs[project, k]
            for k in range(rows.shape[1] - time - 1):
                rows[plan, time + 1 + k] += runs.cache[slot, YIELDS + k]
                sizes[plan, time + 1 + k] += abs(runs.cache[slot, YIELDS + k])
        for k in range(time):
            valid &= rows[plan, k] <= rules.limits[k]
        rows[plan, time] = sizes[plan, time] = clock
        for k in range(time, rows.shape[1]):
            total = rows[plan, k]
            rows[plan, k] = 0.0 if abs(total) <= NOISE * sizes[plan, k] else tidy(total, sizes[plan, k])
        if not valid:
            rows[plan, time] = math.inf


@kernel
def follow_back(parent: Int32s, project: Int32s, labels: Indices, offsets: Indices, out: Int32s) -> None:
    """Write each label's sequence into `out`; with an empty `out`, write the `offsets` that this needs."""
    for index in range(len(labels)):
        label, length = labels[index], 0
        while label:
            length += 1
            if len(out):
                out[offsets[index + 1] - length] = project[label]
            label = parent[label]
        offsets[index + 1] = offsets[index] + length

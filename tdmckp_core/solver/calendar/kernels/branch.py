"""Branch and bound for the best plan in a box, on a dense simplex tableau.

The simplex only proposes multipliers. What they prove is worked out again from the rows themselves, with a
margin for rounding, so no tolerance of the simplex can lose a plan.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tdmckp_core.model.result import Floats, Indices, Mask
from tdmckp_core.solver.calendar.table import Choices
from tdmckp_core.solver.jit import inlined, inner, kernel

PAUSED, FOUND, ENDED, TOO_DEEP = range(4)
_TOLERANCE = 1e-9
_PIVOT = 1e-7
_MOST_PIVOTS = 200


class NodeStack(NamedTuple):
    """A stack of open nodes. Variables are the options, and then a slack for each row.

    In a node's tableau, row 0 has the reduced costs, and column 0 the values of the basic variables.
    """

    first_option: Indices
    project: Indices
    urgency: Floats
    """For each option, how much it is worth parting it from the project's earlier ones."""
    uses: Floats
    """A line for each row, with its coefficient for each option. The last row is the objective."""
    limits: Floats
    rounding: float
    """A bound on the relative error of the sums. `uses` and `limits` are already loosened by it."""
    precedence_rows: int
    """How many of the first rows are prerequisites."""
    tableau: Floats
    basic: Indices
    nonbasic: Indices
    shape: Indices
    is_live: Mask
    """For each node and variable, whether it may be above 0."""
    depth: Indices
    shares: Floats
    multipliers: Floats
    prices: Floats
    least: Floats
    plan: Choices


@inlined
def _pivot(tableau: Floats, rows: int, columns: int, leaving: int, entering: int) -> None:
    line, inverse = tableau[leaving], 1.0 / tableau[leaving, entering]
    line[entering] = 1.0
    for column in range(columns):
        line[column] *= inverse
    for row in range(rows):
        factor = tableau[row, entering]
        if row != leaving and abs(factor) > 1e-13:
            other = tableau[row]
            other[entering] = 0.0
            for column in range(columns):
                other[column] -= factor * line[column]


@inner
def _dual_simplex(tree: NodeStack, node: int) -> int:
    """Solve the node's relaxation for `shares` and `multipliers`. The result is the number of pivots."""
    tableau, basic, nonbasic, is_live = (
        tree.tableau[node],
        tree.basic[node],
        tree.nonbasic[node],
        tree.is_live[node],
    )
    rows, columns, options = tree.shape[node, 0], tree.shape[node, 1], len(tree.project)
    source, sign, pivots = 0, 1.0, 0
    while pivots < _MOST_PIVOTS:
        leaving, worst = 0, _TOLERANCE
        for row in range(1, rows):
            excess = -tableau[row, 0] if is_live[basic[row]] else abs(tableau[row, 0])
            if excess > worst:
                leaving, worst = row, excess
        if not leaving:
            break
        side, entering, steepest = (1.0 if tableau[leaving, 0] > 0 else -1.0), 0, 0.0
        for column in range(1, columns):
            slope = side * tableau[leaving, column]
            cost = max(tableau[0, column], 0.0) + 1e-11
            if (slope > _PIVOT) & (slope > steepest * cost) & is_live[nonbasic[column]]:
                entering, steepest = column, slope / cost
        if not entering:
            source, sign = leaving, -side  # This row is the proof that nothing fits.
            break
        _pivot(tableau, rows, columns, leaving, entering)
        basic[leaving], nonbasic[entering] = nonbasic[entering], basic[leaving]
        pivots += 1
    for variable in range(len(tree.shares)):
        tree.shares[variable] = 0.0
    for row in range(1, rows):
        tree.shares[basic[row]] = tableau[row, 0]
    for row in range(len(tree.multipliers)):
        tree.multipliers[row] = 0.0
    if not source:
        tree.multipliers[-1] = 1.0
    elif basic[source] >= options:
        tree.multipliers[basic[source] - options] = 1.0
    for column in range(1, columns):
        if nonbasic[column] >= options:
            tree.multipliers[nonbasic[column] - options] = max(0.0, sign * tableau[source, column])
    return pivots


@inner
def _drop_overfilling(tree: NodeStack, is_live: Mask, uses: Floats, limit: float) -> int:
    """Drop the options that overfill a row even if all other projects use their least. -1 if nothing fits."""
    first, room = tree.first_option, limit
    for project in range(len(tree.least)):
        least = np.inf
        for option in range(first[project], first[project + 1]):
            least = min(least, uses[option] if is_live[option] else np.inf)
        tree.least[project] = least
        room -= least - tree.rounding * abs(least)
    if not room >= 0:
        return -1
    dropped = 0
    for option in range(len(tree.project)):
        overfills = is_live[option] & (uses[option] > room + tree.least[tree.project[option]])
        dropped += overfills
        is_live[option] ^= overfills
    return dropped


@inner
def _drop_by_multipliers(tree: NodeStack, is_live: Mask) -> int:
    """The same for the sum of the rows times their multipliers, which every plan in the box keeps too."""
    prices, limit = tree.prices, 0.0
    for option in range(len(prices)):
        prices[option] = 0.0
    for row in range(len(tree.limits)):
        multiplier, uses = tree.multipliers[row], tree.uses[row]
        if multiplier > 0:
            limit += multiplier * tree.limits[row]
            for option in range(len(prices)):
                prices[option] += multiplier * uses[option]
    return _drop_overfilling(tree, is_live, prices, limit)


@inner
def _drop_by_tight_rows(tree: NodeStack, is_live: Mask) -> int:
    """The same for each row that the relaxation fills. This sees a cent that the simplex would overlook."""
    dropped = 0
    for row in range(len(tree.limits)):
        is_tight = row >= tree.precedence_rows and tree.shares[len(tree.project) + row] < 1e-6
        if is_tight or tree.multipliers[row] > 0:
            more = _drop_overfilling(tree, is_live, tree.uses[row], tree.limits[row])
            if more < 0:
                return -1
            dropped += more
    return dropped


@inner
def _compact(tree: NodeStack, node: int) -> None:
    """Remove the tableau's dropped columns."""
    tableau, nonbasic = tree.tableau[node], tree.nonbasic[node]
    for column in range(tree.shape[node, 1] - 1, 0, -1):
        if not tree.is_live[node, nonbasic[column]]:
            last = tree.shape[node, 1] - 1
            for row in range(tree.shape[node, 0]):
                tableau[row, column] = tableau[row, last]
            nonbasic[column], tree.shape[node, 1] = nonbasic[last], last


@inner
def _choose_split(tree: NodeStack, node: int) -> tuple[int, float, bool]:
    """The last option of a project's earlier half, that half's share, and whether the relaxation is a plan.

    Writes the rounded relaxation to `plan`. The option is -1 if no project has a choice left.
    """
    shares, is_live, first = tree.shares, tree.is_live[node], tree.first_option
    split, split_share, best, is_whole = -1, 0.0, -1.0, True
    for project in range(len(tree.least)):
        before, previous, largest = 0.0, -1, -np.inf
        for option in range(first[project], first[project + 1]):
            if is_live[option]:
                if previous >= 0:
                    doubt = max(0.0, min(before, 1 - before))
                    score = tree.urgency[option] * ((doubt > 1e-6) * (0.5 + doubt) + 0.1)
                    if score > best:
                        split, split_share, best = previous, before, score
                if shares[option] > largest:
                    largest, tree.plan[project] = shares[option], option
                before, previous = before + shares[option], option
        is_whole &= largest > 1 - 1e-6
    return split, split_share, is_whole


@inner
def _split(tree: NodeStack, node: int, split: int, earlier_first: bool) -> None:
    """Share a project's options between the node and a copy above it."""
    rows, columns, child = tree.shape[node, 0], tree.shape[node, 1], node + 1
    tree.shape[child, 0], tree.shape[child, 1] = rows, columns
    for row in range(rows):
        tree.basic[child, row] = tree.basic[node, row]
        source, target = tree.tableau[node, row], tree.tableau[child, row]
        for column in range(columns):
            target[column] = source[column]
    for column in range(columns):
        tree.nonbasic[child, column] = tree.nonbasic[node, column]
    for variable in range(tree.is_live.shape[1]):
        tree.is_live[child, variable] = tree.is_live[node, variable]
    project = tree.project[split]
    for option in range(tree.first_option[project], tree.first_option[project + 1]):
        tree.is_live[node if (option <= split) == earlier_first else child, option] = False


@kernel
def branch(tree: NodeStack, quota: int) -> tuple[int, int]:
    """Search until `plan` holds a candidate, the quota is spent or no node is left; with the work done."""
    work = 0
    while tree.depth[0] >= 0:
        if work >= quota:
            return PAUSED, work
        node = tree.depth[0]
        if node + 1 == len(tree.tableau):
            return TOO_DEEP, work
        is_live, dropped = tree.is_live[node], 1
        while dropped > 0:
            pivots = _dual_simplex(tree, node)
            work += len(tree.project) * 3 + (2 + pivots) * (
                10 + tree.shape[node, 0] * tree.shape[node, 1] // 100
            )
            dropped = -1 if _drop_by_multipliers(tree, is_live) < 0 else _drop_by_tight_rows(tree, is_live)
        if dropped < 0:
            tree.depth[0] -= 1
            continue
        split, share, is_whole = _choose_split(tree, node)
        if split < 0:
            tree.depth[0] -= 1
            return FOUND, work
        _compact(tree, node)
        _split(tree, node, split, share >= 0.5)
        tree.depth[0] += 1
        if is_whole:
            return FOUND, work
    return ENDED, work

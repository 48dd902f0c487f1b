"""The candidates for one amount, made layer by layer. A layer is those that finish at the same time.

Layers come in order of time, and no candidate or rival spends more than the amount. So every point that is
marked on the plane is no later and no dearer than those that are tested, and only yields are left to compare.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.jit import inlined, inner, kernel
from tdmckp_core.solver.labelling.kernels.plane import Plane, least_before, loses_nearby, mark
from tdmckp_core.solver.labelling.kernels.rules import Int32s
from tdmckp_core.solver.labelling.kernels.runs import FINISH, YIELDS, Runs, look_up

# Columns of a row. The node takes the place of the amount spent, and a candidate has its parent's.
# The plane's y is the last yield but one, and its z the last; fewer than three yields share columns.
NODE, TIME, X = range(3)

# In `Candidates.sources`, beside the projects.
DOMINATED, RIVAL = -2, -1

# Entries of `Candidates.progress`.
COUNT, NEXT_RIVAL = range(2)


class Streams(NamedTuple):
    """For each project, the labels that it has yet to extend. They are in order of time."""

    labels: Floats
    cursors: Indices
    ends: Indices
    finishes: Floats
    """When the next one would finish."""


class Candidates(NamedTuple):
    rows: Floats
    sources: Int32s
    progress: Indices


@inlined
def _note_finish(runs: Runs, streams: Streams, project: int) -> None:
    streams.finishes[project] = math.inf
    if streams.cursors[project] < streams.ends[project]:
        ready = streams.labels[streams.cursors[project], TIME]
        streams.finishes[project] = runs.cache[look_up(runs, project, ready), FINISH]


@inner
def _extend(
    plane: Plane, gap: float, labels: Floats, label: int, end: int, gains: Floats, finish: float, out: Floats
) -> tuple[int, int]:
    """Put in `out` those of the labels that are ready together, and pass the plane with the run's `gains`.

    Later labels gain no more and finish no sooner, so those that fail even with these gains are skipped too.
    Returns the next label, and how many are in `out`.
    """
    z_at = np.uint64(labels.shape[1] - 1)
    y_at = np.uint64(max(X, labels.shape[1] - 2))
    x_gain, y_gain, z_gain = gains[0], gains[int(y_at) - X], gains[-1]
    ready, count = labels[label, TIME], 0
    while label < end:
        row = labels[np.uint64(label)]
        x, y, z = row[X] + x_gain, row[y_at] + y_gain, row[z_at] + z_gain
        if z - gap <= least_before(plane, x, y):
            if row[TIME] != ready or count == len(out):
                break
            made = out[np.uint64(count)]
            made[NODE], made[TIME], made[X], made[y_at], made[z_at] = row[NODE], finish, x, y, z
            count += 1
        label += 1
    return label, count


@kernel
def make_layers(
    runs: Runs,
    plane: Plane,
    gap: float,
    rivals: Floats,
    streams: Streams,
    projects: Indices,
    out: Candidates,
    quota: int,
) -> int:
    """Go on until all is done, `out` is full, or the work passes `quota`. Returns the work.

    A point loses only if its last yield is worse by more than `gap`, so it cannot end in a tie.
    """
    rows, count, rival, work = out.rows, out.progress[COUNT], out.progress[NEXT_RIVAL], 0
    y_at = max(X, rows.shape[1] - 2)
    xs, ys, zs = rows[:, X], rows[:, y_at], rows[:, -1]
    for project in projects:
        _note_finish(runs, streams, project)
    while count < len(rows) and work < quota:
        finish = rivals[rival, TIME] if rival < len(rivals) else math.inf
        for project in projects:
            finish = min(finish, streams.finishes[project])
        if finish == math.inf:
            break
        first = count
        for project in projects:
            while streams.finishes[project] == finish and count < len(rows):
                label, end = streams.cursors[project], streams.ends[project]
                gains = runs.cache[look_up(runs, project, streams.labels[label, TIME]), YIELDS:]
                ahead, made = _extend(plane, gap, streams.labels, label, end, gains, finish, rows[count:])
                # Backwards, since filtered labels then do not take cells from one another.
                for point in range(count + made - 1, count - 1, -1):
                    out.sources[point] = project
                    work += mark(plane, point, xs[point], ys[point], zs[point]) // 8
                streams.cursors[project], count, work = ahead, count + made, work + 5 + (ahead - label) // 4
                _note_finish(runs, streams, project)
        made = count
        while rival < len(rivals) and rivals[rival, TIME] == finish and count < len(rows):
            if rivals[rival, -1] - gap <= least_before(plane, rivals[rival, X], rivals[rival, y_at]):
                for k in range(rows.shape[1]):
                    rows[count, k] = rivals[rival, k]
                count += 1
            rival += 1
        for point in range(count - 1, made - 1, -1):
            out.sources[point] = RIVAL
            work += mark(plane, point, xs[point], ys[point], zs[point]) // 8
        for point in range(first, count):
            if loses_nearby(plane, xs, ys, xs[point], ys[point], zs[point] - gap):
                out.sources[point] = DOMINATED
        work += 10 * (count - first) + len(projects) // 4 + 5
    out.progress[COUNT], out.progress[NEXT_RIVAL] = count, rival
    return work


@kernel
def widen(rows: Floats, least: Floats, most: Floats) -> None:
    """Make each column's range hold these rows too."""
    for column in range(rows.shape[1]):
        low, high = least[column], most[column]
        for value in rows[:, column]:
            low, high = min(low, value), max(high, value)
        least[column], most[column] = low, high

"""Judge plans on the table, and keep those that no other covers."""

from __future__ import annotations

from typing import NamedTuple

from tdmckp_core.formulas.operations import NOISE
from tdmckp_core.model.result import Floats, Indices, Mask
from tdmckp_core.solver.calendar.table import TIME, Choices, Table
from tdmckp_core.solver.jit import inlined, inner, kernel, whole

VALID, DOUBTFUL, BROKEN = range(3)
COUNT, KNOWN, LAST_COVER, COMPARED = range(4)
"""Entries of `Archive.state`."""


class Archive(NamedTuple):
    """The points of the plans that were known, followed by those that a search has found since."""

    points: Floats
    margins: Floats
    """To be better than a point, a value must be below it by more than this."""
    found: Choices
    state: Indices


@inlined
def _covers(points: Floats, margins: Floats, rival: int, newcomer: int) -> bool:
    """Whether the newcomer is better in no criterion, and does not win a tie."""
    is_tie, last = True, points.shape[1] - 1
    for k in range(last):
        lead, margin = points[rival, k] - points[newcomer, k], max(margins[rival, k], margins[newcomer, k])
        if lead > margin:
            return False
        is_tie &= lead >= -margin
    return not is_tie or bool(points[rival, last] - points[newcomer, last] <= margins[rival, last])


@inner
def is_covered(archive: Archive) -> bool:
    """Whether the point just past the archive's last adds nothing to it."""
    points, margins, _, state = archive
    count = state[COUNT]
    if state[LAST_COVER] < count and _covers(points, margins, state[LAST_COVER], count):
        return True
    for rival in range(count - 1, -1, -1):
        if _covers(points, margins, rival, count):
            state[LAST_COVER] = rival
            state[COMPARED] += count - rival
            return True
    state[COMPARED] += count
    return False


@inner
def place(values: Floats, plan: Choices, point: Floats, margin: Floats) -> None:
    """Write a plan's point, and the noise of the terms that make it up."""
    for k in range(len(point)):
        total = size = 0.0
        for option in plan:
            value = values[option, k]
            total = max(total, value) if k == TIME else total + value
            size += abs(value)
        point[k], margin[k] = total, NOISE * (total if k == TIME else size)


@inlined
def is_full(archive: Archive) -> bool:
    return bool(archive.state[COUNT] - archive.state[KNOWN] == len(archive.found))


@inner
def offer(archive: Archive, values: Floats, plan: Choices) -> None:
    count = archive.state[COUNT]
    if not is_full(archive):
        place(values, plan, archive.points[count], archive.margins[count])
        if not is_covered(archive):
            for project in range(len(plan)):
                archive.found[count - archive.state[KNOWN], project] = plan[project]
            archive.state[COUNT] += 1


@inlined
def is_broken(table: Table, plan: Choices, link: int) -> bool:
    """A project that has no option yet, -1, breaks no link."""
    later, earlier = plan[table.prerequisites[link, 0]], plan[table.prerequisites[link, 1]]
    return bool(later >= 0 and earlier >= 0 and table.finish[earlier] > table.ready_by[later])


@inner
def add_use(table: Table, loads: Floats, option: int, sign: float) -> None:
    """`loads` has two lines: the least that each row can truly hold, and the most."""
    for entry in range(table.first_entry[option], table.first_entry[option + 1]):
        loads[0, table.row[entry]] += sign * table.use[entry]
        loads[1, table.row[entry]] += sign * (table.use[entry] + table.doubt[entry])


@inlined
def try_option(table: Table, plan: Choices, loads: Floats, option: int, surely: bool) -> bool:
    """Put the option in the plan, but not in the loads, and say whether it fits: surely, or possibly."""
    project = table.project[option]
    plan[project] = option
    for place in range(table.first_link[project], table.first_link[project + 1]):
        if is_broken(table, plan, table.link[place]):
            return False
    for entry in range(table.first_entry[option], table.first_entry[option + 1]):
        row = table.row[entry]
        if loads[int(surely), row] + table.use[entry] + surely * table.doubt[entry] > table.room[row]:
            return False
    return True


@inner
def load_plan(table: Table, plan: Choices, loads: Floats) -> None:
    for row in range(len(table.room)):
        loads[0, row] = loads[1, row] = 0.0
    for option in plan:
        if option >= 0:
            add_use(table, loads, whole(option), 1.0)


@kernel
def polish(table: Table, plans: Choices, loads: Floats) -> None:
    """Move single projects to options that are no worse in any criterion, and better in one or in a tie."""
    values, last = table.values, table.values.shape[1] - 1
    for index in range(len(plans)):
        plan, has_moved = plans[index], True
        load_plan(table, plan, loads)
        while has_moved:
            has_moved, finish = False, 0.0
            for option in plan:
                finish = max(finish, values[option, TIME])
            for new in range(len(values)):
                old = whole(plan[table.project[new]])
                is_worse, is_better = values[new, TIME] > finish, values[new, last] < values[old, last]
                for k in range(1, last):
                    is_worse |= values[new, k] > values[old, k]
                    is_better |= values[new, k] < values[old, k]
                if is_better and not is_worse:
                    add_use(table, loads, old, -1.0)
                    fits = try_option(table, plan, loads, new, True)
                    has_moved |= fits
                    plan[table.project[new]] = new if fits else old
                    add_use(table, loads, new if fits else old, 1.0)


@kernel
def check_plans(
    table: Table, plans: Choices, points: Floats, margins: Floats, verdicts: Indices, loads: Floats
) -> None:
    """Place each plan, and say whether it keeps every rule."""
    for index in range(len(plans)):
        plan, verdict = plans[index], whole(VALID)
        place(table.values, plan, points[index], margins[index])
        load_plan(table, plan, loads)
        for row in range(len(table.room)):
            if loads[1, row] > table.room[row]:
                verdict = max(verdict, BROKEN if loads[0, row] > table.room[row] else DOUBTFUL)
        for link in range(len(table.prerequisites)):
            if is_broken(table, plan, link):
                verdict = BROKEN
        verdicts[index] = verdict


@kernel
def filter_covered(points: Floats, margins: Floats, known: int, is_kept: Mask) -> None:
    """Let the points from `known` on join those before, in turn. `is_kept` starts all true."""
    for newcomer in range(known, len(points)):
        for rival in range(newcomer - 1, -1, -1):
            if is_kept[rival] and _covers(points, margins, rival, newcomer):
                is_kept[newcomer] = False
                break
        if is_kept[newcomer]:
            for rival in range(newcomer):
                if is_kept[rival] and _covers(points, margins, newcomer, rival):
                    is_kept[rival] = False

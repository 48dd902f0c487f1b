"""What a run takes and yields at a start time: a stack machine for formulas, behind a cache."""

from __future__ import annotations

import math
from typing import NamedTuple

from tdmckp_core.formulas import operations
from tdmckp_core.formulas.operations import NEGATE, NOISE, apply, tidy
from tdmckp_core.model.problem import LARGEST
from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.jit import borrow, inlined, inner, kernel

for _name in ("same", "tidy", "add", "floor", "apply", "holds", "apply_to_one"):
    borrow(getattr(operations, _name), inline=_name != "tidy")

# Instructions beside the codes of `operations`. A program is rows of (instruction, operand).
# The operand of an operation is the line to go on from if it has no value, or 0 to give up.
PUSH, PUSH_START, JUMP, JUMP_IF_ZERO, KEEP, RETURN = range(-6, 0)

# Columns of `Runs.cache`. The yields follow, each with the sign that makes less better.
READY, FINISH, YIELDS = range(3)


FAILED = -1e200
"""The yields of a run whose formula fails. Its label dominates all others, so a plan with it is found."""


class Runs(NamedTuple):
    """Each thread has its own, since the cache and the stack are written to."""

    program: Floats
    entry: Indices
    """Where each project's formulas begin in `program`: its duration (-1 with no clock), then its yields."""
    earliest: Floats
    deadline: Floats
    """The horizon included."""
    timeless: bool
    """Whether no formula depends on the start time and no run waits."""
    cache: Floats
    stack: Floats


@inner
def execute(program: Floats, line: int, start: float, stack: Floats) -> float:
    """NaN if a step outside `iferror` has no finite value."""
    top = -1
    while True:
        code, operand = int(program[line, 0]), program[line, 1]
        line += 1
        if code >= 0:
            right = stack[top]
            if code < NEGATE:
                top -= 1
            stack[top] = apply(code, stack[top], right)
            if not abs(stack[top]) < math.inf:
                if operand == 0:
                    return math.nan
                line = int(operand)
        elif code <= PUSH_START:
            top += 1
            stack[top] = operand if code == PUSH else start
        elif code == RETURN:
            return float(stack[0])
        elif code == JUMP:
            line = int(operand)
        elif code == KEEP:  # So many values stay on the stack.
            top = int(operand) - 1
        else:
            top -= 1
            if stack[top + 1] == 0:
                line = int(operand)


@kernel
def tabulate(program: Floats, line: int, starts: Floats, stack: Floats, values: Floats) -> None:
    for index in range(len(starts)):
        values[index] = execute(program, line, starts[index], stack)


@inlined
def is_late(finish: float, deadline: float) -> bool:
    return finish > deadline * (1 + NOISE)


@inner
def fill(runs: Runs, slot: int, project: int, ready: float) -> None:
    cache = runs.cache
    cache[slot, READY], cache[slot, FINISH] = ready, math.inf
    finish = start = max(ready, runs.earliest[project])
    failed = False
    if runs.entry[project, 0] >= 0:
        if start >= runs.deadline[project] * (1 - NOISE):
            return
        duration = execute(runs.program, runs.entry[project, 0], start, runs.stack)
        failed = not 0 < duration < LARGEST
        finish = start if failed else start + duration
        if finish != math.floor(finish):
            finish = tidy(finish, finish)
        if is_late(finish, runs.deadline[project]):
            return
    for k in range(1, runs.entry.shape[1]):
        cache[slot, FINISH + k] = execute(runs.program, runs.entry[project, k], start, runs.stack)
        failed |= not abs(cache[slot, FINISH + k]) < LARGEST
    for k in range(1, runs.entry.shape[1] if failed else 0):
        cache[slot, FINISH + k] = FAILED
    cache[slot, FINISH] = finish


@inlined
def look_up(runs: Runs, project: int, ready: float) -> int:
    """The cache row of a run that can begin at `ready`, good until the next look-up.

    Its finish is infinite if it misses a deadline. The cache has more rows
    than there are projects, so a row and a time determine the project.
    """
    spread = int(min(ready, 1e9) * 2654435761.0)
    slot = ((spread ^ (spread >> 17)) * len(runs.earliest) + project) & (len(runs.cache) - 1)
    if runs.cache[slot, READY] != ready:
        fill(runs, slot, project, ready)
    return slot


@inlined
def run_from(runs: Runs, project: int, ready: float) -> tuple[int, float]:
    """A run's cache row, and its finish: infinite if it is late or fails. Timeless runs share one row."""
    slot = look_up(runs, project, 0.0 if runs.timeless else ready)
    finish = math.inf if runs.cache[slot, YIELDS] == FAILED else runs.cache[slot, FINISH]
    if runs.timeless:
        finish = math.inf if is_late(ready + finish, runs.deadline[project]) else ready + finish
    return slot, finish


@kernel
def value_first_runs(runs: Runs, rows: Floats) -> None:
    """The finish and the yields of each project, if it comes first."""
    for project in range(len(rows)):
        slot = look_up(runs, project, 0.0)
        for k in range(rows.shape[1]):
            rows[project, k] = runs.cache[slot, FINISH + k]

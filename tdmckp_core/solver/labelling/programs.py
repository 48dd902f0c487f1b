"""Turn a problem's formulas into programs for the stack machine of `kernels.runs`."""

from __future__ import annotations

import numpy as np

from tdmckp_core.formulas.operations import CODES, NEGATE
from tdmckp_core.formulas.tree import Call, Node, Number
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.labelling.kernels.runs import JUMP, JUMP_IF_ZERO, KEEP, PUSH, PUSH_START, RETURN


def assemble(problem: Problem, signs: list[float]) -> tuple[Floats, Indices]:
    """`Runs.program` and `Runs.entry`. Maximised criteria are negated here."""
    lines: list[tuple[float, float]] = []

    def emit(node: Node, below: int) -> None:
        """`below` values are on the stack already."""
        if not isinstance(node, Call):
            lines.append((PUSH, node.value) if isinstance(node, Number) else (PUSH_START, 0.0))
        elif node.function == "if":
            condition, then, otherwise = node.arguments
            emit(condition, below)
            test = len(lines)
            lines.append((JUMP_IF_ZERO, 0.0))
            emit(then, below)
            skip = len(lines)
            lines.append((JUMP, 0.0))
            emit(otherwise, below)
            lines[test], lines[skip] = (JUMP_IF_ZERO, skip + 1), (JUMP, len(lines))
        elif node.function == "iferror":
            first = len(lines)
            emit(node.arguments[0], below)
            skip = len(lines)
            for line, (code, operand) in enumerate(lines[first:], first):
                if code >= 0 and not operand:  # An operation that no inner iferror has taken.
                    lines[line] = code, skip + 1
            lines.extend([(JUMP, 0.0), (KEEP, below)])
            emit(node.arguments[1], below)
            lines[skip] = JUMP, len(lines)
        else:
            for place, argument in enumerate(node.arguments):
                emit(argument, below + place)
            lines.append((CODES[node.function], 0.0))

    def program(formula: Node | None, sign: float) -> int:
        if formula is None:
            return -1
        start = len(lines)
        emit(formula, 0)
        lines.extend([(NEGATE, 0.0), (RETURN, 0.0)] if sign < 0 else [(RETURN, 0.0)])
        return start

    entry = [list(map(program, (project.duration, *project.yields), signs)) for project in problem.projects]
    return np.array(lines, np.float64).reshape(-1, 2), np.array(entry, np.int64).reshape(-1, len(signs))

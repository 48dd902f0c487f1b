"""Turn a problem's formulas into programs for the stack machine of `kernels.runs`."""

from __future__ import annotations

import numpy as np

from tdmckp_core.formulas.operations import CODES, NEGATE
from tdmckp_core.formulas.tree import Call, Node, Number
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.labelling.kernels.runs import JUMP, JUMP_IF_ZERO, PUSH, PUSH_START, RETURN


def assemble(problem: Problem, signs: list[float]) -> tuple[Floats, Indices]:
    """`Runs.program` and `Runs.entry`. Maximised criteria are negated here."""
    lines: list[tuple[float, float]] = []

    def emit(node: Node) -> None:
        if not isinstance(node, Call):
            lines.append((PUSH, node.value) if isinstance(node, Number) else (PUSH_START, 0.0))
        elif node.function == "if":
            condition, then, otherwise = node.arguments
            emit(condition)
            test = len(lines)
            lines.append((JUMP_IF_ZERO, 0.0))
            emit(then)
            skip = len(lines)
            lines.append((JUMP, 0.0))
            emit(otherwise)
            lines[test], lines[skip] = (JUMP_IF_ZERO, skip + 1), (JUMP, len(lines))
        else:
            for argument in node.arguments:
                emit(argument)
            lines.append((CODES[node.function], 0.0))

    def program(formula: Node | None, sign: float) -> int:
        if formula is None:
            return -1
        start = len(lines)
        emit(formula)
        lines.extend([(NEGATE, 0.0), (RETURN, 0.0)] if sign < 0 else [(RETURN, 0.0)])
        return start

    entry = [list(map(program, (project.duration, *project.yields), signs)) for project in problem.projects]
    return np.array(lines, np.float64).reshape(-1, 2), np.array(entry, np.int64).reshape(-1, len(signs))

"""The linear relaxation. HiGHS gets only the columns that have priced well, which are few (sifting)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from tdmckp_core.model.result import Floats, Indices, Mask
from tdmckp_core.solver.highs import run_highs, set_options
from tdmckp_core.solver.program import LAST, Program
from tdmckp_core.solver.steps import STEP_WORK, Steps

_FIRST_COLUMNS = 3_000
_PIVOTS_IN_A_STEP = 300
_MOST_STEPS = 500
_TOLERANCE = 1e-9
_DUAL, _PRIMAL = 1, 4


@dataclass(frozen=True, eq=False)
class Solution:
    bound: float
    """Proven: infinite where there is no solution, and weak where HiGHS has failed."""
    amounts: Floats | None = None
    reduced_costs: Floats | None = None


class Sifting:
    def __init__(self, program: Program, costs: Floats) -> None:
        self._program, self._costs, self._unit = program, costs, float(abs(costs).max()) or 1.0
        self._highs = program.highs_in_steps(None, _PIVOTS_IN_A_STEP)
        self.bound_so_far = -math.inf
        """Under the limits of the last `solve`, which need not have ended."""
        self._loaded: Indices = np.empty(0, np.int64)
        self._is_loaded = np.zeros(len(costs), np.bool_)
        first = np.random.default_rng(0).random(len(costs)) * len(costs) < _FIRST_COLUMNS
        self._load(first | (program.priority != LAST) | (program.lower > 0))

    def solve(self, lower: Floats, upper: Floats) -> Steps[Solution]:
        """From the last basis, with the columns between these limits."""
        from highspy import HighsModelStatus

        if (lower > upper).any():
            return Solution(math.inf)
        highs, program = self._highs, self._program.between(lower, upper)
        self.bound_so_far = -math.inf
        self._load((lower > 0) & ~self._is_loaded)
        self._limit(program, _DUAL)
        for _ in range(_MOST_STEPS):
            status = run_highs(highs)
            yield STEP_WORK
            unloaded = ~self._is_loaded & (upper > 0)
            if status in (HighsModelStatus.kOptimal, HighsModelStatus.kIterationLimit):
                solution = highs.getSolution()
                bound, reduced = program.priced(self._costs, np.array(solution.row_dual) * self._unit)
                self.bound_so_far = max(self.bound_so_far, bound)
                if status == HighsModelStatus.kIterationLimit:
                    continue
                wanted = unloaded & (reduced < -_TOLERANCE * self._unit)
                if not wanted.any():
                    amounts = np.zeros(len(lower))
                    amounts[self._loaded] = solution.col_value
                    return Solution(bound, amounts, reduced)
            elif status == HighsModelStatus.kInfeasible:
                # Prices under which even a solution that costs nothing would cost more than 0 (Farkas).
                ray = np.array(highs.getDualRay()[2])  # type: ignore[attr-defined]
                bound, reduced = program.priced(np.zeros(len(lower)), ray)
                if bound > 0:
                    return Solution(math.inf)
                wanted = unloaded & (reduced < 0)
                if not wanted.any():
                    break
            else:
                break
            self._load(_best_of(wanted, reduced, max(200, len(program.floor))))
            self._limit(program, _PRIMAL if status == HighsModelStatus.kOptimal else _DUAL)
        return Solution(self.bound_so_far)

    def _load(self, columns: Mask) -> None:
        if columns.any():
            self._program.only(columns).add_columns_to(self._highs, self._costs[columns] / self._unit)
            self._loaded = np.append(self._loaded, np.flatnonzero(columns))
            self._is_loaded |= columns

    def _limit(self, program: Program, simplex: int) -> None:
        places = np.arange(len(self._loaded), dtype=np.int32)
        self._highs.changeColsBounds(
            len(places), places, program.lower[self._loaded], program.upper[self._loaded]
        )
        set_options(self._highs, simplex_strategy=simplex)


def _best_of(wanted: Mask, reduced_costs: Floats, count: int) -> Mask:
    """The best of each of `count` runs of neighbours, since the best of all tend to be alike."""
    best = np.zeros_like(wanted)
    for columns in np.array_split(np.flatnonzero(wanted), min(count, int(wanted.sum()))):
        best[columns[reduced_costs[columns].argmin()]] = True
    return best

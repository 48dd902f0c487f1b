"""Seeded draws of the uncertain cells: triangular, tied by a Gaussian copula, and the same for every plan."""

from __future__ import annotations

import math
import zlib
from dataclasses import replace
from functools import cache, lru_cache
from statistics import NormalDist

import numpy as np

from tdmckp_core.analysis.odds.formulas import Drawn, evaluate_draws
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.evaluation import Undefined
from tdmckp_core.formulas.names import fold
from tdmckp_core.formulas.tree import Node, uses_start
from tdmckp_core.model.plan import Run
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Floats
from tdmckp_core.model.uncertainty import Uncertainty

DRAWS = 10_000
_REMEMBERED_NUMBERS = 10_000_000


class Draws:
    """How far each run's costs and yields are from their most likely values: None, or a number a draw.

    A cell has one draw however often its project runs. Seeds come from names, so that sorting the table
    or adding a project changes no draw.
    """

    def __init__(self, problem: Problem, count: int = DRAWS, seed: int = 0) -> None:
        self.problem, self.count, self._seed = problem, count, seed
        self._uncertainty = uncertainty_of(problem)
        self._names = [b.column for b in problem.budgets] + [c.name for c in problem.summed_criteria]
        self._names += self._uncertainty.sums
        self._columns = {fold(column.name): column for column in self._uncertainty.columns}
        self._common = {key: self._random(key).permutation(_slices(count)) for key in self._columns}
        self._ranks = lru_cache(_REMEMBERED_NUMBERS // (2 * count))(self._draw_ranks)
        self._deviation = lru_cache(_REMEMBERED_NUMBERS // count)(self._draw_deviation)
        self._is_timed = cache(self._depends_on_start)

    def cost(self, run: Run, budget: int) -> Floats | None:
        """Before inflation."""
        return self._of_run(run, budget)

    def yields(self, run: Run, summed_criterion: int) -> Floats | None:
        return self._of_run(run, len(self.problem.budgets) + summed_criterion)

    def capped(self, run: Run, name: str) -> Floats | None:
        """Of one of `Uncertainty.sums`."""
        return self._of_run(run, self._names.index(name, len(self._names) - len(self._uncertainty.sums)))

    def _of_run(self, run: Run, index: int) -> Floats | None:
        return self._deviation(run.project, index, run.start if self._is_timed(run.project, index) else 0.0)

    def _formula(self, row: int, index: int) -> Node | None:
        sums = (nodes.get(row) for nodes in self._uncertainty.sums.values())
        return (*self._uncertainty.costs[row], *self._uncertainty.yields[row], *sums)[index]

    def _depends_on_start(self, row: int, index: int) -> bool:
        estimates = filter(None, (column.estimates[row] for column in self._columns.values()))
        ends = (node for estimate in estimates for node in (estimate.low, estimate.likely, estimate.high))
        return any(map(uses_start, filter(None, [self._formula(row, index), *ends])))

    def _draw_deviation(self, row: int, index: int, start: float) -> Floats | None:
        if (formula := self._formula(row, index)) is None:
            return None
        drawn = evaluate_draws(formula, start, cache(lambda column: self._cell(column, row, start)))
        if not isinstance(drawn, np.ndarray):
            return None
        deviation = drawn - evaluate_draws(formula, start, lambda _column: 0.0)
        if not np.isfinite(deviation).all():
            cause = "The formula has no value for some numbers between a low and a high."
            remedy = "Narrow the range, or guard the formula with if(...)."
            raise ProblemError(
                Mistake(cause, remedy, self.problem.project_names[row], self._names[index], row=row)
            )
        return deviation if deviation.any() else None

    def _cell(self, key: str, row: int, start: float) -> Drawn:
        column = self._columns[key]
        estimate = column.estimates[row]
        assert estimate is not None  # No formula can use a blank cell.
        try:
            low, likely, high = estimate.at(start)
        except Undefined as error:
            if math.isnan(evaluate_draws(estimate.likely, start, lambda _column: 0.0)):
                return 0.0  # The cell is in a branch that this start does not take.
            mistake = Mistake(f"Its low or its high has no value: {error.cause}.", "Check their formulas.")
        except ProblemError as error:
            mistake = error.mistakes[0]
        else:
            return _triangular(self._ranks(key, row), likely - low, high - likely) if low < high else 0.0
        project = self.problem.project_names[row]
        raise ProblemError(
            replace(mistake, project=project, column=column.name, where=f"At t = {start:.12g}", row=row)
        )

    def _draw_ranks(self, key: str, row: int) -> Floats:
        """Each draw's place in the cell's distribution, from 0 to 1.

        As in Iman and Conover's method, the normal scores only give the order of `count` even steps.
        """
        correlation = self._columns[key].correlation
        own = self._random(key, self.problem.project_names[row]).standard_normal(self.count)
        scores = math.sqrt(correlation) * self._common[key] + math.sqrt(1 - correlation) * own
        ranks = np.empty(self.count)
        ranks[scores.argsort()] = (np.arange(self.count) + 0.5) / self.count
        return ranks

    def _random(self, *names: str) -> np.random.Generator:
        seeds = [zlib.crc32(name.encode(errors="replace")) for name in names]
        return np.random.default_rng([self._seed, len(seeds), *seeds])


def uncertainty_of(problem: Problem) -> Uncertainty:
    if problem.uncertainty is None:
        remedy = (
            'Say how far the numbers may be off: add "uncertainty" to the problem file, '
            'or columns such as "Cost low" and "Cost high" to the table.'
        )
        raise ProblemError(Mistake("The model states no uncertainty, so a plan has no odds.", remedy))
    return problem.uncertainty


def _triangular(ranks: Floats, below: float, above: float) -> Floats:
    """Measured from the most likely value, with the low `below` it and the high `above`."""
    width = below + above
    rising, falling = np.sqrt(ranks * (width * below)) - below, above - np.sqrt((1 - ranks) * (width * above))
    return np.where(ranks < below / width, rising, falling)


@cache
def _slices(count: int) -> Floats:
    """A normal score from each of `count` equally likely slices."""
    return np.array(list(map(NormalDist().inv_cdf, (np.arange(count) + 0.5) / count)))

"""A tabu search on the draws themselves. It crosses the line of the confidence back and forth."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tdmckp_core.analysis.confidence.trials import Trial, Trials, standing
from tdmckp_core.analysis.odds.draws import Draws
from tdmckp_core.errors import ProblemError
from tdmckp_core.model.judge import judge, next_run, run_of, spending_of
from tdmckp_core.model.matrix import matrix_of
from tdmckp_core.model.plan import Run
from tdmckp_core.model.result import Floats
from tdmckp_core.model.rules.rule import is_after

_ROUGH_DRAWS = 128
"""Enough to tell which neighbours are worth trying on all draws."""
_NUMBERS_A_STEP = 2_000_000
_MOST_MOVES = 250
"""Of each kind, in one step."""
_MOST_JUDGED, _MOST_HOPEFUL = 30, 4
_STEPS_BEFORE_RETURN = 25


class _Choice(NamedTuple):
    start: float
    """0 without a calendar."""
    project: int


class _Move(NamedTuple):
    choices: tuple[_Choice, ...]
    """The plan that it leads to."""
    out: _Choice | None
    into: _Choice | None


class Repair:
    def __init__(self, trials: Trials, is_over: Callable[[], bool] = bool) -> None:
        self._trials, self._problem, self._is_over = trials, trials.problem, is_over
        problem = trials.problem
        self._is_ordered = problem.timing.is_sequence
        self._matrix, self._limits = (matrix := matrix_of(problem)), trials.limits
        starts = matrix.options.start
        self._options = [
            {float(starts[k]) if problem.periods else 0.0: k for k in own} for own in matrix.runs_of
        ]
        self._starts = [list(own) for own in self._options]
        # The rows count every run, so they say too much where a project that counts once may repeat.
        self._is_screened = ~matrix.counts_once | (set(problem.constraints.max_runs) <= {0, 1})
        self._draws = Draws(problem, _ROUGH_DRAWS, seed=2)
        size = max(len(self._limits.rows), 1) * _ROUGH_DRAWS
        self._most_moves = max(10, min(_MOST_MOVES, _NUMBERS_A_STEP // max(size, 20 * len(problem.projects))))
        self._use = lru_cache(max(100, 4 * _NUMBERS_A_STEP // size))(self._rough_use)
        self._run = lru_cache(1 << 16)(self._timely_run)
        self._random = random.Random(0)
        self._seen: set[tuple[_Choice, ...]] = set()

    def steps(self) -> Iterator[None]:
        """Walks from the best plan so far, and now and then from another good one. Ends if it is stuck."""
        price, stuck = 1.0, 0
        while stuck < 5:
            leaders = sorted(self._trials.tried.values(), key=standing, reverse=True)
            here = self._random.choice(leaders[:20]) if self._random.random() < 0.5 or stuck else leaders[0]
            touched: list[int] = []
            stuck += 1
            for _ in range(_STEPS_BEFORE_RETURN):
                # The price of passing a limit rises until the walk is safe, and falls until it is not.
                price = min(max(price / 1.5 if here.is_safe else price * 1.5, 1e-2), 1e4)
                found = self._step(here, price, touched[-self._random.randint(1, 4) :])
                yield
                if found is None:
                    break
                (here, move), stuck = found, 0
                touched += [choice.project for choice in (move.out, move.into) if choice]

    def _step(self, here: Trial, price: float, tabu: list[int]) -> tuple[Trial, _Move] | None:
        starts = here.plan.chosen_starts or [0.0] * len(here.plan.projects)
        choices = tuple(map(_Choice, starts, here.plan.projects))
        self._seen.add(choices)
        valued = [
            (move, vector)
            for move in dict.fromkeys(self._moves(choices))
            if move.choices not in self._seen and (vector := self._vector(move.choices))
        ]
        if not valued:
            return None
        moves, scores = [move for move, _ in valued], self._trials.scores(np.array([v for _, v in valued]))
        excess = self._rough_excess(here, choices, moves)
        best = self._trials.best or here
        hopeful = np.flatnonzero((scores > best.score + 1e-12) & (excess < 0.003)).tolist()
        for k in sorted(hopeful, key=lambda k: (excess[k] > 0, -scores[k]))[:_MOST_HOPEFUL]:
            self._try(moves[k])
        merits = scores - price * np.where(excess > 0, excess, 0.2 * excess)
        is_tabu = [any(c and c.project in tabu for c in (move.out, move.into)) for move in moves]
        order = [k for k in np.lexsort((-merits, np.array(is_tabu))).tolist() if excess[k] < np.inf]
        for k in order[:_MOST_JUDGED]:
            if trial := self._try(moves[k]):
                return trial, moves[k]
        return None

    def _try(self, move: _Move) -> Trial | None:
        if self._is_over():
            return None
        projects, starts = [c.project for c in move.choices], [c.start for c in move.choices]
        if (trial := self._trials.add(judge(self._problem, projects, starts))) is None:
            self._seen.add(move.choices)
        return trial

    def _moves(self, choices: tuple[_Choice, ...]) -> Iterator[_Move]:
        """Drop a run, add one, move one, or swap one for another: a sample where there are many."""
        rules, runs = self._problem.constraints, Counter(choice.project for choice in choices)
        places = range(len(choices))
        free = [k for k in places if runs[choices[k].project] > rules.mandatory[choices[k].project]]
        spare = [row for row, most in enumerate(rules.max_runs) if most is None or runs[row] < most]
        yield from (self._move(choices, k, None, 0) for k in self._sample(free))
        for outs, rows in (([None], spare), (places, [None]), (free, spare)):
            width = len(choices) + 1 if self._is_ordered else max(map(len, self._starts))
            for number in self._sample(range(len(outs) * len(rows) * width)):
                pair, place = divmod(number, width)
                out, row = outs[pair // len(rows)], rows[pair % len(rows)]
                row = choices[out or 0].project if row is None else row
                if self._is_ordered or place < len(self._starts[row]):
                    yield self._move(choices, out, row, place)

    def _sample(self, items: Sequence[int]) -> Sequence[int]:
        return items if len(items) <= self._most_moves else self._random.sample(items, self._most_moves)

    def _move(self, choices: tuple[_Choice, ...], out: int | None, row: int | None, place: int) -> _Move:
        """`place` is a position in a sequence, or else one of the project's starts."""
        changed = list(choices)
        left = None if out is None else changed.pop(out)
        if row is None:
            return _Move(tuple(changed), left, None)
        changed.insert(place, new := _Choice(0.0 if self._is_ordered else self._starts[row][place], row))
        return _Move(tuple(changed if self._is_ordered else sorted(changed)), left, new)

    def _vector(self, choices: tuple[_Choice, ...]) -> list[float] | None:
        """None where it is quick to see that the plan breaks a rule. The judge has the last word."""
        rules, finish = self._problem.constraints, 0.0
        finished: dict[int, float] = {}
        funded, criteria = {row for _, row in choices}, self._problem.summed_criteria
        yields = [tuple(sum(x for row, x in c.left_out.items() if row not in funded) for c in criteria)]
        for start, row in choices:
            if (run := self._run(row, finish if self._is_ordered else start)) is None:
                return None
            finished[row], finish = run.finish, max(finish, run.finish)
            yields.append(run.yields)
        for start, row in choices:
            for other in rules.requires[row]:
                if other not in finished or (self._problem.periods and is_after(finished[other], start)):
                    return None
        return [finish] * self._problem.minimize_time + list(map(sum, zip(*yields, strict=True)))

    def _timely_run(self, row: int, time: float) -> Run | None:
        with suppress(ProblemError):  # The first search has reported any start that a plan can reach.
            run = (next_run if self._is_ordered else run_of)(self._problem, row, time)
            return None if is_after(run.finish, self._problem.constraints.latest_finish(row)) else run
        return None

    def _rough_excess(self, here: Trial, choices: tuple[_Choice, ...], moves: list[_Move]) -> Floats:
        """For each move, from its effect on a few draws. Infinite if the most likely values do not fit."""
        matrix, load = self._matrix, sum(map(self._load, choices), self._load(None))
        loads = (load + self._load(move.into) - self._load(move.out) for move in moves)
        fitting = [k for k, moved in enumerate(loads) if not matrix.excess(moved)[self._is_screened].any()]
        now = sum(map(self._use, choices), self._use(None))
        drawn = np.array([now, *(now + self._use(moves[k].into) - self._use(moves[k].out) for k in fitting)])
        rough, excess = self._trials.excess(drawn, self._limits), np.full(len(moves), np.inf)
        excess[fitting] = here.excess + rough[1:] - rough[0]
        return excess

    def _load(self, choice: _Choice | None) -> Floats:
        return self._matrix.load([self._options[choice.project][choice.start]] if choice else [])

    def _rough_use(self, choice: _Choice | None) -> Floats:
        """For each cap and draw."""
        use, problem = np.zeros((len(self._limits.rows), _ROUGH_DRAWS)), self._problem
        if choice is not None:
            start, row = choice
            finish = float(self._matrix.options.finish[self._options[row][start]])
            run = Run(row, start, finish, spending_of(problem, row, start, finish), ())
            use += np.array([float(cap.coefficient(problem, run)) for cap in self._limits.rows]).reshape(
                -1, 1
            )
            with suppress(ProblemError):  # Reported if a plan with this run is tried.
                self._limits.add_deviations(use, [run], self._draws)
        return use

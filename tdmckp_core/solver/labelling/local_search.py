"""Good plans quickly: greedy starts, Pareto local search and iterated local search. It proves nothing."""

from __future__ import annotations

import numpy as np

from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.labelling.bounds import Bounds, spread_directions, weighted_sums
from tdmckp_core.solver.labelling.instance import Instance, Sequences
from tdmckp_core.solver.labelling.kernels.neighbours import (
    EXCHANGE,
    IF_BETTER,
    IF_GROUP_SHORT,
    IF_LACKING,
    SWAP,
    build,
    descend,
    explore,
)
from tdmckp_core.solver.labelling.kernels.trials import Archive, Scratch
from tdmckp_core.solver.labelling.optimistic_runs import UNBOUNDED
from tdmckp_core.solver.pareto.dominance import nondominated
from tdmckp_core.solver.pareto.tree import WORK, empty_tree, fill_tree
from tdmckp_core.solver.steps import STEP_WORK, Steps

_MAX_PLANS = 200_000
_MAX_STORED_RUNS = 20_000_000
_ROOM = 40_000
_MAX_BUNDLE = 64
_FINEST_GRID = 4096
_PROGRESS = 1e-12
"""The least gain that keeps a descent going. Scores are shares of each criterion's scale."""
_WANDERING = 0.05
"""The chance of going on from a local optimum that is worse than the last."""


class LocalSearch:
    """Holds valid plans that do not dominate one another: `sequences`, with their criteria in `points`."""

    def __init__(self, instance: Instance, bounds: Bounds) -> None:
        self.instance, self.bounds = instance, bounds
        self.sequences, self.points = Sequences.of([]), np.empty((0, len(instance.criteria)))
        self.version = 0
        self._explored = np.zeros(0, np.bool_)
        self._runs = instance.new_runs(min(1024 * instance.size, 1 << 19))
        self._scratch = _scratch(instance)
        self._pause = float(np.median(instance.shortest)) or 1.0
        self._directions = spread_directions(len(instance.criteria), 120) / bounds.scale
        self._random = np.random.default_rng(0)
        self._grid = 4.0
        self._width = max(1, _MAX_STORED_RUNS // (instance.longest + 1))

    def adopt(self, sequences: Sequences) -> Steps[None]:
        rows, _ = self.instance.value(sequences, self._runs)
        valid = np.flatnonzero(np.isfinite(rows[:, self.instance.time]))
        points = np.concatenate([self.points, rows[valid][:, self.instance.criteria]])
        yield from self._keep_best(self.sequences + sequences.take(valid), points)

    def merge(self, other: LocalSearch) -> Steps[None]:
        points = np.concatenate([self.points, other.points])
        yield from self._keep_best(self.sequences + other.sequences, points)

    def start_greedily(self, count: int, jitter: float) -> Steps[None]:
        """Fund down a ranking by gain for size, under `count` weightings. Each stage is a plan."""
        archive = self._archive()
        tables = self._runs, self.instance.rules, archive, self._scratch
        for _ in range(count):
            direction = int(self._random.integers(len(self.bounds.directions)))
            wishes = self._wishes(direction, jitter)
            weights = self._weights(self.bounds.directions[[direction]])[0]
            self._scratch.plan[0] = -1
            stride = 1 + STEP_WORK // (10 * self.instance.longest + 10)
            for start in range(0, min(len(wishes), 400 * stride), stride):
                work = archive.tree.state[WORK]
                build(*tables, wishes[start : start + stride], weights, self._pause)
                yield int(archive.tree.state[WORK] - work) + 20_000
        yield from self._absorb(archive)

    def search_locally(self) -> Steps[None]:
        """Explore plans until none is left unexplored."""
        while len(todo := self._spread_unexplored()):
            yield from self._explore(todo, np.full((len(todo), 2), -1))
            yield from self.kick(64 + len(todo) // 3)

    def kick(self, count: int) -> Steps[None]:
        """Explore from random changes to the plans that are best under some weighting."""
        if not len(self.points):
            return
        weightings = self._random.dirichlet(np.full(self.points.shape[1], 0.5), 32) / self.bounds.scale
        leaders = np.append(weighted_sums(self.points, weightings).argmin(axis=0), self.points.argmin(axis=0))
        random, size = self._random, self.instance.size
        plans = random.choice(np.append(leaders, random.integers(len(self.points), size=8)), count)
        lengths = np.diff(self.sequences.offsets)[plans]
        kicks = np.column_stack([random.integers(-1, lengths), random.integers(size, size=count)])
        halved = np.flatnonzero(random.random(count) < 0.6)
        kicks[halved, random.integers(2, size=len(halved))] = -1
        yield from self._explore(plans[lengths > 0], kicks[lengths > 0])

    def iterate(self, quota: int, weighting: Floats | None = None) -> Steps[None]:
        """Iterated local search under one weighting: perturb, descend, and go on from there if no worse.

        The archive forgets a plan that ties or is a little worse, and so cannot cross from valley to valley.
        """
        if not len(self.points):
            return
        instance, scratch, random, archive = self.instance, self._scratch, self._random, self._archive()
        tables, work = (self._runs, instance.rules, archive, scratch), archive.tree.state
        direction = self._directions[[random.integers(len(self._directions))]]
        if weighting is not None:
            direction = weighting[None] / (weighting @ self.bounds.scale)
        weights, best = self._weights(direction)[0], int(weighted_sums(self.points, direction).argmin())
        plan, held_score = np.array([*self.sequences.at(best), -1]), np.inf
        batch = min(len(plan) * instance.size + 32, 1 + STEP_WORK // len(plan))
        last_kind = SWAP if len(instance.rules.mandatory) == instance.most_runs.sum() else EXCHANGE
        while work[WORK] < quota:
            scratch.plan[: len(plan)] = plan
            forced = int(random.integers(2, 8))
            score = before = np.inf
            while (forced or score < before - _PROGRESS) and work[WORK] < quota:
                changes, done = random.integers(2**31, size=(batch, 4)), work[WORK]
                changes[:, 0] %= last_kind + 1
                before, score, forced = score, descend(*tables, changes, weights, self._pause, forced), 0
                work[WORK] += 3_000 + 3 * batch
                yield int(work[WORK] - done)
            if score <= held_score or random.random() < _WANDERING:
                plan, held_score = scratch.plan[: np.argmax(scratch.plan < 0) + 1].copy(), score
        yield from self._absorb(archive)

    def _wishes(self, direction: int, jitter: float) -> Indices:
        """What the rules ask for, and then every run by its gain for its size."""
        instance, scratch, bounds, random = self.instance, self._scratch, self.bounds, self._random
        rules, owner = instance.rules, np.repeat(np.arange(instance.size), np.diff(scratch.bundle_edges))
        # A project is ranked together with its prerequisites, so a loss-making one cannot hide it.
        gains, sizes = (
            np.bincount(owner, each[scratch.bundles], instance.size)
            for each in (bounds.gains[0, direction].clip(max=UNBOUNDED**0.5), bounds.sizes[direction])
        )
        worth = gains / np.maximum(sizes, 1e-12) * random.lognormal(0, jitter, instance.size)
        ranking = np.argsort(-worth, kind="stable")
        urgency = instance.deadline[rules.mandatory] * random.lognormal(0, jitter)
        needed = rules.mandatory[np.lexsort([random.random(len(urgency)), urgency])]
        cheapest = np.argsort(sizes * random.lognormal(0, jitter, instance.size), kind="stable")
        is_thrifty = random.random() < 0.5
        parts = [(needed, IF_LACKING)]
        if instance.group_limits:
            fillers = cheapest if is_thrifty else ranking
            parts.append((fillers.repeat(instance.most_runs[fillers]), IF_GROUP_SHORT))
        parts.append((ranking.repeat(instance.most_runs[ranking]), IF_BETTER))
        return np.concatenate([np.column_stack([rows, np.full(len(rows), why)]) for rows, why in parts])

    def _explore(self, plans: Indices, kicks: Indices) -> Steps[None]:
        """As many of the plans as fit a quota that makes rebuilding the archive a small part of the work."""
        archive, weights = self._archive(), self._weights(self._nearest_directions(plans))
        work, limit = archive.tree.state, 4 * STEP_WORK + 150 * len(self.points)
        while len(plans) and work[WORK] < limit and archive.size[0] < len(self.points) + _ROOM // 2:
            before = work[WORK]
            tables = self._runs, self.instance.rules, archive, self._scratch
            done = explore(*tables, plans, kicks, weights, self._pause, STEP_WORK)
            self._explored[plans[:done][kicks[:done].max(axis=1) < 0]] = True
            plans, kicks, weights = plans[done:], kicks[done:], weights[done:]
            yield int(work[WORK] - before) + 5_000
        yield from self._absorb(archive)

    def _spread_unexplored(self) -> Indices:
        """One plan from each grid cell that has no explored plan; the grid is refined as cells run out."""
        if self._explored.all():
            return np.empty(0, np.int64)
        spans = np.ptp(self.points, axis=0)
        shares = (self.points - self.points.min(axis=0)) / np.where(spans > 0, spans, 1)
        mixers = np.random.default_rng(1).integers(1, 2**40, shares.shape[1])
        waiting = np.flatnonzero(~self._explored)
        while self._grid < _FINEST_GRID:
            cells = (shares * self._grid).astype(np.int64) @ mixers
            open_plans = waiting[~np.isin(cells[waiting], cells[self._explored])]
            open_plans = open_plans[np.argsort(shares[open_plans].sum(axis=1), kind="stable")]
            firsts = open_plans[np.unique(cells[open_plans], return_index=True)[1]]
            if len(firsts) > self._explored.sum() // 8:
                return self._random.permutation(firsts)[:4096]
            self._grid *= 1.3
        return self._random.permutation(waiting)[:4096]

    def _nearest_directions(self, plans: Indices) -> Floats:
        """For each plan, a weighting under which it is close to the best."""
        best = weighted_sums(self.points[:: 1 + len(self.points) // 1024], self._directions).min(axis=0)
        shortfalls = weighted_sums(self.points[plans], self._directions) - best
        nearest: Floats = self._directions[shortfalls.argmin(axis=1)]
        return nearest

    def _weights(self, directions: Floats) -> Floats:
        weights = np.zeros((len(directions), self.instance.width))
        weights[:, self.instance.criteria] = directions + 1e-4 / self.bounds.scale
        return weights

    def _archive(self) -> Archive:
        count, stored = len(self.points), len(self.sequences.runs)
        points = np.empty((count + _ROOM, self.points.shape[1]))
        projects = np.empty(stored + min(_ROOM * self.instance.longest, _MAX_STORED_RUNS), np.int32)
        offsets = np.empty(len(points) + 1, np.int64)
        points[:count], projects[:stored] = self.points, self.sequences.runs
        offsets[: count + 1] = self.sequences.offsets
        tree = empty_tree(points)
        fill_tree(tree, np.arange(count))
        return Archive(tree, self.instance.criteria, projects, offsets, np.array([count], np.int64))

    def _absorb(self, archive: Archive) -> Steps[None]:
        count = int(archive.size[0])
        if count > len(self.points):
            sequences = Sequences(archive.projects, archive.offsets[: count + 1])
            yield from self._keep_best(sequences, archive.tree.points[:count])

    def _keep_best(self, sequences: Sequences, points: Floats) -> Steps[None]:
        """The first of `points` are the plans already held."""
        kept = yield from nondominated(points)
        if len(kept) > min(_MAX_PLANS, self._width):
            extremes = kept[points[kept].argmin(axis=0)]
            kept = np.union1d(extremes, kept[self._random.random(len(kept)) < 0.8])
        explored = np.append(self._explored, np.zeros(len(points) - len(self._explored), np.bool_))
        self.version += bool((kept >= len(self.points)).any())
        self.sequences, self.points, self._explored = sequences.take(kept), points[kept], explored[kept]
        yield 20 * len(points) + len(self.sequences.runs)


def _scratch(instance: Instance) -> Scratch:
    size, width, length = instance.size, instance.width, instance.longest + 2 * _MAX_BUNDLE + 2
    bundles: dict[int, list[int]] = {}
    for row in instance.valid_order:
        needed = (other for direct in instance.problem.constraints.requires[row] for other in bundles[direct])
        bundles[row] = [*dict.fromkeys(needed), row][-_MAX_BUNDLE:]
    return Scratch(
        plan=np.empty(length, np.int32),
        trial=np.empty(length, np.int32),
        counts=np.zeros(size, np.int64),
        totals=np.zeros(len(instance.group_limits), np.int64),
        zeros=np.zeros(size + len(instance.group_limits), np.int64),
        bundle_edges=np.cumsum([0, *(len(bundles[row]) for row in range(size))], dtype=np.int64),
        bundles=np.array([other for row in range(size) for other in bundles[row]], np.int64),
        prefix=np.empty((length, width)),
        delay=np.empty((length, width)),
        slack=np.empty(length),
        places=np.empty(size, np.int64),
        effects=np.zeros((size, width)),
        row=np.empty(width),
        query=np.empty(len(instance.criteria)),
    )

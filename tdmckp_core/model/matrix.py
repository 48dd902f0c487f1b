"""The rows' coefficients on options as floats: a quick screen for analyses. Exact sums have the last word."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable, Iterator, Sequence
from copy import copy
from functools import lru_cache

import numpy as np

from tdmckp_core.formulas.operations import NOISE
from tdmckp_core.model.claims import OptionClaims
from tdmckp_core.model.measures import Chosen
from tdmckp_core.model.options import every_start, list_options
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.reach import with_prerequisites
from tdmckp_core.model.result import Floats, Mask
from tdmckp_core.model.rows import Row
from tdmckp_core.model.steps import finish


class Matrix:
    """Every row is a ceiling here: `option[k]` puts `amount[k]` on `row[k]`, whose load may reach `room`."""

    def __init__(
        self, problem: Problem, starts: Iterable[tuple[int, float]], *, late_too: bool = False
    ) -> None:
        self.problem, self.rows = problem, problem.rows
        self.options = options = finish(list_options(problem, starts, late_too=late_too))
        self.room = np.array([float(row.sign * row.limit) for row in self.rows])
        self.size = abs(self.room)
        """Of each row, to measure an excess against. Where the limit is 0, its largest amount."""
        places, amounts, height = [np.empty(0, np.int64)], [np.empty(0)], max(len(self.rows), 1)
        for k, row in enumerate(self.rows):
            entries, weights, divisor = (ledger := options.ledgers[row.measure]).entries(row)
            places.append(ledger.option[entries] * height + k)
            amounts.append(ledger.floats[entries] * weights / divisor)
            self.size[k] = self.size[k] or abs(amounts[-1]).max(initial=0.0) or 1.0
        unique, which = np.unique(np.concatenate(places), return_inverse=True)
        self.option, self.row = np.divmod(unique, height)
        self.amount: Floats = np.bincount(which, np.concatenate(amounts), len(unique)).astype(float)
        self._first_entry = self.option.searchsorted(np.arange(len(options.project) + 1))
        self.counts_once = np.array([isinstance(row.measure, Chosen) for row in self.rows], np.bool_)
        """The rows to which a further run of a project adds nothing."""
        self.runs_of: list[list[int]] = [[] for _ in problem.projects]
        """For each project, its options that have a start; with a calendar, those that have a value too."""
        for option, (project, start) in enumerate(zip(options.project.tolist(), options.start, strict=True)):
            if start < math.inf and not (problem.periods and option in options.failures):
                self.runs_of[project].append(option)
        self._claims: dict[int, OptionClaims] = {}
        self._needs: list[list[Row]] = [[] for _ in problem.projects]
        for row in filter(is_need, self.rows):
            for project in (project for project, weight in (row.weights or {}).items() if weight > 0):
                self._needs[project].append(row)

    def with_cut(self, cut: Row) -> Matrix:
        """With one more row, which is a cut of some funds."""
        index, grown = cut.budget or 0, copy(self)
        if index not in self._claims:
            self._claims[index] = OptionClaims.of(self.problem, self.options, index)
        options = np.flatnonzero(uses := self._claims[index].uses(cut, len(self.options.project)))
        places, limit = self._first_entry[options + 1], float(cut.limit)
        grown.option = np.insert(self.option, places, options)
        grown.row = np.insert(self.row, places, len(self.rows))
        grown.amount = np.insert(self.amount, places, uses[options])
        grown.rows, grown.room = [*self.rows, cut], np.append(self.room, limit)
        grown.size = np.append(self.size, limit or abs(uses).max(initial=0.0) or 1.0)
        grown.counts_once = np.append(self.counts_once, False)
        grown._first_entry = self._first_entry + np.append(0, (uses != 0).cumsum())
        return grown

    def use(self, option: int) -> Floats:
        """For each row."""
        use, own = np.zeros(len(self.rows)), slice(self._first_entry[option], self._first_entry[option + 1])
        use[self.row[own]] = self.amount[own]
        return use

    def load(self, options: Iterable[int]) -> Floats:
        return sum(map(self.use, options), np.zeros(len(self.rows)))

    def excess(self, load: Floats) -> Floats:
        """By how much each row is overfilled; 0 where that is only rounding noise."""
        over = load - self.room
        return np.where(over > NOISE * self.size, over, 0.0)

    def fitting(self, project: int, load: Floats, among: Mask) -> list[int]:
        """The project's options that overfill none of these rows, or no further."""
        if not (options := self.runs_of[project]):
            return []
        own = slice(self._first_entry[options[0]], self._first_entry[options[-1] + 1])
        row, amount = self.row[own], self.amount[own]
        overfills = among[row] & (amount > 0) & (load[row] + amount - self.room[row] > NOISE * self.size[row])
        return sorted(set(options).difference(self.option[own][overfills].tolist()))

    def bundles(self, project: int, funded: Container[int], merit: Sequence[float]) -> Iterator[list[int]]:
        """The project with all that it needs beside the `funded` ones, each after its prerequisites.

        Where it needs one of several, there is a bundle for each, and that of the greatest `merit` is first.
        """
        waiting = [[project]]
        while waiting:
            wanted = with_prerequisites(self.problem, waiting.pop())
            bundle = [other for other in wanted if other == project or other not in funded]
            if (need := self.unmet_need(bundle, funded)) is None:
                yield bundle
                continue
            helpers = [
                p for p, w in (need.weights or {}).items() if w < 0 and p not in bundle and p not in funded
            ]
            waiting += [[*bundle, helper] for helper in sorted(helpers, key=merit.__getitem__)]

    def unmet_need(self, added: Sequence[int], funded: Container[int]) -> Row | None:
        """A row by which one of the added projects needs another that is neither added nor funded."""
        new = set(added)
        for row in (row for project in added for row in self._needs[project]):
            if sum(w for p, w in (row.weights or {}).items() if p in new or p in funded) > row.limit:
                return row
        return None


def is_need(row: Row) -> bool:
    """Whether the row says that some projects need others in the plan."""
    return isinstance(row.measure, Chosen) and not row.is_floor and min((row.weights or {0: 0}).values()) < 0


@lru_cache(maxsize=2)
def matrix_of(problem: Problem) -> Matrix:
    """With every option, by project and then by start."""
    return Matrix(problem, every_start(problem, range(len(problem.projects))))

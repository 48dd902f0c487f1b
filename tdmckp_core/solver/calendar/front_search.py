"""Share two cores between local search, listing and proof, by what each is achieving.

They advance in rounds of counted work, and their plans meet in the front only between rounds. So a search
that ends without HiGHS's branch and cut gives the same plans on any machine.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from tdmckp_core.model.result import Floats
from tdmckp_core.solver.calendar.boxes import whole_box
from tdmckp_core.solver.calendar.front import Front
from tdmckp_core.solver.calendar.listing import list_all
from tdmckp_core.solver.calendar.local_search import Improver
from tdmckp_core.solver.calendar.proof import Prover
from tdmckp_core.solver.calendar.table import Choices, Table, criterion_ranges, project_count
from tdmckp_core.solver.payments import NO_PAYMENTS, Payments
from tdmckp_core.solver.steps import Steps, in_parallel, spend

ROUND_WORK = 4_000_000
_FIRST_ROUND_WORK = 1_000_000
_PATIENCE = 1_000 * ROUND_WORK
"""A proof is worth a core if it may end within this much work, or within ten times the work so far."""
_MOST_OPTIONS_WITHOUT_WAITING = 3_000
_HARDER_WITH_PAYMENTS = 100
_USEFUL_PLANS = 3_000
_BYTES_FOR_A_CHOICE = 150
"""Of a project in a plan, with its share of the result and the copies made on the way."""

_Task = Callable[[], None]


class FrontSearch:
    def __init__(
        self,
        table: Table,
        is_valid: Callable[[Choices], bool],
        memory_limit: float,
        payments: Payments = NO_PAYMENTS,
    ) -> None:
        self.front, self._memory_limit = Front(table, is_valid, payments), memory_limit
        self._most_plans = max(100, int(memory_limit / _BYTES_FOR_A_CHOICE / (project_count(table) + 10)))
        self._searches = [Improver(self.front, number, 2) for number in range(2)]
        self._searching = [partial(_spend, search.steps()) for search in self._searches]
        # With many criteria the boxes far outnumber the plans of the front, and listing pays for longer.
        digits_of_plans = np.log10(np.diff(table.first_option)).sum()
        self._favours_listing = bool(digits_of_plans < 3 + 2 * np.count_nonzero(criterion_ranges(table)))
        self._is_large = len(table.project) > _MOST_OPTIONS_WITHOUT_WAITING
        self._rounds = self._last_gain = 0
        self._is_listed = self._is_too_large = False
        self._listed: list[Choices] = []
        self._start_proof()

    @property
    def is_proven(self) -> bool:
        return not self._is_too_large and (self._is_listed or all(prover.is_idle for prover in self._provers))

    @property
    def is_listed(self) -> bool:
        """Then the ties are settled too."""
        return self._is_listed

    @property
    def is_out_of_memory(self) -> bool:
        return self._is_too_large or any(prover.has_failed for prover in self._provers)

    @property
    def rests_on_highs(self) -> bool:
        return not self._is_listed and any(prover.rests_on_highs for prover in self._provers)

    def bounds(self) -> Floats:
        """A row for each possible last finish: no plan that ends then is better in any criterion."""
        return np.asarray(np.max([search.bounds for search in self._searches], axis=0))

    def advance(self) -> None:
        self._rounds += 1
        if self._rounds == 1:
            self._list(_FIRST_ROUND_WORK)
        else:
            for search in self._searches:
                search.may_refine = self._is_large or (self._rounds > 20 and not self._is_promising())
            in_parallel(self._tasks())
        self._gather(self._listed, *(prover.found for prover in self._provers))
        gains = self.front.gains
        self._gather(*(search.found for search in self._searches))
        if self.front.gains > gains:
            self._last_gain = self._rounds
        if not self.is_proven:
            self._keep_front_small()

    def _gather(self, *finds: list[Choices]) -> None:
        for found in filter(None, finds):
            self.front.add(np.vstack(found[::-1]))
            found.clear()

    def _start_proof(self) -> None:
        self._listing = list_all(self.front, self._listed)
        self._provers = [Prover(self.front, self._memory_limit / 4) for _ in range(2)]
        self._provers[0].boxes.push(whole_box(self.front.table))

    def _tasks(self) -> list[_Task]:
        """Two that write to nothing in common."""
        first, second = self._searching
        if self.is_out_of_memory or not self._is_proof_due():
            return [first, second]
        busy, other = sorted(self._provers, key=lambda prover: (prover.is_idle, -len(prover.boxes)))
        if other.is_idle and len(busy.boxes) > 1:
            busy.boxes.share_with(other.boxes)
        proving = [partial(prover.advance, ROUND_WORK) for prover in (busy, other) if not prover.is_idle]
        if self._favours_listing:
            return [partial(self._list, ROUND_WORK), proving[0] if self._rounds % 2 else first]
        if len(proving) == 2 and self._rounds % 8 and self._is_stale():
            return [*proving]
        return [proving[self._rounds % len(proving)], first]

    def _is_stale(self) -> bool:
        """Whether local search has long added nothing."""
        return self._rounds > 1.25 * self._last_gain + 1

    def _is_proof_due(self) -> bool:
        """HiGHS cannot be paused while it presolves, so it waits for local search's first runs."""
        if self._is_large and self._searches[0].runs < 3:
            return False
        return self._is_promising() or (self._is_stale() and self._rounds > 20)

    def _is_promising(self) -> bool:
        """Each plan of the front means about one more box, and larger tables have harder ones."""
        work = sum(prover.work for prover in self._provers) + 20 * len(self.front.table.project) ** 2
        work *= _HARDER_WITH_PAYMENTS if self.front.payments else 1
        boxes = sum(prover.searched_boxes for prover in self._provers)
        to_do = work / (boxes + 1) * max(0, len(self.front) - 1)
        return self._favours_listing or to_do < _PATIENCE + 10 * self._rounds * ROUND_WORK

    def _keep_front_small(self) -> None:
        """The proof so far counts on every plan of the front, so it has to start again if any is dropped."""
        most = self._most_plans
        self._is_too_large |= len(self.front) > most
        if self._is_too_large or not self._is_promising():
            most = min(most, _USEFUL_PLANS + 2 * self._rounds)
        if len(self.front) > most:
            self.front.thin(most * 3 // 4)
            self._start_proof()

    def _list(self, quota: int) -> None:
        self._is_listed = spend(self._listing, quota)


def _spend(steps: Steps[None]) -> None:
    spend(steps, ROUND_WORK)

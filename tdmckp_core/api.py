"""The public interface: thin, so that all behind it is free to change."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import SearchResult, Status
from tdmckp_core.solver import search

if TYPE_CHECKING:
    import pandas as pd


class Result:
    def __init__(self, found: SearchResult) -> None:
        self._found = found

    @property
    def status(self) -> Status:
        return self._found.status

    def __len__(self) -> int:
        return len(self._found)

    def to_frame(self) -> pd.DataFrame:
        return self._found.to_frame()

    def to_dict(self) -> dict[str, Any]:
        return self._found.to_dict()


def solve(
    problem: Problem,
    time_limit: float | None = search.DEFAULT_TIME_LIMIT,
    *,
    states: bool = False,
    memory_limit: float = search.DEFAULT_MEMORY_LIMIT,
) -> Result:
    return Result(search.solve(problem, time_limit, states=states, memory_limit=memory_limit))

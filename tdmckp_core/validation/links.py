"""The rules between projects: which requires and which excludes which."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from tdmckp_core.errors import Mistake, nearest_name
from tdmckp_core.formulas.names import fold
from tdmckp_core.validation import values
from tdmckp_core.validation.cells import Row

_COMPARISONS = 20_000
"""Of one name with another, for all suggestions together: a huge table must still be refused quickly."""
_MAX_CIRCLES = 20


@dataclass(frozen=True)
class Links:
    """For each project, the indices of others, ascending."""

    requires: list[tuple[int, ...]]
    excludes: list[tuple[int, ...]]


def read_links(rows: Sequence[Row]) -> Links:
    directory = _Directory(rows)
    requires, excludes = (
        [row.attempt(column, partial(directory.linked, row, column)) or set() for row in rows]
        for column in ("requires", "excludes")
    )
    for row in rows:
        if row.index in excludes[row.index]:
            remedy = "Remove its own name; max_runs limits how often it runs."
            row.note("excludes", Mistake("The project excludes itself.", remedy))
        for other in excludes[row.index] - {row.index}:
            excludes[other].add(row.index)
    for row in rows:
        for other in sorted(requires[row.index] & excludes[row.index] - {row.index}):
            cause = f'It requires "{rows[other].name}", but one of the two also excludes the other.'
            row.note("requires", Mistake(cause, "Remove one of the two rules."))
    links = Links(*([tuple(sorted(others)) for others in rule] for rule in (requires, excludes)))
    for circle in _circles(links.requires):
        path = " → ".join(f'"{rows[project].name}"' for project in [*circle, circle[0]])
        cause = f"The prerequisites form a circle, each requiring the next: {path}."
        rows[circle[0]].note("requires", Mistake(cause, "Remove one of these links."))
    return links


class _Directory:
    """Finds a project by its name; letter case counts only where two names differ in nothing else."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self._exact = {row.name: row.index for row in reversed(rows) if row.name}
        self._folded: dict[str, list[int]] = {}
        for name, index in self._exact.items():
            self._folded.setdefault(fold(name), []).append(index)
        self._nearest: dict[str, str | None] = {}

    def linked(self, row: Row, column: str) -> set[int]:
        if not row.has(column):
            return set()
        cell = row.cell(column)
        found = set()
        for name in map(values.text_of, cell if isinstance(cell, list | tuple) else [cell]):
            matches = [self._exact[name]] if name in self._exact else self._folded.get(fold(name), [])
            if len(matches) == 1:
                found.add(matches[0])
            else:
                row.note(
                    column, Mistake(f"There is no project called {values.shown(name)}.", self._guess(name))
                )
        return found

    def _guess(self, name: str) -> str:
        if name not in self._nearest and len(self._nearest) * len(self._exact) < _COMPARISONS:
            self._nearest[name] = nearest_name(name[:200], self._exact)
        nearest = self._nearest.get(name)
        return f'Did you mean "{nearest}"?' if nearest else "Use a name from the table, or remove it."


def _circles(requires: Sequence[tuple[int, ...]]) -> list[list[int]]:
    """Depth-first search without recursion, since a chain of prerequisites can be thousands long."""
    circles: list[list[int]] = []
    done: set[int] = set()
    for root in range(len(requires)):
        path = {} if root in done else {root: iter(requires[root])}
        while path:
            project = next(reversed(path))
            following = next(path[project], None)
            if following is None:
                done.add(path.popitem()[0])
            elif following not in path and following not in done:
                path[following] = iter(requires[following])
            elif following in path and len(circles) < _MAX_CIRCLES:
                walked = list(path)
                circles.append(walked[walked.index(following) :])
    return circles

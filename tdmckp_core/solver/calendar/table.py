"""The one table that every part of the calendar search reads."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdmckp_core.model.result import Floats, Indices, Mask

Choices = NDArray[np.int32]
"""A plan: for each project, the option that it takes. Or several plans, one a row."""

TIME, TIE_BREAK = 0, -1
"""The first and last columns of `Table.values`."""


class Table(NamedTuple):
    """Each project takes one option: a start, or being left out. Options use up the room of rows.

    Every rule but prerequisites is a row. Uses are whole numbers and never negative, so they add exactly,
    and a part of a plan that overfills a row cannot be completed.
    """

    first_option: Indices
    """Project p has the options from `first_option[p]` up to `first_option[p + 1]`, in order of start."""
    project: Indices
    start: Floats
    """Infinite for leaving the project out."""
    finish: Floats
    """Infinite for leaving the project out."""
    ready_by: Floats
    """When the project's prerequisites must have finished. Infinite for leaving it out."""
    values: Floats
    """Less is better. A plan has the largest `TIME`, which is 0 unless it counts, and the sum of the rest."""
    grain: Floats
    """For each column of `values`, 1 if it has only whole numbers, or else 0."""
    first_entry: Indices
    """Option c has the entries from `first_entry[c]` up to `first_entry[c + 1]`."""
    row: NDArray[np.int32]
    use: Floats
    """Rounded down where the true one has too many digits, so that no valid plan is lost."""
    doubt: NDArray[np.float32]
    """The true use is at most `use + doubt`."""
    room: Floats
    prerequisites: Indices
    """Pairs of a project and one that it requires."""
    first_link: Indices
    link: Indices
    """For each project, the pairs in `prerequisites` that it is in, on either side."""


def project_count(table: Table) -> int:
    return len(table.first_option) - 1


def criterion_count(table: Table) -> int:
    """With time, whether or not it counts."""
    return int(table.values.shape[1]) - 1


def entry_options(table: Table) -> Indices:
    return np.repeat(np.arange(len(table.project)), np.diff(table.first_entry))


def least_by_project(table: Table, amounts: Floats) -> Floats:
    return np.minimum.reduceat(amounts, table.first_option[:-1])


def ideal_point(table: Table) -> Floats:
    """The criteria of a plan in which every project could have its way."""
    least = least_by_project(table, table.values[:, :TIE_BREAK])
    return np.append(least[:, TIME].max(), least[:, 1:].sum(axis=0))


def criterion_ranges(table: Table) -> Floats:
    """How far apart any two plans can be in each criterion."""
    most = -least_by_project(table, -table.values[:, :TIE_BREAK])
    return np.asarray(np.append(most[:, TIME].max(), most[:, 1:].sum(axis=0)) - ideal_point(table))


def largest_uses(table: Table) -> Floats:
    """For each row; at least 1."""
    largest = np.ones(len(table.room))
    np.maximum.at(largest, table.row, table.use)
    return largest


def project_sizes(table: Table) -> Floats:
    """The share of the rows' room that each project's largest option takes, added up over the rows."""
    shares = np.bincount(
        entry_options(table), table.use / np.maximum(table.room, 1)[table.row], len(table.project)
    )
    return -least_by_project(table, -shares.astype(float))


def options_until(table: Table, last_finish: float) -> Mask:
    return np.asarray(table.values[:, TIME] <= last_finish)


def largest_shares(table: Table, shares: Floats) -> Choices:
    """For each project, its option with the largest share."""
    return np.lexsort((-shares, table.project))[table.first_option[:-1]].astype(np.int32)

"""The table as a linear program: one variable for each option, between 0 and 1."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.calendar.table import Table, entry_options, largest_uses, project_count
from tdmckp_core.solver.highs import check, new_highs

if TYPE_CHECKING:
    from highspy import Highs

_LARGEST_USE = 2.0**20


class Inequalities(NamedTuple):
    """For each row, the sum of its entries' coefficients times their options is at most its limit."""

    row: Indices
    option: Indices
    coefficient: Floats
    limit: Floats
    size: Floats
    """What each row was divided by."""


def joined(first: Inequalities, second: Inequalities) -> Inequalities:
    second = second._replace(row=second.row + len(first.limit))
    return Inequalities(*(np.concatenate(pair) for pair in zip(first, second, strict=True)))


def resource_rows(table: Table, coarse: bool = False) -> Inequalities:
    """The table's rows, scaled to about 1 by powers of two, which is exact.

    `coarse` rounds long numbers down, so that no plan is within a solver's tolerance of a limit.
    """
    size = 2.0 ** np.ceil(np.log2(largest_uses(table)))
    unit = np.maximum(size / _LARGEST_USE, 1.0) if coarse else np.ones(len(size))
    uses = table.use // unit[table.row] * (unit / size)[table.row]
    return Inequalities(
        table.row.astype(np.int64), entry_options(table), uses, table.room // unit * unit / size, size
    )


def criterion_rows(values: Floats, size: Floats) -> Inequalities:
    """A row for each column of `values`, with no limit yet."""
    option, row = np.nonzero(values)
    return Inequalities(row, option, values[option, row] / size[row], np.full(len(size), np.inf), size)


def precedence_size(table: Table) -> int:
    """At least as many entries as `precedence_rows` has in full."""
    options = np.diff(table.first_option)[table.prerequisites]
    return int((options[:, 0] * (options[:, 0] // 2 + 1 + options[:, 1])).sum())


def precedence_rows(table: Table, stride: int = 1) -> Inequalities:
    """Started by t implies that the prerequisite has finished by t less the lag; for every `stride`-th t."""
    rows, options, signs = [np.empty(0, np.int64)], [np.empty(0, np.int64)], [np.empty(0)]
    count, first = 0, table.first_option
    for later, earlier in table.prerequisites.tolist():
        ready_by, finish = table.ready_by[first[later] : first[later + 1]], table.finish[first[earlier] :]
        moments = ready_by[np.isfinite(ready_by)][::-stride, None]
        finished = finish[: first[earlier + 1] - first[earlier]] <= moments
        # Of rows with the same finished options, the latest implies the others.
        is_needed = ~finished.all(axis=1) & (np.diff(finished.sum(axis=1), prepend=-1) != 0)
        for project, members, sign in ((later, ready_by <= moments, 1.0), (earlier, finished, -1.0)):
            row, option = np.nonzero(members[is_needed])
            rows.append(row + count)
            options.append(option + first[project])
            signs.append(np.full(len(row), sign))
        count += int(is_needed.sum())
    return Inequalities(
        np.concatenate(rows), np.concatenate(options), np.concatenate(signs), np.zeros(count), np.ones(count)
    )


def load_into_highs(table: Table, inequalities: Inequalities, integral: bool) -> Highs:
    """A silent solver with the inequalities as its first rows, and then one option for each project."""
    import highspy

    options, projects = len(table.project), project_count(table)
    one_each = Inequalities(table.project, np.arange(options), np.ones(options), *np.ones((2, projects)))
    row, option, coefficient, upper, _ = joined(inequalities, one_each)
    order = option.argsort(kind="stable")
    highs = new_highs()
    status = highs.passModel(
        options,
        len(upper),
        len(row),
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        np.zeros(options),
        np.zeros(options),
        np.ones(options),
        np.append(np.full(len(inequalities.limit), -np.inf), np.ones(projects)),
        upper,
        option[order].searchsorted(np.arange(options)).astype(np.int32),
        row[order].astype(np.int32),
        coefficient[order],
        np.full(options, integral, np.int32),
    )
    check(status, "the calendar's linear program")
    return highs

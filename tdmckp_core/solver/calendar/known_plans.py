"""Plans from outside the search, as choices of the table's options."""

from __future__ import annotations

import numpy as np

from tdmckp_core.model.result import Plans
from tdmckp_core.solver.calendar.table import Choices, Table


def choices_of(table: Table, plans: Plans) -> Choices:
    """A project whose start is no option takes its last one, which leaves it out where that is allowed."""
    starts = np.zeros(len(plans.runs)) if plans.starts is None else plans.starts
    moments = np.union1d(table.start, starts)
    keys = table.project * len(moments) + moments.searchsorted(table.start)
    wanted = plans.runs.astype(np.int64) * len(moments) + moments.searchsorted(starts)
    options = keys.searchsorted(wanted).clip(max=len(keys) - 1)
    exists = keys[options] == wanted
    owners = np.arange(len(plans)).repeat(np.diff(plans.offsets))
    choices = np.tile((table.first_option[1:] - 1).astype(np.int32), (len(plans), 1))
    choices[owners[exists], plans.runs[exists]] = options[exists]
    return choices

"""Decide what a label must remember of the projects that it has used, and pack that into words."""

from __future__ import annotations

import numpy as np

from tdmckp_core.model.reach import affordable_runs
from tdmckp_core.solver.labelling.instance import Instance
from tdmckp_core.solver.labelling.kernels.extend import Memory

_WORD_BITS = 62


def named_by_rules(instance: Instance) -> list[bool]:
    """For each project, whether another's rule asks if it has run."""
    named = set(instance.rules.related.tolist())
    return [row in named for row in range(instance.size)]


def runs_to_remember(instance: Instance) -> list[int]:
    """Count a project's runs where `max_runs` can bind; note only its use where a rule asks for no more."""
    counted_once = (limit.amounts for limit in instance.group_limits if limit.counts_once)
    asked = set(instance.rules.mandatory.tolist()).union(*counted_once)
    all_once = bool((instance.most_runs <= 1).all())
    is_rounded = any(budget.is_rounded for budget in instance.budgets)
    room, named, ceilings = affordable_runs(instance.problem), named_by_rules(instance), []
    for row, most in enumerate(instance.most_runs.tolist()):
        is_limited = instance.problem.constraints.max_runs[row] is not None
        # Rounded costs may leave room for a run that the true ones do not.
        if is_rounded or (is_limited and (all_once or most < room[row])):
            ceilings.append(most)
        else:
            ceilings.append(min(most, int(named[row] or row in asked)))
    return ceilings


def pack(ceilings: list[int]) -> Memory:
    fields, word, shift = [], 0, 0
    for ceiling in ceilings:
        bits = ceiling.bit_length()
        if shift + bits > _WORD_BITS:
            word, shift = word + 1, 0
        fields.append((word, shift, (1 << bits) - 1, ceiling))
        shift += bits
    return Memory(np.array(fields, np.int64).reshape(-1, 4), word + (shift > 0))

"""Decide what a label must remember of the projects that it has used, and pack that into words."""

from __future__ import annotations

import numpy as np

from tdmckp_core.model.reach import affordable_runs
from tdmckp_core.solver.labelling.kernels.extend import Memory
from tdmckp_core.solver.labelling.model import Model

_WORD_BITS = 62


def counts_distinct(model: Model) -> bool:
    return model.rules.min_distinct > 0 or model.rules.max_distinct < model.size


def named_by_rules(model: Model) -> list[bool]:
    """For each project, whether another's rule asks if it has run."""
    named = set(model.rules.related.tolist())
    return [row in named for row in range(model.size)]


def memory_for_sequences(model: Model) -> Memory:
    """Count a project's runs where `max_runs` can bind; note only its use where a rule asks for no more."""
    mandatory, distinct = set(model.rules.mandatory.tolist()), counts_distinct(model)
    all_once = bool((model.most_runs <= 1).all())
    is_rounded = any(purse.is_rounded for purse in model.purses)
    ceilings = []
    for row, (room, named) in enumerate(
        zip(affordable_runs(model.problem), named_by_rules(model), strict=True)
    ):
        most = int(model.most_runs[row])
        is_limited = model.problem.projects[row].max_runs is not None
        # Rounded costs may leave room for a run that the true ones do not.
        if is_rounded or (is_limited and (all_once or most < room)):
            ceilings.append(most)
        else:
            ceilings.append(min(most, int(distinct or named or row in mandatory)))
    return pack(ceilings, distinct)


def pack(ceilings: list[int], distinct: bool) -> Memory:
    fields, word, shift = [], 0, 0
    for ceiling in ceilings:
        bits = ceiling.bit_length()
        if shift + bits > _WORD_BITS:
            word, shift = word + 1, 0
        fields.append((word, shift, (1 << bits) - 1, ceiling))
        shift += bits
    return Memory(np.array(fields, np.int64).reshape(-1, 4), word + (shift > 0) if distinct else -1)


def word_count(memory: Memory) -> int:
    used = [word + 1 for word, _, mask, _ in memory.fields.tolist() if mask]
    return max([memory.distinct_word + 1, *used])

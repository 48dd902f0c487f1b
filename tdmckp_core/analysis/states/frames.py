"""A state's labels and discarded candidates as tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from tdmckp_core.analysis.frames import amount_columns, value_columns
from tdmckp_core.analysis.states.recursion import Candidate, StateNetwork
from tdmckp_core.formatting import short_number
from tdmckp_core.model.frames import frame_of
from tdmckp_core.model.plan_arrays import plan_at, plan_texts
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Plans

if TYPE_CHECKING:
    import pandas as pd


def labels_frame(network: StateNetwork, state: int, limit: int | None = None) -> pd.DataFrame:
    """With a `limit`, the labels on the front are the last to be left out."""
    problem, on_front = network.problem, network.on_front(state)
    rows = np.sort(np.argsort(~on_front, kind="stable")[:limit])
    labels = network.labels(state).take(rows)
    spending = amount_columns(problem, labels, "spent")[1:]
    return frame_of(
        [
            ("Label", plan_texts(problem, labels)),
            *amount_columns(problem, labels, "value"),
            *spending,
            ("On the front", on_front[rows]),
            ("Came from", [network.origin(labels.sequence(row)) for row in range(len(labels))]),
        ]
    )


def discarded_frame(network: StateNetwork, state: int, discarded: Sequence[Candidate]) -> pd.DataFrame:
    problem, labels = network.problem, network.labels(state)
    texts, fates = [c.text for c in discarded], [_fate_text(problem, labels, c) for c in discarded]
    values = value_columns(problem, [candidate.plan for candidate in discarded])
    return frame_of([("Candidate", texts), *values, ("Why it is no label", fates)])


def _fate_text(problem: Problem, labels: Plans, candidate: Candidate) -> str:
    if candidate.label is None:
        return f"Breaks a rule. {candidate.broken}" if candidate.broken else "The search stopped before it."
    label = plan_at(problem, labels, candidate.label).text
    if candidate.fate != "beaten":
        return f"Ties with {label}, which stands for both"
    values = zip(problem.criteria, labels.values[candidate.label].tolist(), strict=True)
    return f"Beaten by {label} ({', '.join(f'{c.name} {short_number(v, c.unit)}' for c, v in values)})"

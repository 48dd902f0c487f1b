"""What a skilled analyst could write or run instead, for the problems of `portfolios`.

The recursions read the table's columns and evaluate its formulas in NumPy. Vectors are (time, negated
benefits).
"""

from __future__ import annotations

import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import moocore
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination

from tdmckp_core.model.result import Floats, Indices


@dataclass(frozen=True)
class Columns:
    budget: int
    costs: Indices
    months: Floats
    slip: Floats
    whole_months: bool
    worth: Floats
    decay: Floats

    @classmethod
    def of(cls, source: dict[str, Any]) -> Columns:
        projects, names = source["projects"], [criterion["name"] for criterion in source["criteria"]]
        return cls(
            source["budgets"]["cost"],
            np.array([project["cost"] for project in projects]),
            np.array([project["months"] for project in projects], float),
            np.array([project["slip"] for project in projects], float),
            "floor" in projects[0]["duration"],
            np.array([[project[f"{name}_now"] for name in names] for project in projects], float),
            np.array([[project[f"{name}_decay"] for name in names] for project in projects], float),
        )

    def extended(self, labels: Floats, project: int | Indices) -> Floats:
        start, out = labels[:, 0], np.empty_like(labels)
        slip = self.slip[project] * start
        out[:, 0] = start + self.months[project] + (np.floor(slip) if self.whole_months else slip)
        for k in range(self.worth.shape[1]):
            out[:, k + 1] = labels[:, k + 1] - self.worth[project, k] * np.exp(
                -self.decay[project, k] * start
            )
        return out

    def start(self) -> Floats:
        return np.zeros((1, 1 + self.worth.shape[1]))


def nondominated(points: Floats) -> Floats:
    kept: Floats = points[moocore.is_nondominated(points)]
    return kept


def covers(ours: Floats, theirs: Floats) -> bool:
    """Whether, but for rounding noise, each of theirs has one of ours that is no worse."""
    return not moocore.is_nondominated(np.vstack([ours - 1e-6, theirs]))[len(ours) :].any()


def volume_ratio(ours: Floats, theirs: Floats) -> float:
    """Of the hypervolumes, against no benefit and a time just after the last finish of either."""
    reference = np.vstack([ours, theirs]).max(axis=0) + np.eye(ours.shape[1])[0]
    return float(moocore.hypervolume(ours, ref=reference) / moocore.hypervolume(theirs, ref=reference))


def paper_recursion(columns: Columns) -> Floats:
    """One set of labels for each amount spent."""
    states = {0: columns.start()}
    for amount in range(1, columns.budget + 1):
        parts = [
            columns.extended(states[amount - cost], project)
            for project, cost in enumerate(columns.costs.tolist())
            if amount - cost in states
        ]
        if parts:
            states[amount] = nondominated(np.concatenate(parts))
    return nondominated(np.concatenate(list(states.values())))


def subset_recursion(columns: Columns) -> Floats:
    """One set of labels for each subset. A whole layer is extended at once, and filtered subset by subset."""
    labels, subsets, spent = columns.start(), np.zeros(1, np.int64), np.zeros(1, np.int64)
    front = labels
    while True:
        parts = []
        for project, cost in enumerate(columns.costs.tolist()):
            able = np.flatnonzero((subsets >> project & 1 == 0) & (spent + cost <= columns.budget))
            parts.append(
                (columns.extended(labels[able], project), subsets[able] | 1 << project, spent[able] + cost)
            )
        labels, subsets, spent = (np.concatenate(column) for column in zip(*parts, strict=True))
        if not len(labels):
            return front
        order = np.argsort(subsets)
        labels, subsets, spent = labels[order], subsets[order], spent[order]
        groups = np.split(labels, np.flatnonzero(np.diff(subsets)) + 1)
        kept = np.concatenate([moocore.is_nondominated(group) for group in groups])
        labels, subsets, spent = labels[kept], subsets[kept], spent[kept]
        front = nondominated(np.concatenate([front, labels]))


def decision_diagram(program: Path, source: dict[str, Any]) -> int:
    """How many plans ParallelDD4MODO finds for a knapsack: coupled, with state dominance, on two threads."""
    projects, benefits = source["projects"], [criterion["name"] for criterion in source["criteria"]]
    cells = [project[column] for column in (*benefits, "cost") for project in projects]
    numbers = [len(projects), 1, len(benefits), *cells, source["budgets"]["cost"]]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "knapsack.dat").write_text(" ".join(map(str, numbers)), encoding="ascii")
        command = [str(program.absolute()), "knapsack.dat", "1", "3", "1", "--cpu-threads", "2"]
        return int(subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout.split()[0])


class _RandomKeys(Problem):  # type: ignore[misc]
    """A key for each project gives the order, and one more gene the share of the budget to use."""

    def __init__(self, columns: Columns) -> None:
        super().__init__(n_var=len(columns.costs) + 1, n_obj=columns.start().shape[1], xl=0.0, xu=1.0)
        self.columns, self.archive = columns, [columns.start()]

    def _evaluate(self, genes: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        columns = self.columns
        labels, left = columns.start().repeat(len(genes), axis=0), np.ceil(genes[:, -1] * columns.budget)
        for projects in np.argsort(genes[:, :-1], axis=1).T:
            fits = np.flatnonzero(columns.costs[projects] <= left)
            labels[fits] = columns.extended(labels[fits], projects[fits])
            left[fits] -= columns.costs[projects[fits]]
            self.archive.append(labels[fits])  # Every beginning of a plan is a plan.
        out["F"] = labels


def nsga2(columns: Columns, seconds: float) -> Floats:
    """The front of all that pymoo's NSGA-II evaluates in this time. Filtering the archive is not counted."""
    problem, algorithm = _RandomKeys(columns), NSGA2(pop_size=200, eliminate_duplicates=False)
    algorithm.setup(problem, termination=NoTermination(), seed=1)
    end = time.perf_counter() + seconds
    while time.perf_counter() < end:
        algorithm.next()
    return nondominated(np.concatenate(problem.archive))

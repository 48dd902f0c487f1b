"""The recursion behind a front, worked out from the labels that the solver kept.

A state is an amount of the first budget. Its labels are the efficient plans among the valid ones that spend
exactly that. A candidate is a label of an earlier state with one more run. Under rules, or where starting
later can pay, the solver also extends plans that are no labels; a label that came that way is shown as such.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from tdmckp_core.analysis.matching import matching_rows, noise_in
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import full_number, is_money
from tdmckp_core.formulas.operations import NOISE
from tdmckp_core.model.judge import judge
from tdmckp_core.model.plan import Plan, plan_text
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Floats, Indices, Mask, Plans, SearchResult, States
from tdmckp_core.model.rules.max_runs import MaxRuns


@dataclass(frozen=True)
class Transition:
    source: int
    target: int
    project: int


@dataclass(frozen=True)
class Candidate:
    text: str
    fate: Literal["kept", "tie", "beaten", "breaks a rule", "missed"]
    """Only a search that was stopped early can have missed one."""
    plan: Plan | None = None
    label: int | None = None
    """The label of its state that it is, ties with or is beaten by."""
    broken: str = ""


def state_name(problem: Problem, amount: float) -> str:
    unit = problem.budgets[0].unit
    return f"q({full_number(amount, unit if is_money(unit) else '')})"


def caveats(problem: Problem) -> list[str]:
    """Where this problem's states differ from those of the plain recursion."""
    counted = any(limit is not None for limit in problem.constraints.max_runs)
    ruled = counted or sum(not isinstance(rule, MaxRuns) for rule in problem.rules) > 1
    sentences = {
        f"States go by the first budget, {problem.budgets[0].column}; the others act as rules.": (
            len(problem.budgets) > 1
        ),
        "With no clock, order does not matter, so a label can be reached in several ways; one is shown.": (
            not problem.timing.has_time
        ),
        "Only plans that meet every rule are labels. The search also carries on from plans that are no "
        "labels yet, or that leave more choices open; “Came from” says so.": ruled,
    }
    return [sentence for sentence, applies in sentences.items() if applies]


class StateNetwork:
    def __init__(self, problem: Problem, states: States, front: SearchResult) -> None:
        self.problem = problem
        self.amounts = states.amounts
        self.label_counts = np.diff(states.offsets)
        self._states = states
        self._costs = np.array([float(project.costs[0]) for project in problem.projects])
        self._on_front = matching_rows(states.labels.values, front.plans.values) >= 0
        self.front_counts = np.diff(np.concatenate([[0], np.cumsum(self._on_front)])[states.offsets])

    def __len__(self) -> int:
        return len(self.amounts)

    def name(self, state: int) -> str:
        return state_name(self.problem, float(self.amounts[state]))

    def labels(self, state: int) -> Plans:
        return self._states.labels.take(self._rows(state))

    def on_front(self, state: int) -> Mask:
        """For each label, whether its values are those of an efficient plan."""
        return self._on_front[self._rows(state)]

    def nearest(self, amount: float) -> int:
        return int(np.abs(self.amounts - amount).argmin())

    def fullest(self) -> int:
        """The state with the most labels; of several, the one with the most on the front."""
        return int(np.lexsort((self.front_counts, self.label_counts))[-1])

    def into(self, state: int) -> list[Transition]:
        sources = self._states_at(self.amounts[state] - self._costs, self.amounts[state])
        steps = [Transition(int(source), state, project) for project, source in enumerate(sources)]
        return [step for step in steps if step.source >= 0 and len(self._extendable(step))]

    def out_of(self, state: int) -> list[Transition]:
        reached = self.amounts[state] + self._costs
        steps = [Transition(state, int(k), j) for j, k in enumerate(self._states_at(reached, reached))]
        return [step for step in steps if step.target >= 0 and len(self._extendable(step))]

    def origin(self, sequence: tuple[int, ...]) -> str:
        """Where a label came from. With no clock any run can be its last, so one that leaves a label is."""
        places = range(len(sequence) - 1, -1, -1)
        first = ""
        for place in places[:1] if self.problem.timing.has_time else places:
            rest = judge(self.problem, sequence[:place] + sequence[place + 1 :])
            state = int(self._states_at(np.array(rest.amounts[:1]), rest.amounts[0])[0])
            step = f"{self.problem.project_names[sequence[place]]} added to {rest.text}"
            if state >= 0 and not rest.broken and self._has_values(state, rest.vector):
                return f"{state_name(self.problem, rest.amounts[0])}: {step}"
            first = first or f"{state_name(self.problem, rest.amounts[0])}, not from a label: {step}"
        return first or "The start"

    def candidates(self, steps: list[Transition], limit: int) -> tuple[list[Candidate], int]:
        """The candidates of these steps into one state, evenly thinned to `limit`, and their number."""
        if not steps:
            return [], 0
        parents = [self._extendable(step) for step in steps]
        projects = np.repeat([step.project for step in steps], [len(rows) for rows in parents])
        rows, labels = np.concatenate(parents), self.labels(steps[0].target)
        picked = np.linspace(0, len(rows) - 1, min(limit, len(rows))).round().astype(np.int64)
        made = [(*self._states.labels.sequence(rows[k]), int(projects[k])) for k in picked]
        distinct = {self.problem.timing.in_order(sequence): sequence for sequence in made}
        judged = [self._judged(sequence, labels) for sequence in distinct.values()]
        return judged, len(judged) if len(rows) <= limit else len(rows)

    def _judged(self, sequence: tuple[int, ...], labels: Plans) -> Candidate:
        text = plan_text(self.problem, (self.problem.project_names[row] for row in sequence))
        try:
            plan = judge(self.problem, sequence)
        except ProblemError as error:  # At a start time that no valid plan reaches.
            return Candidate(text, "breaks a rule", broken=f"{error.mistakes[0].place} has no value then.")
        if plan.broken:
            return Candidate(text, "breaks a rule", plan, broken=" ".join(plan.broken))
        values = np.array([plan.vector])
        leads = (values - labels.values) * [criterion.sign for criterion in self.problem.criteria]
        noise = noise_in(values, labels.values)
        as_good = np.flatnonzero((leads >= -noise).all(axis=1))
        if not len(as_good):
            return Candidate(text, "missed", plan)
        # Of the labels that beat it, the nearest is the easiest to compare it with.
        label = int(as_good[(leads[as_good] / np.where(noise > 0, noise, 1.0)).sum(axis=1).argmin()])
        if (leads[label] > noise).any():
            return Candidate(text, "beaten", plan, label)
        in_order = self.problem.timing.in_order
        itself = in_order(labels.sequence(label)) == in_order(sequence)
        return Candidate(text, "kept" if itself else "tie", plan, label)

    def _rows(self, state: int) -> Indices:
        return np.arange(self._states.offsets[state], self._states.offsets[state + 1])

    def _has_values(self, state: int, values: tuple[float, ...]) -> bool:
        known = self._states.labels.values[self._states.offsets[state] : self._states.offsets[state + 1]]
        return bool((np.abs(known - values) <= noise_in(known)).all(axis=1).any())

    def _states_at(self, amounts: Floats, sizes: Floats | float) -> Indices:
        """The state of each amount, or -1. Costs add exactly, so only the floats' own rounding is allowed."""
        slack = NOISE / 1000 * np.abs(sizes)
        found = np.minimum(self.amounts.searchsorted(amounts - slack), len(self) - 1)
        return np.where(np.abs(self.amounts[found] - amounts) <= slack, found, -1)

    def _extendable(self, step: Transition) -> Indices:
        """The labels of the step's source that have a run of its project left."""
        rows, most = self._rows(step.source), self.problem.constraints.max_runs[step.project]
        if most is None or not len(rows):
            return rows
        offsets = self._states.labels.offsets[rows[0] : rows[-1] + 2]
        hits = np.flatnonzero(self._states.labels.runs[offsets[0] : offsets[-1]] == step.project)
        has_runs_left: Mask = np.diff(hits.searchsorted(offsets - offsets[0])) < most
        return rows[has_runs_left]

"""The public interface. It calls the same code as the pages, and loads the heavy parts only when asked to.

The examples use the paper's four projects as `problem`.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Any

from tdmckp_core.analysis.confidence.search import Confident, check_confidence, confident_plan
from tdmckp_core.analysis.confidence.sentences import outcome
from tdmckp_core.analysis.decision.decision import decide
from tdmckp_core.analysis.decision.guarantee import POLISH_SECONDS, decision_scale, polished
from tdmckp_core.analysis.decision.verdicts import review
from tdmckp_core.analysis.filters import describe, narrowed, part_named, refuse_unknown_names
from tdmckp_core.analysis.groups import column_named
from tdmckp_core.analysis.measures import default_axes
from tdmckp_core.analysis.odds.draws import uncertainty_of
from tdmckp_core.analysis.odds.odds import odds_of
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.draft.draft import Draft
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import count_of
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import SearchResult, Status
from tdmckp_core.solver import search
from tdmckp_core.workspace.filters import Filters, Order, Range, Span, StartsBy
from tdmckp_core.workspace.preferences import Method, Preferences
from tdmckp_core.workspace.workspace import ReportOptions, Workspace

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go


def solve(
    problem: Problem,
    time_limit: float | None = search.DEFAULT_TIME_LIMIT,
    *,
    states: bool = False,
    memory_limit: float = search.DEFAULT_MEMORY_LIMIT,
) -> Result:
    """Find every efficient plan, or the best that the limits allow; `status` says which.

    `time_limit` is in seconds of searching, and None runs until the front is exact. `memory_limit` is in
    bytes. With `states`, the result also has the labels of every state. Raises ProblemError if a formula
    has no value at a start time that a plan can reach.

    >>> solve(problem)
    <Result: 23 plans, exact>
    """
    found = search.solve(problem, time_limit, states=states, memory_limit=memory_limit)
    return Result(found, Filters(), POLISH_SECONDS if time_limit is None else time_limit / 2)


class Result:
    """The Pareto front that `solve` found, or the part of it that `filter` left."""

    def __init__(self, found: SearchResult, filters: Filters, polish_seconds: float = 0.0) -> None:
        self._found, self._filters, self._polish_seconds = found, filters, polish_seconds
        self._left = narrowed(found, filters)
        self._polished_for: list[Preferences] = []
        self._confident: list[tuple[Preferences, Confident]] = []

    @property
    def status(self) -> Status:
        """How the search ended: "exact", "approximate" or "infeasible"."""
        return self._found.status

    def __len__(self) -> int:
        return len(self._left)

    def __repr__(self) -> str:
        if filters := describe(self._filters, self._found.problem):
            count = f"{len(self):,} of {count_of(len(self._found), 'plan')}"
            return f"<Result: {count}, {self.status}; {'; '.join(filters)}>"
        return f"<Result: {count_of(len(self), 'plan')}, {self.status}>"

    def to_frame(self) -> pd.DataFrame:
        """One row a plan: `sequence` (a list of names), each criterion, and `spent <column>`."""
        return self._left.to_frame()

    def to_dict(self) -> dict[str, Any]:
        """The JSON that `tdmckp solve --json` prints."""
        return self._left.to_dict()

    def filter(
        self,
        *,
        distinct: Span = None,
        runs: Span = None,
        include: str | Iterable[str] = (),
        exclude: str | Iterable[str] = (),
        starts_with: str | None = None,
        before: Iterable[tuple[str, str]] = (),
        values: Mapping[str, Span] | None = None,
        spent: Mapping[str, Span] | None = None,
        starts_by: Mapping[str, str] | None = None,
        spent_in: Mapping[str | tuple[str, str], Span] | None = None,
        spent_on: Mapping[tuple[str, str] | tuple[str, str, str], Span] | None = None,
    ) -> Result:
        """The plans that pass these filters too, as on Explore. Raises ProblemError for an unknown name.

        A span is one number or a pair (low, high), in which None leaves an end open. `before` has pairs of
        projects, the earlier first. `values` go by criterion, and `spent` by budget. `starts_by` gives
        projects their latest periods. `spent_in` goes by period, and `spent_on` by (column, group); both
        mean the first budget of money, unless the key begins with another, as in ("crews", "FY28").

        >>> solve(problem).filter(distinct=3, values={"revenue": (40, None)})
        <Result: 2 of 23 plans, exact; exactly 3 distinct projects; revenue at least 40>
        """
        problem = self._found.problem
        more = Filters(
            Range.of(distinct),
            Range.of(runs),
            (include,) if isinstance(include, str) else tuple(include),
            (exclude,) if isinstance(exclude, str) else tuple(exclude),
            starts_with,
            tuple(map(Order.of, before)),
            {name: Range.of(span) for name, span in (values or {}).items()},
            {name: Range.of(span) for name, span in (spent or {}).items()},
            tuple(StartsBy(project, str(period)) for project, period in (starts_by or {}).items()),
            (
                *(part_named(problem, key, span, is_group=False) for key, span in (spent_in or {}).items()),
                *(part_named(problem, key, span, is_group=True) for key, span in (spent_on or {}).items()),
            ),
        )
        refuse_unknown_names(more, problem)
        return Result(self._found, self._filters & more, self._polish_seconds)

    def recommend(
        self,
        weights: Mapping[str, float] | None = None,
        *,
        targets: Mapping[str, float] | None = None,
        method: Method | None = None,
        confidence: float | None = None,
        time_limit: float | None = None,
    ) -> Plan:
        """The plan that Decide would recommend. Raises ProblemError if there is none to choose from.

        A criterion with no weight has the weight 1. `method` is "weights", "targets" or "topsis".
        Under new weights, an approximate front is first searched for a better plan, which then joins it.
        That takes up to `time_limit` seconds: by default, half the limit that `solve` had.

        With a `confidence` such as 0.8, it searches again, for 30 seconds by default, for the best plan that
        keeps its budgets with that chance. If it finds none, ProblemError gives the best chance found.

        >>> solve(problem).filter(distinct=3).recommend(weights={"revenue": 2})
        <Plan: x3 → x1 → x4; time 7, revenue 59, appreciation 65; spends cost 3 of 3>
        """
        workspace = self._workspace(weights, targets, method)
        if confidence is not None:
            return self._at_confidence(workspace, confidence, time_limit).plan
        return decide(self._polished(workspace, time_limit), workspace).recommended

    def odds(self, plan: Plan | None = None) -> dict[str, Any]:
        """The JSON's `odds` for a plan, by default the recommended one. All plans get the same draws.

        Raises ProblemError if the problem states no uncertainty, or if the plan breaks one of its rules.
        """
        problem = self._found.problem
        uncertainty_of(problem)
        if not isinstance(plan, Plan | None):
            raise ProblemError("odds needs a plan. Get one from recommend().")
        verdict = review(self._found, (plan or self.recommend()).named)
        if verdict.allowed is None:
            raise ProblemError(verdict.sentence)
        return odds_of([verdict.allowed])[0].to_dict()

    def plot(self) -> go.Figure:
        """The front as Explore draws it, with what the filters removed in grey: 3-D from three criteria up.

        >>> solve(problem).plot().data[0].type
        'scatter3d'
        """
        from tdmckp_core.analysis.exploring.view import view_front
        from tdmckp_core.charts.front import front_figure

        return front_figure(view_front(self._found, self._filters), *default_axes(self._found.problem))

    def report(
        self,
        path: str | PathLike[str],
        weights: Mapping[str, float] | None = None,
        *,
        targets: Mapping[str, float] | None = None,
        method: Method | None = None,
        confidence: float | None = None,
        template: str | PathLike[str] | None = None,
        time_limit: float | None = None,
        group_by: str | None = None,
        all_projects: bool = False,
    ) -> None:
        """Write the case for the plan that `recommend` gives, as .pptx, .html or .xlsx.

        `template` is a .pptx or .potx file whose master, fonts and colours the deck takes. `group_by` is a
        column, or "" for no groups. `all_projects` adds an appendix that lists every project.

        >>> solve(problem).report("board.pptx", weights={"revenue": 2})
        """
        from tdmckp_core.report import check_report_path, read_template, write_report

        check_report_path(path)
        read_template(template, path)  # To refuse either before the search.
        options = ReportOptions(group_by and column_named(self._found.problem, group_by), (), all_projects)
        workspace = replace(self._workspace(weights, targets, method), report=options)
        if confidence is None:
            self._polished(workspace, time_limit)
        else:
            workspace = self._at_confidence(workspace, confidence, time_limit).adopted(workspace)
        write_report(self._found, workspace, path, template)

    def _at_confidence(self, workspace: Workspace, confidence: float, time_limit: float | None) -> Confident:
        """Once for each set of preferences, too."""
        check_confidence(self._found.problem, confidence)
        search.check_time_limit(time_limit)
        for preferences, found in self._confident:
            if (preferences, found.confidence) == (workspace.preferences, confidence):
                return found
        seconds = search.DEFAULT_TIME_LIMIT if time_limit is None else time_limit
        ranked = decide(self._polished(workspace, seconds / 5), workspace).ranked
        found = confident_plan(ranked, self._filters, float(confidence), SearchControl(0.8 * seconds))
        if not found.is_reached:
            raise ProblemError(" ".join(outcome(found)))
        self._confident.append((workspace.preferences, found))
        return found

    def _polished(self, workspace: Workspace, time_limit: float | None) -> SearchResult:
        """Once for each set of preferences, so that `recommend` and `report` agree."""
        search.check_time_limit(time_limit)
        seconds = self._polish_seconds if time_limit is None else time_limit
        if seconds and workspace.preferences not in self._polished_for:
            seconds = POLISH_SECONDS if math.isinf(seconds) else seconds
            self._found = polished(self._found, decision_scale(workspace), seconds)
            self._left = narrowed(self._found, self._filters)
            self._polished_for.append(workspace.preferences)
        return self._found

    def _workspace(
        self, weights: Mapping[str, float] | None, targets: Mapping[str, float] | None, method: Method | None
    ) -> Workspace:
        asked = Preferences().asked(self._found.problem.criteria, method, weights or {}, targets or {})
        return Workspace(Draft(), self._filters, preferences=asked)

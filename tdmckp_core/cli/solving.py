"""What `tdmckp solve` and `tdmckp report` do. The solver is loaded once the input has been found good."""

from __future__ import annotations

import json
import signal
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from tdmckp_core.analysis.confidence.search import Confident, check_confidence, confident_plan
from tdmckp_core.analysis.confidence.sentences import outcome
from tdmckp_core.analysis.decision.baseline import gain_over_list
from tdmckp_core.analysis.decision.decision import decide
from tdmckp_core.analysis.decision.guarantee import (
    decision_scale,
    guarantee_for,
    search_and_polish,
    whole_scale,
)
from tdmckp_core.analysis.decision.sentences import size_note
from tdmckp_core.analysis.groups import column_named
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.cli.answers import Answer
from tdmckp_core.cli.terminal import note
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import count_of
from tdmckp_core.io.loading import Opened, open_file
from tdmckp_core.io.options import TableOptions
from tdmckp_core.model.plan_arrays import plans_named
from tdmckp_core.model.result import SearchResult
from tdmckp_core.model.status import gap_sentences, status_sentence
from tdmckp_core.parsing.numbers import read_number
from tdmckp_core.solver.compiling import is_compiled, warm_up
from tdmckp_core.solver.search import DEFAULT_TIME_LIMIT, Search
from tdmckp_core.workspace.preferences import Method, Preferences
from tdmckp_core.workspace.workspace import Workspace

_INFEASIBLE, _NO_PLAN_FOUND = 3, 4
_SHARE_FOR_CASES = 0.2
"""Of a report's time limit: for its searches with more or less money."""
_SHARE_BEFORE_CONFIDENCE = 0.3
"""Of the time limit, for the search at the most likely values."""


@dataclass(frozen=True)
class _Request:
    """The options that `solve` and `report` share."""

    file: Path
    as_json: bool
    states: bool
    time_limit: float
    method: Method | None
    weights: tuple[str, ...]
    targets: tuple[str, ...]
    confidence: float | None
    table: TableOptions
    group_by: str | None = None
    all_projects: bool = False

    @classmethod
    def of(cls, options: dict[str, Any]) -> _Request:
        table = TableOptions(**{field.name: options.pop(field.name) for field in fields(TableOptions)})
        confidence = None if (text := options.pop("confidence")) is None else _chance(text)
        if confidence is not None and options["states"]:
            raise ProblemError("States are at the most likely values. Leave out --states or --confidence.")
        if options["time_limit"] is None:
            options["time_limit"] = DEFAULT_TIME_LIMIT
        return cls(table=table, as_json=table.as_json, confidence=confidence, **options)

    @property
    def is_ranked(self) -> bool:
        return bool(self.method or self.weights or self.targets) or self.confidence is not None


def solve_file(options: dict[str, Any]) -> None:
    request = _Request.of(options)
    opened, result, confident = _solved(request)
    _print(request, opened, result, confident)
    _exit_unless_solved(result, confident)


def report_file(output: Path, template: Path | None, options: dict[str, Any]) -> None:
    from tdmckp_core.report import SECONDS_FOR_CASES, check_report_path, read_template, write_report

    request = _Request.of(options)
    check_report_path(output, source=request.file)
    read_template(template, output)  # To refuse it before the search.
    for_cases = min(SECONDS_FOR_CASES, request.time_limit * _SHARE_FOR_CASES)
    before_cases = replace(request, time_limit=request.time_limit - for_cases)
    opened, result, confident = _solved(before_cases, for_report=True)
    workspace = opened.workspace
    if confident is not None:
        note(*outcome(confident))
    seconds = request.time_limit if result.status == "exact" else for_cases
    write_report(result, confident.adopted(workspace) if confident else workspace, output, template, seconds)
    note(f"Wrote {output}.")
    if request.as_json:
        _print(request, opened, result, confident)
    _exit_unless_solved(result, confident)


def _solved(request: _Request, *, for_report: bool = False) -> tuple[Opened, SearchResult, Confident | None]:
    opened = open_file(request.file, request.table)
    workspace = replace(opened.workspace, preferences=_preferences(request, opened))
    if request.group_by is not None:
        by = request.group_by and column_named(opened.problem, request.group_by)
        workspace = replace(workspace, report=replace(workspace.report, group_by=by))
    if request.all_projects:
        workspace = replace(workspace, report=replace(workspace.report, all_projects=True))
    note(*opened.notes)
    limit = whole_limit = None if request.time_limit == float("inf") else request.time_limit
    if request.confidence is not None:
        check_confidence(opened.problem, request.confidence)
        limit = whole_limit and whole_limit * _SHARE_BEFORE_CONFIDENCE
    known = [plans_named(opened.problem, workspace.kept_plans)]
    anchor = workspace.choice.sequence if workspace.choice else ()
    search = Search(opened.problem, known=known, anchor=anchor, states=request.states)
    if search.answer_at_once(limit) is None:
        if not is_compiled(opened.problem):
            note("Compiling the solver. This happens once after installing, and takes about half a minute.")
        warm_up(opened.problem)

    # Ctrl+C ends the search, and the best plans so far are still given.
    cancel, started, confident = threading.Event(), time.monotonic(), None
    previous = signal.signal(signal.SIGINT, lambda *_: cancel.set())
    try:
        progress = _show_progress if sys.stderr.isatty() else None
        if (for_report or request.is_ranked) and workspace.preferences.method == "weights":
            listed_scale = partial(whole_scale, preferences=workspace.preferences)
            scale_of = decision_scale(workspace) if for_report else listed_scale
            result = search_and_polish(search, scale_of, limit, cancel, progress)
        else:
            result = search.run(limit, cancel, progress)
        if request.is_ranked and len(result) and result.status == "approximate" and not for_report:
            result = decide(result, _by_score_alone(workspace, result)).result  # With the ranked list's plan.
        if request.confidence is not None and len(result):
            asked = workspace if for_report else _by_score_alone(workspace, result)
            left = whole_limit and max(0.0, whole_limit - (time.monotonic() - started))
            ranked, control = decide(result, asked).ranked, SearchControl(left, cancel)
            confident = confident_plan(ranked, asked.filters, request.confidence, control)
    finally:
        signal.signal(signal.SIGINT, previous)
    if result.status != "exact" and confident is None:
        note(status_sentence(result), *gap_sentences(result))
    if result.stopped_by == "time limit" or (confident and confident.was_cut_short and not cancel.is_set()):
        note("A longer --time-limit may find more.")
    note(*result.notes)
    return replace(opened, workspace=workspace), result, confident


def _by_score_alone(workspace: Workspace, result: SearchResult) -> Workspace:
    """As `solve` ranks: with no filter, nothing set aside, and 1 for each weight that is not given."""
    weights = {criterion.name: 1.0 for criterion in result.problem.criteria} | workspace.preferences.weights
    preferences = replace(workspace.preferences, weights=weights, allow_near_empty=True)
    return Workspace(workspace.draft, preferences=preferences)


def _chance(text: str) -> float:
    """80%, 0.8 or 80. Its range is checked with the problem."""
    with suppress(ProblemError):
        if (number := read_number(text)) is not None:
            return float(number / 100 if 50 <= number < 100 and "%" not in text else number)
    raise ProblemError(f'--confidence "{text}" is not a chance. Write it as --confidence 80%.')


def _preferences(request: _Request, opened: Opened) -> Preferences:
    """The workspace's, changed by the options."""
    criteria = opened.problem.criteria
    saved = opened.workspace.preferences.only_for(criterion.name for criterion in criteria)
    if not request.is_ranked:
        return saved
    weights = _named_numbers("--weight", request.weights)
    targets = _named_numbers("--target", request.targets)
    return saved.asked(criteria, request.method, weights, targets)


def _named_numbers(option: str, pairs: tuple[str, ...]) -> dict[str, float]:
    numbers: dict[str, float] = {}
    for pair in pairs:
        name, _, text = (part.strip() for part in pair.rpartition("="))
        try:
            number = read_number(text)
        except ProblemError as error:
            raise ProblemError(f"{option} {pair}: {error}") from None
        if not name or number is None:
            raise ProblemError(f'{option} "{pair}" is not a name and a number. Write it as {option} npv=2.')
        if name.casefold() in map(str.casefold, numbers):
            raise ProblemError(f'{option} is given twice for "{name}". Give it once.')
        numbers[name] = float(number)
    return numbers


def _print(request: _Request, opened: Opened, result: SearchResult, confident: Confident | None) -> None:
    workspace = opened.workspace
    if confident is not None:
        answer = Answer.at_confidence(result, confident)
    elif request.is_ranked and len(result):
        answer = Answer.ranked(result, workspace.preferences)
        _note_on_ranking(workspace, result)
    else:
        answer = Answer(result)
        if result.problem.uncertainty and len(result):
            note("These are the most likely values. --rank weights adds the odds of the best plan.")
    if request.as_json and request.is_ranked and len(result):
        usual = gain_over_list(decide(result, _by_score_alone(workspace, result)))
        entry: dict[str, object] = {
            "sequence": usual.plan.sequence,
            "values": usual.plan.values,
            "ranked_by": usual.basis,
        }
        entry |= {"starts": usual.plan.starts} if result.problem.periods else {}
        answer = replace(answer, keys=answer.keys | {"ranked_list": entry | {"broken": usual.plan.broken}})
    click.echo(json.dumps(answer.to_dict(opened.notes)) if request.as_json else answer.to_text())


def _note_on_ranking(workspace: Workspace, result: SearchResult) -> None:
    unfiltered = Workspace(workspace.draft, preferences=workspace.preferences)
    if remark := size_note(decide(result, unfiltered)):
        note(f"This list is ranked by score alone. On the dashboard and in reports: {remark}")
    if result.status == "approximate":
        scale, values = whole_scale(result, workspace.preferences), result.plans.values
        if proven := guarantee_for(result, scale, values[scale.rank(values).order[0]]):
            note(f"Of the first plan: {proven.sentence}")


def _exit_unless_solved(result: SearchResult, confident: Confident | None) -> None:
    if not len(result) or (confident and not confident.is_reached):
        sys.exit(_INFEASIBLE if result.status == "infeasible" else _NO_PLAN_FOUND)


def _show_progress(result: SearchResult) -> None:
    note(f"Searching: {count_of(len(result), 'plan')} so far. Ctrl+C stops and keeps them.")

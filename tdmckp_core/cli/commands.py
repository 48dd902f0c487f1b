"""The `tdmckp` command. Heavy libraries are imported only once the input has been found good."""

from __future__ import annotations

import io
import json
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from tdmckp_core.analysis.confidence.search import Confident, check_confidence, confident_plan
from tdmckp_core.analysis.confidence.sentences import outcome
from tdmckp_core.analysis.decision.advice import advise
from tdmckp_core.analysis.decision.guarantee import (
    advised_scale,
    gap_sentence,
    proven_gap,
    search_and_polish,
    whole_scale,
)
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.cli.answers import Answer
from tdmckp_core.cli.printing import IN_PLAIN_SIGNS, printable
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import count_of
from tdmckp_core.io.loading import Opened, open_file
from tdmckp_core.io.options import TableOptions
from tdmckp_core.model.result import SearchResult
from tdmckp_core.model.status import gap_sentences, status_sentence
from tdmckp_core.parsing.numbers import read_number
from tdmckp_core.solver.compiling import is_compiled, warm_up
from tdmckp_core.solver.search import DEFAULT_TIME_LIMIT, Search
from tdmckp_core.workspace.preferences import Method, Preferences
from tdmckp_core.workspace.workspace import Workspace

_BAD_INPUT, _INFEASIBLE, _NO_PLAN_FOUND = 2, 3, 4
_MISTAKES_SHOWN = 20
_SHARE_FOR_CASES = 0.2
"""Of a report's time limit: for its searches with more or less money."""
_SHARE_BEFORE_CONFIDENCE = 0.3
"""Of the time limit, for the search at the most likely values."""

_OPTIONS = [
    click.argument("file", type=click.Path(path_type=Path)),
    click.option("--json", "as_json", is_flag=True, help="Print the result as JSON."),
    click.option("--states", is_flag=True, help="Also find the best plans for each amount spent."),
    click.option(
        "--time-limit",
        type=click.FloatRange(min=0),
        default=DEFAULT_TIME_LIMIT,
        metavar="SECONDS",
        help="Stop searching after this long; inf runs until exact.  [default: 30]",
    ),
    click.option(
        "--budget", "budgets", multiple=True, metavar="[COLUMN=]LIMIT", help="A budget; of cost if unnamed."
    ),
    click.option(
        "--per-period",
        multiple=True,
        metavar="[COLUMN=]LIMIT[/LIMIT...]",
        help="A budget for each year: 8M, or 8M/8M/6M.",
    ),
    click.option("--periods", metavar="N|FIRST-LAST", help="The budget years: 5, or 2027-2031."),
    click.option("--carry-over", is_flag=True, help="What a year leaves unspent adds to the next."),
    click.option("--maximize", multiple=True, metavar="COLUMN", help="A criterion of which more is better."),
    click.option("--minimize", multiple=True, metavar="COLUMN", help="A criterion of which less is better."),
    click.option(
        "--rank", "method", type=click.Choice(["weights", "targets", "topsis"]), help="Best plan first."
    ),
    click.option(
        "--weight", "weights", multiple=True, metavar="NAME=W", help="A criterion's weight; 1 if left out."
    ),
    click.option("--target", "targets", multiple=True, metavar="NAME=VALUE", help="A wished-for value."),
    click.option(
        "--confidence",
        metavar="CHANCE",
        help="The best plan that keeps its budgets with this chance: 80%.",
    ),
    click.option(
        "--decimal", type=click.Choice(["point", "comma"]), help="A table's decimal mark, if in doubt."
    ),
    click.option("--sheet", metavar="NAME", help="The sheet of a workbook that holds the table."),
    click.option(
        "--column", "columns", multiple=True, metavar="HEADER=ROLE", help="Say what a table's column is."
    ),
    click.option(
        "--discount-rate", metavar="RATE", help="Make the criterion npv from a table's yearly cash flows."
    ),
    click.option(
        "--skip-bad-rows", is_flag=True, help="Leave out, and name, a table's rows that have a mistake."
    ),
    click.option(
        "--keep-row",
        "keep_rows",
        multiple=True,
        type=int,
        metavar="N",
        help="A row that is a project after all.",
    ),
]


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

    @classmethod
    def of(cls, options: dict[str, Any]) -> _Request:
        table = TableOptions(**{field.name: options.pop(field.name) for field in fields(TableOptions)})
        confidence = None if (text := options.pop("confidence")) is None else _chance(text)
        if confidence is not None and options["states"]:
            raise ProblemError("States are at the most likely values. Leave out --states or --confidence.")
        return cls(table=table, as_json=table.as_json, confidence=confidence, **options)

    @property
    def is_ranked(self) -> bool:
        return bool(self.method or self.weights or self.targets) or self.confidence is not None


def _with_solve_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


@click.group(invoke_without_command=True, context_settings={"help_option_names": ["-h", "--help"]})
@click.option("--port", type=click.IntRange(1, 65535), metavar="N", help="The dashboard's port on 127.0.0.1.")
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
@click.version_option(package_name="tdmckp")
@click.pass_context
def _tdmckp(context: click.Context, port: int | None, no_browser: bool) -> None:
    """Capital budgeting with several goals. With no command, opens the dashboard."""
    if context.invoked_subcommand is None:
        from tdmckp_core.cli.launcher import launch

        launch(port, open_browser=not no_browser)


@_tdmckp.command("solve")
@_with_solve_options
def _solve(**options: Any) -> None:
    """Print the efficient plans of FILE: a problem file, a workspace or a table."""
    request = _Request.of(options)
    workspace, result, confident = _solved(request)
    _print(request, workspace, result, confident)
    _exit_unless_solved(result, confident)


@_tdmckp.command("report")
@click.option(
    "-o", "--output", required=True, type=click.Path(path_type=Path), help="A .html, .pptx or .xlsx file."
)
@click.option(
    "--template", type=click.Path(path_type=Path), help="A .pptx or .potx file for the deck's look."
)
@_with_solve_options
def _report(output: Path, template: Path | None, **options: Any) -> None:
    """Solve FILE and write a report for managers."""
    from tdmckp_core.report import SECONDS_FOR_CASES, check_report_path, read_template, write_report

    request = _Request.of(options)
    check_report_path(output, source=request.file)
    read_template(template, output)  # To refuse it before the search.
    for_cases = min(SECONDS_FOR_CASES, request.time_limit * _SHARE_FOR_CASES)
    before_cases = replace(request, time_limit=request.time_limit - for_cases)
    workspace, result, confident = _solved(before_cases, for_report=True)
    if confident is not None:
        _note(*outcome(confident))
    seconds = request.time_limit if result.status == "exact" else for_cases
    write_report(result, confident.adopted(workspace) if confident else workspace, output, template, seconds)
    _note(f"Wrote {output}.")
    if request.as_json:
        _print(request, workspace, result, confident)
    _exit_unless_solved(result, confident)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=IN_PLAIN_SIGNS)
    try:
        _tdmckp(prog_name="tdmckp")
    except ProblemError as error:
        for mistake in error.mistakes[:_MISTAKES_SHOWN]:
            _note(str(mistake))
        if len(error.mistakes) > _MISTAKES_SHOWN:
            _note(f"... and {count_of(len(error.mistakes) - _MISTAKES_SHOWN, 'more mistake')}.")
        sys.exit(_BAD_INPUT)


def _solved(
    request: _Request, *, for_report: bool = False
) -> tuple[Workspace, SearchResult, Confident | None]:
    opened = open_file(request.file, request.table)
    workspace = replace(opened.workspace, preferences=_preferences(request, opened))
    _note(*opened.notes)
    limit = whole_limit = None if request.time_limit == float("inf") else request.time_limit
    if request.confidence is not None:
        check_confidence(opened.problem, request.confidence)
        limit = whole_limit and whole_limit * _SHARE_BEFORE_CONFIDENCE
    search = Search(opened.problem, states=request.states)
    if search.answer_at_once(limit) is None:
        if not is_compiled(opened.problem):
            _note("Compiling the solver. This happens once after installing, and takes about 20 seconds.")
        warm_up(opened.problem)

    # Ctrl+C ends the search, and the best plans so far are still given.
    cancel, started, confident = threading.Event(), time.monotonic(), None
    previous = signal.signal(signal.SIGINT, lambda *_: cancel.set())
    try:
        progress = _show_progress if sys.stderr.isatty() else None
        if (for_report or request.is_ranked) and workspace.preferences.method == "weights":
            listed_scale = partial(whole_scale, preferences=workspace.preferences)
            scale_of = advised_scale(workspace) if for_report else listed_scale
            result = search_and_polish(search, scale_of, limit, cancel, progress)
        else:
            result = search.run(limit, cancel, progress)
        if request.confidence is not None and len(result):
            asked = workspace if for_report else _by_score_alone(workspace, result)
            left = whole_limit and max(0.0, whole_limit - (time.monotonic() - started))
            ranked, control = advise(result, asked).ranked, SearchControl(left, cancel)
            confident = confident_plan(ranked, asked.filters, request.confidence, control)
    finally:
        signal.signal(signal.SIGINT, previous)
    if result.status != "exact" and confident is None:
        _note(status_sentence(result), *gap_sentences(result))
    if result.stopped_by == "time limit" or (confident and confident.was_cut_short and not cancel.is_set()):
        _note("A longer --time-limit may find more.")
    _note(*result.notes)
    return workspace, result, confident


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
    weights, targets = (
        _named_numbers("--weight", request.weights),
        _named_numbers("--target", request.targets),
    )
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


def _print(
    request: _Request, workspace: Workspace, result: SearchResult, confident: Confident | None
) -> None:
    if confident is not None:
        answer = Answer.at_confidence(result, confident)
    elif request.is_ranked and len(result):
        answer = Answer.ranked(result, workspace.preferences)
        _note_on_ranking(workspace, result)
    else:
        answer = Answer(result)
        if result.problem.uncertainty and len(result):
            _note("These are the most likely values. --rank weights adds the odds of the best plan.")
    click.echo(json.dumps(answer.to_dict()) if request.as_json else answer.to_text())


def _note_on_ranking(workspace: Workspace, result: SearchResult) -> None:
    unfiltered = Workspace(workspace.draft, preferences=workspace.preferences)
    if note := advise(result, unfiltered).size_note:
        _note(f"This list is ranked by score alone. On the dashboard and in reports: {note}")
    if result.status == "approximate":
        scale, values = whole_scale(result, workspace.preferences), result.plans.values
        if sentence := gap_sentence(proven_gap(result, scale, values[scale.rank(values).order[0]])):
            _note(f"Of the first plan: {sentence}")


def _exit_unless_solved(result: SearchResult, confident: Confident | None) -> None:
    if not len(result) or (confident and not confident.is_reached):
        sys.exit(_INFEASIBLE if result.status == "infeasible" else _NO_PLAN_FOUND)


def _show_progress(result: SearchResult) -> None:
    _note(f"Searching: {count_of(len(result), 'plan')} so far. Ctrl+C stops and keeps them.")


def _note(*sentences: str) -> None:
    for sentence in sentences:
        click.echo(printable(sentence), err=True)

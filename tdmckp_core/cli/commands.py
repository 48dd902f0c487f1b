"""The `tdmckp` command. Heavy libraries are imported only once the input has been found good."""

from __future__ import annotations

import io
import json
import signal
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import partial
from pathlib import Path
from typing import Any

import click
import numpy as np

from tdmckp_core.analysis.decision.advice import advise
from tdmckp_core.analysis.decision.guarantee import (
    advised_scale,
    gap_sentence,
    proven_gap,
    scale_and_bound,
    search_and_polish,
    whole_scale,
)
from tdmckp_core.analysis.decision.ranking import rank
from tdmckp_core.cli.printing import IN_PLAIN_SIGNS, printable, result_text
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
    table: TableOptions

    @classmethod
    def of(cls, options: dict[str, Any]) -> _Request:
        table = TableOptions(**{field.name: options.pop(field.name) for field in fields(TableOptions)})
        return cls(table=table, as_json=table.as_json, **options)

    @property
    def is_ranked(self) -> bool:
        return bool(self.method or self.weights or self.targets)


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
    workspace, result = _solved(request)
    _print(request, workspace, result)
    _exit_unless_solved(result)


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
    from tdmckp_core.report import check_report_path, read_template, write_report

    request = _Request.of(options)
    check_report_path(output, source=request.file)
    read_template(template, output)  # To refuse it before the search.
    workspace, result = _solved(request, for_report=True)
    write_report(result, workspace, output, template)
    _note(f"Wrote {output}.")
    if request.as_json:
        _print(request, workspace, result)
    _exit_unless_solved(result)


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


def _solved(request: _Request, *, for_report: bool = False) -> tuple[Workspace, SearchResult]:
    opened = open_file(request.file, request.table)
    workspace = replace(opened.workspace, preferences=_preferences(request, opened))
    _note(*opened.notes)
    limit = None if request.time_limit == float("inf") else request.time_limit
    search = Search(opened.problem, states=request.states)
    if search.answer_at_once(limit) is None:
        if not is_compiled():
            _note("Compiling the solver. This happens once after installing, and takes about 20 seconds.")
        warm_up()

    # Ctrl+C ends the search, and the best plans so far are still given.
    cancel = threading.Event()
    previous = signal.signal(signal.SIGINT, lambda *_: cancel.set())
    try:
        progress = _show_progress if sys.stderr.isatty() else None
        if (for_report or request.is_ranked) and workspace.preferences.method == "weights":
            listed_scale = partial(whole_scale, preferences=workspace.preferences)
            scale_of = advised_scale(workspace) if for_report else listed_scale
            result = search_and_polish(search, scale_of, limit, cancel, progress)
        else:
            result = search.run(limit, cancel, progress)
    finally:
        signal.signal(signal.SIGINT, previous)
    if result.status != "exact":
        _note(status_sentence(result), *gap_sentences(result))
    if result.stopped_by == "time limit":
        _note("A longer --time-limit may find more.")
    _note(*result.notes)
    return workspace, result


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


def _print(request: _Request, workspace: Workspace, result: SearchResult) -> None:
    order, scores = np.arange(len(result)), None
    if request.is_ranked and len(result):
        ranking = rank(result.problem.criteria, result.plans.values, workspace.preferences)
        order, scores = ranking.order, ranking.scores.tolist()
        unfiltered = Workspace(workspace.draft, preferences=workspace.preferences)
        if note := advise(result, unfiltered).size_note:
            _note(f"This list is ranked by score alone. On the dashboard and in reports: {note}")
        if result.status == "approximate":
            gap = proven_gap(
                result, whole_scale(result, workspace.preferences), result.plans.values[order[0]]
            )
            if sentence := gap_sentence(gap):
                _note(f"Of the first plan: {sentence}")
    if not request.as_json:
        click.echo(result_text(result, order, scores))
        return
    answer = result.to_dict()
    if scores is not None:
        answer["plans"] = [answer["plans"][row] | {"score": scores[row]} for row in order.tolist()]
        answer |= scale_and_bound(result, workspace.preferences)
    click.echo(json.dumps(answer))


def _exit_unless_solved(result: SearchResult) -> None:
    if not len(result):
        sys.exit(_INFEASIBLE if result.status == "infeasible" else _NO_PLAN_FOUND)


def _show_progress(result: SearchResult) -> None:
    _note(f"Searching: {count_of(len(result), 'plan')} so far. Ctrl+C stops and keeps them.")


def _note(*sentences: str) -> None:
    for sentence in sentences:
        click.echo(printable(sentence), err=True)

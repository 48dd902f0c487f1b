"""The `tdmckp` command and its options. Each command imports only what it needs, so as to start soon."""

from __future__ import annotations

import io
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from tdmckp_core.cli.terminal import note
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import count_of

_BAD_INPUT = 2
_MISTAKES_SHOWN = 20

_OPTIONS = [
    click.argument("file", type=click.Path(path_type=Path)),
    click.option("--json", "as_json", is_flag=True, help="Print the result as JSON."),
    click.option("--states", is_flag=True, help="Also find the best plans for each amount spent."),
    click.option(
        "--time-limit",
        type=click.FloatRange(min=0),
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
    click.option("--fund", "funds", multiple=True, metavar="NAME=LIMIT", help="A fund that pays the cost."),
    click.option(
        "--fund-per-period",
        multiple=True,
        metavar="NAME=LIMIT[/LIMIT...]",
        help="A fund's amount for each year.",
    ),
    click.option(
        "--fund-where", multiple=True, metavar="NAME=FORMULA", help="The projects that a fund may pay for."
    ),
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
    click.option("--sheet", metavar="NAME|all", help="The sheet with the table, or all that are alike."),
    click.option(
        "--rows", multiple=True, metavar="FORMULA|all|visible", help="The rows of a table that count."
    ),
    click.option(
        "--combine/--no-combine",
        default=None,
        help="Rows that share a name are one project, or each its own.",
    ),
    click.option(
        "--points", multiple=True, metavar="COLUMN=WORD:N/...", help="What a column's words are worth."
    ),
    click.option(
        "--delay-cost", metavar="RATE", help="The share of the benefits lost in each period of delay."
    ),
    click.option(
        "--adopted",
        metavar="dates|COLUMN",
        help="The plan that stands today. Limits can then be shares: 92%.",
    ),
    click.option(
        "--keep", multiple=True, metavar="FORMULA", help="The adopted projects that may not change."
    ),
    click.option(
        "--fewest-changes",
        multiple=True,
        type=click.Choice(["money", "projects"]),
        help="Add the criterion money moved, or projects changed.",
    ),
    click.option("--ranked-by", metavar="COLUMN", help="The official ranks, for the ranked list."),
    click.option("--correlation", metavar="R", help="Between projects' uncertain numbers.  [default: 0.3]"),
    click.option(
        "--answer",
        "answers",
        multiple=True,
        metavar="KEY=VALUE",
        help="As a question about a table offers it.",
    ),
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
    from tdmckp_core.cli.solving import solve_file

    solve_file(options)


@_tdmckp.command("report")
@click.option(
    "-o", "--output", required=True, type=click.Path(path_type=Path), help="A .html, .pptx or .xlsx file."
)
@click.option(
    "--template", type=click.Path(path_type=Path), help="A .pptx or .potx file for the deck's look."
)
@click.option("--group-by", metavar="COLUMN", help="The column by which the projects are grouped.")
@click.option("--all-projects", is_flag=True, help="Add an appendix that lists every project.")
@_with_solve_options
def _report(output: Path, template: Path | None, **options: Any) -> None:
    """Solve FILE and write a report for managers."""
    from tdmckp_core.cli.solving import report_file

    report_file(output, template, options)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write a file or a pipe in a code page that lacks → and −.
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        _tdmckp(prog_name="tdmckp")
    except ProblemError as error:
        for mistake in error.mistakes[:_MISTAKES_SHOWN]:
            note(*re.split("\n(?=  )", str(mistake)))  # A question has a line for each answer.
        if len(error.mistakes) > _MISTAKES_SHOWN:
            note(f"... and {count_of(len(error.mistakes) - _MISTAKES_SHOWN, 'more mistake')}.")
        sys.exit(_BAD_INPUT)

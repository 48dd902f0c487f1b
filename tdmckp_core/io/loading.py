"""Any file that the command line or the API is given, as a valid problem."""

from __future__ import annotations

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path

from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.draft.warnings import misleading_numbers
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.io.options import (
    TableOptions,
    overridden,
    with_keep_checked,
    with_shares,
    with_stated_scales,
)
from tdmckp_core.io.sources import ProblemFile, Source, Spreadsheet, read_source
from tdmckp_core.io.table_options import given_answers, import_with_options, refuse_questions
from tdmckp_core.io.tables.imported import Imported
from tdmckp_core.io.tables.questions import Inquiry
from tdmckp_core.model.problem import Problem
from tdmckp_core.parsing.limits import read_bytes
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace.workspace import Workspace


@dataclass(frozen=True)
class Opened:
    workspace: Workspace
    problem: Problem
    notes: tuple[str, ...] = ()


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes many objects and frees few. Searching them for cycles takes a quarter of its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_collector_paused()
def load_problem(path: str | PathLike[str]) -> Problem:
    """Read a problem file, a saved workspace, or a model that was sent out to Excel.

    Raises ProblemError with the place, cause and remedy of every mistake.

    >>> load_problem("paper.json")
    <Problem: 4 projects; min time, max revenue, max appreciation; a budget on cost>
    """
    source = read_source(read_bytes(Path(path)))
    if isinstance(source, ProblemFile):
        return parse_problem(source.source)
    return _open(source, TableOptions(), Path(path).stem).problem


@_collector_paused()
def open_file(path: str | PathLike[str], table: TableOptions) -> Opened:
    source = read_source(read_bytes(Path(path)), table.sheet, wanted=table.senses)
    opened = _open(source, table, Path(path).stem)
    notes = (*opened.notes, *misleading_numbers(opened.workspace.draft))
    return replace(opened, notes=tuple(dict.fromkeys(notes)))


def _open(source: Source, options: TableOptions, name: str) -> Opened:
    if isinstance(source, Spreadsheet):
        return _open_table(source, options, name)
    if options.for_tables:
        cause = "It is for tables, and this file holds a whole model."
        raise ProblemError(*(Mistake(cause, "Leave it out.", where=option) for option in options.for_tables))
    checked = partial(with_keep_checked, options=options)
    if isinstance(source, Imported):
        imported = replace(source, draft=overridden(source.draft, options, {}, is_table=False)[0])
        return Opened(Workspace(imported.draft), checked(imported.to_problem, imported.draft), imported.notes)
    if isinstance(source, Workspace):
        draft, _ = overridden(source.draft, options, {}, is_table=False)
        return Opened(replace(source, draft=draft), checked(draft.to_problem, draft))
    problem = None if options.changes_model else parse_problem(source.source)
    draft, _ = overridden(draft_from_source(source.source), options, {}, is_table=False)
    return Opened(Workspace(draft), problem or checked(draft.to_problem, draft), source.notes)


def _open_table(source: Spreadsheet, options: TableOptions, name: str) -> Opened:
    imported, named = import_with_options(source, options, name)
    missing = []
    if not (options.budgets or options.per_period or options.fund_names):
        remedy = "Add --budget LIMIT, or --per-period LIMIT for a budget in each year."
        missing.append(Mistake("A table does not say what the budget is.", remedy))
    draft, converted = overridden(imported.draft, named, imported.units, is_table=True)
    draft = with_shares(Imported.with_shares_as_amounts, replace(imported, draft=draft), options).draft
    inquiry = Inquiry(given_answers(options))
    draft = with_stated_scales(draft, inquiry)
    refuse_questions(inquiry.questions)
    imported = replace(imported, draft=draft, guesses=(*imported.guesses, *inquiry.notes))
    if not imported.draft.criteria:
        remedy = (
            "Add --maximize COLUMN or --minimize COLUMN; or, for yearly cash flows, --discount-rate RATE."
        )
        if imported.starts:
            remedy += (
                " To change the plan that the sheet's dates give as little as can be, add --adopted dates."
            )
        raise ProblemError(*missing, Mistake("No column looks like a criterion.", remedy))
    if options.skip_bad_rows:
        imported = imported.without_bad_rows()
    try:
        problem = with_keep_checked(imported.to_problem, imported.draft, options)
    except ProblemError as error:
        missing += _with_options(error.mistakes, imported, options)
    if missing:
        raise ProblemError(*missing)
    notes = (*imported.notes, *converted, *inquiry.notes, *imported.left_out)
    return Opened(imported.to_workspace(), problem, notes)


def _with_options(mistakes: Sequence[Mistake], imported: Imported, options: TableOptions) -> list[Mistake]:
    """Each with the option that would settle it."""
    found = list(mistakes)
    rows = {mistake.row for mistake in mistakes}
    if None not in rows and len(rows) < len(imported.places) and not options.skip_bad_rows:
        found[0] = replace(found[0], remedy=f"{found[0].remedy} To leave out such rows, add --skip-bad-rows.")
    return found

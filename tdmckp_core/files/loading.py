"""Any file that the command line or the API is given, as a valid problem."""

from __future__ import annotations

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from tdmckp_core.draft import Draft
from tdmckp_core.files.encoding import decode
from tdmckp_core.files.json_text import parse_json
from tdmckp_core.files.limits import read_bytes
from tdmckp_core.files.numbers import DecimalMark
from tdmckp_core.files.workspace_file import KEY, workspace_from_json
from tdmckp_core.problem import Problem
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace import Workspace


@dataclass(frozen=True)
class TableOptions:
    budgets: tuple[str, ...] = ()
    maximize: tuple[str, ...] = ()
    minimize: tuple[str, ...] = ()
    decimal_mark: DecimalMark | None = None
    sheet: str | None = None


@dataclass(frozen=True)
class Opened:
    workspace: Workspace
    problem: Problem
    notes: tuple[str, ...] = ()


def load_problem(path: str | PathLike[str]) -> Problem:
    return open_file(path, TableOptions()).problem


def open_file(path: str | PathLike[str], table: TableOptions) -> Opened:
    content = parse_json(decode(read_bytes(Path(path))).text)
    if KEY in content:
        workspace = workspace_from_json(content)
        return Opened(workspace, workspace.draft.to_problem())
    problem = parse_problem(content)
    return Opened(Workspace(Draft.from_source(content)), problem)

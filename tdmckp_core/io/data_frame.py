"""A problem from a pandas table of projects."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from tdmckp_core.draft.cell_text import split_names, yes_or_no
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.names import fold
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rules import RULE_COLUMNS
from tdmckp_core.validation import parse_problem

if TYPE_CHECKING:
    import pandas as pd


def make_problem(frame: pd.DataFrame, **keys: Any) -> Problem:
    """A problem from a table with a row for each project, and any other key of a problem file.

    Names come from the column `name`, or else from the index. A missing value is a blank cell. Raises
    ProblemError with the place, cause and remedy of every mistake.

    >>> frame = pd.DataFrame({"name": ["Roof", "Line"], "cost": [1, 2], "npv": [3, 5]})
    >>> make_problem(frame, budgets={"cost": 2}, criteria=[{"name": "npv", "sense": "max"}])
    <Problem: 2 projects; max npv; a budget on cost>
    """
    import pandas as pd

    if not isinstance(frame, pd.DataFrame) or "projects" in keys:
        raise ProblemError("make_problem takes its projects as a pandas DataFrame, with one row for each.")
    if frame.columns.has_duplicates:
        doubled = str(frame.columns[frame.columns.duplicated()][0])
        raise ProblemError(Mistake("Two columns have this name.", "Rename or remove one.", column=doubled))
    # By column, as a row would turn whole numbers into floats, and a float32's 0.1 into 0.10000000149.
    columns = {str(header): list(map(_plain, cells.array)) for header, cells in frame.items()}
    if "name" not in map(fold, columns) and not isinstance(frame.index, pd.RangeIndex):
        columns = {"name": list(map(_plain, frame.index)), **columns}
    known = {fold(str(name)) for key, names in columns.items() if fold(key) == "name" for name in names}
    rows = zip(*columns.values(), strict=True)
    projects = [
        {key: _cell(key, cell, known) for key, cell in zip(columns, row, strict=True)} for row in rows
    ]
    return parse_problem({**_plain(keys), "projects": projects})


def _cell(column: str, value: Any, known: set[str]) -> Any:
    """Rules may be text, as in a spreadsheet: "yes", or "Survey; Permit"."""
    rule = RULE_COLUMNS.get(fold(column)) if isinstance(value, str) else None
    kind = rule.kind if rule else None
    return split_names(value, known) if kind == "projects" else yes_or_no(value) if kind == "flag" else value


def _plain(value: Any) -> Any:
    """As JSON would hold it."""
    import pandas as pd

    if isinstance(value, Mapping | pd.Series):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | set | range | np.ndarray | pd.Index):
        return list(map(_plain, value))
    if isinstance(value, float | np.floating):
        number = float(str(value))
        if math.isnan(number):
            return None
        return int(number) if number.is_integer() and abs(number) < 1e15 else number
    if value is pd.NA or value is pd.NaT:
        return None
    return value.item() if isinstance(value, np.generic) else value

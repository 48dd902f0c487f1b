"""The sizes past which a file is refused, checked before the work that they would cause."""

from __future__ import annotations

from pathlib import Path

from tdmckp_core.errors import Mistake, ProblemError

MAX_BYTES = 20 * 2**20
MAX_UNPACKED_BYTES = 200 * 2**20
MAX_PROJECTS = 10_000
MAX_COLUMNS = 200
MAX_CRITERIA = 12
MAX_BUDGETS = 30
MAX_FUNDS = 100
MAX_FILLED_ROWS = MAX_PROJECTS + 200
"""Leaves room for titles, totals and notes."""


def read_bytes(path: Path) -> bytes:
    """Enough of the file for `check_size` to judge it."""
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise ProblemError(Mistake(f'There is no file "{path}".', "Check its name and folder.")) from None
    except (OSError, ValueError) as error:
        cause = "it is a folder" if path.is_dir() else getattr(error, "strerror", None) or error
        remedy = "Name a file that you may read, and close it if another program holds it."
        raise ProblemError(Mistake(f'"{path}" cannot be read: {cause}.', remedy)) from None


def check_size(data: bytes) -> None:
    if len(data) > MAX_BYTES:
        remedy = "Save the project table alone in a new file."
        raise ProblemError(Mistake("The file is larger than the limit of 20 MB.", remedy))


def too_many_projects(where: str | None = None) -> ProblemError:
    cause = f"The table has more rows than the limit of {MAX_PROJECTS:,} projects."
    return ProblemError(Mistake(cause, "Leave some out, or split the table.", where=where))


def too_many_columns(where: str | None = None) -> ProblemError:
    cause = f"The table has more than the limit of {MAX_COLUMNS} columns."
    return ProblemError(Mistake(cause, "Remove the columns that the model does not use.", where=where))

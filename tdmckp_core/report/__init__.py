"""A result as a file to send. Each format's library is imported only when that format is asked for."""

from __future__ import annotations

import os
import secrets
import shutil
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.parsing.limits import MAX_BYTES

if TYPE_CHECKING:
    from tdmckp_core.model.result import SearchResult
    from tdmckp_core.report.content.parts import Report
    from tdmckp_core.workspace.workspace import Workspace

FilePath = str | os.PathLike[str]

SECONDS_FOR_CASES = 6.0
"""The most that a report spends on searches with more or less money."""

_WRITERS = {".html": "html.page", ".htm": "html.page", ".pptx": "pptx.deck", ".xlsx": "xlsx.workbook"}
_CLOSE_IT = "Close the file if it is open, or choose another place."


def write_report(
    result: SearchResult,
    workspace: Workspace,
    path: FilePath,
    template: FilePath | None = None,
    seconds: float = SECONDS_FOR_CASES,
) -> None:
    """The suffix picks the format. With no plan, the report says why. A failure leaves an old file whole."""
    from tdmckp_core.report.content.composing import completed, compose, other_budgets

    check_report_path(path)
    master, report = read_template(template, path), compose(result, workspace)
    if master is None and workspace.template and Path(path).suffix.lower() == ".pptx":
        master = workspace.template.data
    data = report_bytes(completed(report, other_budgets(report, seconds=seconds)), Path(path).suffix, master)
    target = Path(path).resolve()
    partial = _beside(target)
    try:
        try:
            partial.write_bytes(data)
            if target.exists():
                shutil.copymode(target, partial)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise _refusal(path, error) from None


def report_bytes(report: Report, suffix: str, template: bytes | None = None) -> bytes:
    """Only a deck takes a template."""
    writer = import_module(f"{__name__}.{_WRITERS[suffix.lower()]}")
    data: bytes = writer.render(report) if template is None else writer.render(report, template)
    return data


def read_template(template: FilePath | None, output: FilePath) -> bytes | None:
    """Raises ProblemError unless the file can carry the report that is to go to `output`."""
    if template is None:
        return None
    from tdmckp_core.report.pptx.template import open_template

    if Path(output).suffix.lower() != ".pptx":
        cause = "A template has no effect on a report that is not a deck."
        raise ProblemError(Mistake(cause, "End the report's name with .pptx, or leave the template out."))
    try:
        with Path(template).open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        cause = f'The template "{template}" cannot be read: {(error.strerror or str(error)).lower()}.'
        raise ProblemError(Mistake(cause, "Give the path of a .pptx or .potx file.")) from None
    if Path(output).exists() and Path(output).samefile(template):
        raise _refusal(output, "that is the template", "Choose another name.")
    open_template(data)
    return data


def check_report_path(path: FilePath, source: FilePath | None = None) -> None:
    """Raise ProblemError unless a report can go to `path`. `source` is an input that it must not replace."""
    if Path(path).suffix.lower() not in _WRITERS:
        raise _refusal(path, "its ending names no format", "End the name with .html, .pptx or .xlsx.")
    try:
        target = Path(path).resolve()
        if not target.parent.is_dir():
            raise _refusal(path, "there is no such folder", "Create the folder, or choose another.")
        if target.exists():
            if not target.is_file():
                raise _refusal(path, "that is a folder or a device", "Give the name of a file.")
            if source is not None and Path(source).exists() and target.samefile(source):
                raise _refusal(path, "that is the input file", "Choose another name.")
            target.open("ab").close()  # Fails for a read-only file and, on Windows, for one open in Office.
        probe = _beside(target)
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise _refusal(path, error) from None


def _beside(target: Path) -> Path:
    return target.with_name(f".tdmckp-{secrets.token_hex(6)}.part")


def _refusal(path: FilePath, cause: str | OSError, remedy: str = _CLOSE_IT) -> ProblemError:
    cause = cause if isinstance(cause, str) else (cause.strerror or str(cause)).lower()
    return ProblemError(Mistake(f'The report cannot be written to "{path}": {cause}.', remedy))

"""A workspace as one JSON file that a person can read."""

from __future__ import annotations

import json
from dataclasses import replace
from functools import partial
from typing import Any

from tdmckp_core.draft.draft import Draft
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.model.rules import RULE_SETTINGS
from tdmckp_core.parsing.encoding import decode
from tdmckp_core.parsing.json_text import parse_json
from tdmckp_core.workspace.migrations import STEPS
from tdmckp_core.workspace.records import from_record, to_record
from tdmckp_core.workspace.workspace import Workspace

FORMAT = 3
KEY = "workspace"

_one_line = partial(json.dumps, ensure_ascii=False)


class LaterFormatError(ProblemError):
    """The file is not damaged: a later release wrote it."""


def workspace_bytes(workspace: Workspace) -> bytes:
    text = _laid_out({"format": FORMAT, KEY: to_record(workspace)}, "") + "\n"
    return text.encode(errors="replace")


def workspace_from_bytes(data: bytes) -> Workspace:
    return workspace_from_json(parse_json(decode(data).text))


def workspace_from_json(content: dict[str, Any]) -> Workspace:
    number = content.get("format")
    if type(number) is int and number > FORMAT:
        cause = f"The workspace has format {number}, and this version of tdmckp reads up to {FORMAT}."
        raise LaterFormatError(Mistake(cause, "Update tdmckp."))
    if type(number) is not int or number < 1 or KEY not in content:
        raise ProblemError(Mistake(f'A workspace file has "format": {FORMAT} and "{KEY}".', "Put them back."))
    if unknown := sorted(content.keys() - {"format", KEY}):
        raise ProblemError(Mistake(f'The key "{unknown[0]}" is unknown.', "Remove it."))
    record = content[KEY]
    for step in STEPS[number - 1 :] if isinstance(record, dict) else ():
        record = step(record)
    workspace = from_record(Workspace, record, KEY)
    return replace(workspace, draft=_checked(workspace.draft))


def _checked(draft: Draft) -> Draft:
    """A cell missing from the middle of a row would move all later ones into the wrong columns."""
    if unknown := draft.rules.keys() - RULE_SETTINGS.keys():
        raise ProblemError(Mistake(f'The rule "{min(unknown)}" is unknown.', "Remove it, or update tdmckp."))
    for number, row in enumerate(draft.rows, 1):
        if len(row) != len(draft.columns):
            cause = f"It has {len(row)} cells for {len(draft.columns)} columns."
            raise ProblemError(Mistake(cause, 'Write "" for a blank cell.', where=f"Row {number}"))
    return draft


def _laid_out(value: Any, indent: str) -> str:
    """Indented, but with each row of the table, and anything else that is flat, on one line."""
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    if not any(isinstance(item, dict | list) and item for item in items):
        return _one_line(value)
    inner = indent + "  "
    if isinstance(value, dict):
        lines = [f"{inner}{_one_line(key)}: {_laid_out(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    return "[\n" + ",\n".join(inner + _laid_out(item, inner) for item in value) + f"\n{indent}]"

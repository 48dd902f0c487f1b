"""JSON typed by hand: a slip is named with its line, and nothing is dropped in silence."""

from __future__ import annotations

import json
import re
from collections import Counter
from typing import Any

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.parsing.limits import MAX_PROJECTS, too_many_projects

_OPENING = re.compile(r"""\s*(?:(?://[^\n]*\n|/\*.*?\*/)\s*)*+(?:\{|\[\s*[{\]])""", re.DOTALL)
_LONE_SURROGATE = re.compile(r"\\ud[89a-f]", re.IGNORECASE)
_MAX_OBJECTS = 20 * MAX_PROJECTS


def looks_like_json(text: str) -> bool:
    return _OPENING.match(text) is not None


def parse_json(text: str) -> dict[str, Any]:
    objects = 0

    def build(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        nonlocal objects
        objects += 1
        if objects > _MAX_OBJECTS:
            raise too_many_projects()
        if len(built := dict(pairs)) < len(pairs):
            [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
            where = f'The object of "{built["name"]}"' if "name" in built else None
            raise ProblemError(Mistake(f'The key "{key}" is given twice.', "Keep one.", where=where))
        return built

    try:
        value = json.loads(text, object_pairs_hook=build, parse_constant=str)
        if _LONE_SURROGATE.search(text):
            json.dumps(value, ensure_ascii=False).encode()
    except ProblemError:
        raise
    except json.JSONDecodeError as error:
        where = f"Line {error.lineno}, column {error.colno} of the JSON"
        cause = f"{error.msg.removesuffix(' at').removesuffix(' starting')}."
        raise ProblemError(
            Mistake(cause, "Mend the text at or just before this place.", where=where)
        ) from None
    except (ValueError, RecursionError) as error:
        raise ProblemError(
            Mistake(f"The JSON cannot be read: {error}.", "Mend it, or write it again.")
        ) from None
    if not isinstance(value, dict):
        remedy = 'Write {"format": 1, "budgets": {...}, "criteria": [...], "projects": [...]}.'
        raise ProblemError(Mistake("The JSON is not one object in curly brackets.", remedy))
    return value

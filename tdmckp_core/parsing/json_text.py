"""JSON typed by hand: each slip is named with its line, and nothing is dropped in silence."""

from __future__ import annotations

import json
import re
from collections import Counter
from typing import Any

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.parsing.limits import MAX_PROJECTS, too_many_projects

_OPENING = re.compile(r"""\s*(?:(?://[^\n]*\n|/\*.*?\*/)\s*)*+(?:\{|\[\s*[{\]])""", re.DOTALL)
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"\s*:?|[{}]|NaN|Infinity')
_LONE_SURROGATE = re.compile(r"\\ud[89a-f]", re.IGNORECASE)
_MAX_OBJECTS = 20 * MAX_PROJECTS


class _RepeatedKeyError(Exception):
    pass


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
            raise _RepeatedKeyError
        return built

    def refuse_constant(word: str) -> None:
        position = next(m.start() for m in _TOKEN.finditer(text) if m[0] == word.lstrip("-"))
        raise _error(text, position, f"{word} is not a number.", "Write the value in digits.")

    try:
        value = json.loads(text, object_pairs_hook=build, parse_constant=refuse_constant)
        if _LONE_SURROGATE.search(text):
            json.dumps(value, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        raise _error(text, error.pos, *_explain(text, error)) from None
    except _RepeatedKeyError:
        raise _repeated_key(text) from None
    except RecursionError:
        raise ProblemError(Mistake("The JSON is nested too deeply.", "Check its brackets.")) from None
    except UnicodeEncodeError:
        raise ProblemError(Mistake(r"A \u escape is half a character.", "Type the letter itself.")) from None
    except ProblemError:
        raise
    except ValueError:
        raise ProblemError(Mistake("A number has thousands of digits.", "Shorten it.")) from None
    if not isinstance(value, dict):
        remedy = 'Write {"format": 1, "budgets": {...}, "criteria": [...], "projects": [...]}.'
        raise ProblemError(Mistake("The JSON is not one object in curly brackets.", remedy))
    return value


def _explain(text: str, error: json.JSONDecodeError) -> tuple[str, str]:
    before, rest = text[: error.pos].rstrip(), text[error.pos : error.pos + 40]
    if not text[error.pos :].strip() or error.msg.startswith("Unterminated"):
        return "The JSON ends too soon.", "Close each quote and bracket, or get a whole copy of the file."
    if "trailing comma" in error.msg or (before.endswith(",") and rest[0] in "]}"):
        return "A comma comes just before a closing bracket.", "Remove the comma."
    if rest.startswith(("//", "/*", "#")):
        return "JSON has no comments.", "Remove the comment."
    if rest[0] in "'“”‘’„":
        return f"JSON does not take {rest[0]} as a quote.", 'Use straight double quotes: ".'
    if word := re.match(r"(?i)(true|false|none|null)\b", rest):
        return f"{word[0]} is not a JSON value here.", "Write true, false or null in small letters."
    if re.search(r"\d,$", before[-2:]) and rest[0].isdigit():
        return "A number has a comma in it.", "Use a decimal point and no thousands separators."
    if error.msg.startswith("Invalid control"):
        return "A text has a line break or tab in it.", "Check that its closing quote is there."
    if error.msg.startswith("Invalid \\"):
        return "A text has a lone backslash.", "Write it twice."
    if error.msg.startswith("Extra data"):
        return "There is more text after the closing bracket.", "Remove it, or check the brackets above."
    if error.msg.startswith("Expecting property"):
        return "A key in double quotes should come here.", 'Write it as "key": value.'
    if error.msg.startswith("Expecting ':'"):
        return "A colon is missing after the key.", "Add it."
    if error.msg.startswith("Expecting ','") and rest[0] in '"{[]}':
        return "A comma or a closing bracket is missing before this place.", "Add it."
    return (
        "This is not a JSON value.",
        "Write numbers as 1250.5, and put texts and formulas in double quotes.",
    )


def _repeated_key(text: str) -> ProblemError:
    open_objects: list[Counter[str]] = []
    for token in _TOKEN.finditer(text):
        if token[0] == "{":
            open_objects.append(Counter())
        elif token[0] == "}":
            open_objects.pop()
        elif token[0].endswith(":"):
            key = json.loads(token[0][:-1])
            open_objects[-1][key] += 1
            if open_objects[-1][key] > 1:
                return _error(text, token.start(), f'The key "{key}" is given twice.', "Keep one of the two.")
    raise AssertionError("The parser saw a repeated key.")


def _error(text: str, position: int, cause: str, remedy: str) -> ProblemError:
    line, column = text.count("\n", 0, position) + 1, position - text.rfind("\n", 0, position)
    return ProblemError(Mistake(cause, remedy, where=f"Line {line}, column {column} of the JSON"))

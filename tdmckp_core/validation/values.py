"""Read single JSON values as numbers and text. Mistakes are raised without a place; callers add it."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Any, NoReturn

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.binding import bind
from tdmckp_core.formulas.evaluation import Undefined, evaluate
from tdmckp_core.formulas.lowering import Bound
from tdmckp_core.formulas.parser import parse_formula
from tdmckp_core.formulas.tree import Node, Number

UNLIMITED = "unlimited"
NO_LIMIT = "any"
"""In a list of a group's limits, as null."""
YES_WORDS = ("true", "yes", "y", "x", "1", "✓")
NO_WORDS = ("false", "no", "n", "0")
IN_DOUBT = "? "
"""What an import puts before a cell that it could not read as a number."""

_PLAIN_NUMBER = re.compile(r"\s*-?[0-9]{1,30}(?:\.[0-9]{1,30})?\s*")


def refuse(cause: str, remedy: str) -> NoReturn:
    raise ProblemError(Mistake(cause, remedy))


@contextmanager
def noting(mistakes: list[Mistake], where: str) -> Iterator[None]:
    """Carry on after bad input, keeping its mistakes with their place."""
    try:
        yield
    except ProblemError as error:
        mistakes += [replace(mistake, where=mistake.where or where) for mistake in error.mistakes]


def shown(value: Any) -> str:
    """A value as a message quotes it."""
    if isinstance(value, str):
        return f'"{value}"' if len(value) <= 100 else f'"{value[:60]}…"'
    if value is None or isinstance(value, bool):
        return {None: "empty", True: "true", False: "false"}[value]
    if isinstance(value, list | tuple | Mapping):
        return "an object" if isinstance(value, Mapping) else "a list"
    return "a huge number" if isinstance(value, int) and abs(value) > 1e60 else str(value)[:60]


def is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def is_plain_number(text: str) -> bool:
    return bool(_PLAIN_NUMBER.fullmatch(text))


def text_of(value: Any) -> str:
    """A name or a label. A whole number passes, since projects are often numbered."""
    if isinstance(value, int) and not isinstance(value, bool) and abs(value) < 1e60:
        return str(value)
    if not isinstance(value, str):
        refuse(f"Text is needed, but this is {shown(value)}.", "Put it in quotation marks.")
    if re.search("[\ud800-\udfff]", value):
        refuse("The text has a broken character.", "Type it again.")
    return value.strip()


def formula_of(value: Any) -> Node:
    """A number or a formula, with its names still in it."""
    if is_blank(value):
        refuse("It is blank, but a value is needed.", "Enter a number; write 0 if you mean zero.")
    if isinstance(value, str) and value.startswith(IN_DOUBT):
        text = value.removeprefix(IN_DOUBT)
        fault = "is not a number" if any(map(str.isalpha, text)) else "could not be taken from the file"
        refuse(f"{shown(text)} {fault}.", "Type the number in its place.")
    if isinstance(value, str):
        return Number(float(value)) if _PLAIN_NUMBER.fullmatch(value) else parse_formula(value)
    if isinstance(value, bool):
        refuse(f"A number is needed, but this is {shown(value)}.", "Write 1 for yes and 0 for no.")
    if not isinstance(value, int | float | Decimal | numbers.Real):
        refuse(f"A number is needed, but this is {shown(value)}.", "Enter a number or a formula.")
    try:
        number = float(value)
    except (OverflowError, ValueError):
        number = math.inf
    if not math.isfinite(number):
        refuse(f"A finite number is needed, but this is {shown(value)}.", "Enter an ordinary number.")
    return Number(number + 0.0)


def fixed_value(bound: Bound) -> float:
    if bound.uses_start:
        refuse("This value cannot depend on the start time t.", "Enter a number, or a formula without t.")
    try:
        return evaluate(bound.node, 0.0)
    except Undefined as error:
        refuse(f"The formula has no value: {error.cause}.", "Check its numbers.")


def number_of(value: Any) -> float:
    """A number, or arithmetic on numbers alone, such as 8%/12."""

    def no_names(_name: str) -> Bound:
        refuse(f"{shown(value)} is not a number.", "Enter a number, such as 12 or 0.5.")

    return fixed_value(bind(formula_of(value), no_names))


def not_negative(number: float) -> float:
    if number < 0:
        refuse(f"It is {number:.15g}, but cannot be negative.", "Enter 0 or more.")
    return number


def whole(number: float) -> int:
    if abs(number - round(number)) > 1e-9 or number < 0:
        refuse(f"A whole number is needed, but this is {number:.15g}.", "Enter 0, 1, 2 or more.")
    return round(number)


def runs_of(value: Any) -> int | None:
    """None is unlimited."""
    if not (isinstance(value, str) and value.strip().isalpha()):
        return whole(number_of(value))
    if value.strip().casefold() != UNLIMITED:
        refuse(f"{shown(value)} is not a number.", f'Enter a whole number, or "{UNLIMITED}".')
    return None


def amount_of(value: Any, number: float, *, is_limit: bool = False) -> Decimal:
    """The exact decimal of a cost or a limit that was given as `value` and works out at `number`."""
    if not number:
        return Decimal(0)
    if not isinstance(value, str) or _PLAIN_NUMBER.fullmatch(value):
        written = Decimal(value if isinstance(value, int | Decimal | str) else repr(number))
        if not _is_computed(written):
            return written
    # A calculation's result: 0.1*3 is 0.3. One that never ends gives way, so that twice 2/3 fits 4/3.
    digits = max(13, min(15, math.floor(math.log10(abs(number))) + 4))
    nearest = Decimal(f"{number:.{digits}g}")
    if abs(float(nearest) - number) <= 4e-15 * abs(number):
        return nearest
    return Context(prec=digits, rounding=ROUND_CEILING if is_limit else ROUND_FLOOR).create_decimal(
        repr(number)
    )


def _is_computed(written: Decimal) -> bool:
    """Whether it is a float written out in full, such as 0.30000000000000004, rather than a sum of money."""
    _, digits, exponent = written.as_tuple()
    return len(digits) > 15 and int(exponent) < -4 and written == Decimal(repr(float(written)))


def plain_json(value: Any, levels: int = 20) -> Any:
    """A copy with the types that `json` writes."""
    if value is None or type(value) in (str, int, float, bool):
        return value
    if isinstance(value, Mapping | list | tuple) and not levels:
        refuse("A value in the file is nested too deeply.", "A cell holds a number, text or a list of names.")
    if isinstance(value, Mapping):
        return {str(key): plain_json(item, levels - 1) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain_json(item, levels - 1) for item in value]
    if isinstance(value, Decimal | numbers.Real):
        number = float(value)
        return int(value) if math.isfinite(number) and value == int(value) else number  # type: ignore[arg-type]
    return str(value)

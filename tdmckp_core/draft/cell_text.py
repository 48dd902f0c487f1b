"""Between what a table's cell shows and the JSON value that it stands for."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from decimal import Decimal
from functools import lru_cache
from typing import Any

from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import full_number, short_number
from tdmckp_core.formulas.names import fold
from tdmckp_core.parsing.numbers import is_dash, number_form, number_text, read_number
from tdmckp_core.validation.values import NO_WORDS, YES_WORDS

_ENDLESS = ("unlimited", "∞", "inf", "any")
_SAME_AS_FORMULA = re.compile(r"-?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?%?")
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,17}")
_LISTED_NAME = re.compile(r'\s*"((?:[^"]|"")*)"\s*(?:[;,]|$)|([^;]+)')


def text_for(value: Any) -> str:
    """Any JSON value as a cell shows it."""
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, float | Decimal) and Decimal(str(value)).is_finite():
        return number_text(Decimal(str(value)))
    return json.dumps(value, ensure_ascii=False, default=str)


def formula_text_for(value: Any) -> str:
    """A number or formula as a cell shows it. The formula (1200) needs an =, or it would read as −1200."""
    if isinstance(value, list | tuple):
        return list_text(map(text_for, value))
    if isinstance(value, Mapping):
        text = earmarks_text({str(fund): formula_text_for(cost) for fund, cost in value.items()})
        return text if amounts_or_formula(text) == value else text_for(value)
    if not isinstance(value, str) or _SAME_AS_FORMULA.fullmatch(value.strip()):
        return text_for(value)
    return f"={value}" if number_form(value) or is_dash(value) else value


def readable_amount(text: str) -> str:
    """4500000 as 4.5 M, and 4200000.75 as 4,200,000.75. Only a form that reads back the same is used."""
    if re.fullmatch(r"[1-9][0-9]{4,14}(?:\.[0-9]+)?", text):
        for form in (short_number(float(text)), full_number(float(text))):
            if number_or_formula(form) == number_or_formula(text):
                return form
    return text


@lru_cache(maxsize=16384)
def number_or_formula(text: str) -> int | float | str:
    """The number, if the cell is wholly a number form; else its text, for validation to judge."""
    try:
        number = Decimal(0) if is_dash(text) else read_number(text)
    except ProblemError:
        return text
    if number is None:
        return text
    if number == number.to_integral_value() and abs(number) < 10**30:
        return int(number)
    # A float would drop the last digits of a very long amount.
    return float(number) if Decimal(repr(float(number))) == number else number_text(number)


def list_text(texts: Iterable[str]) -> str:
    """Amounts by period in one cell: "3000; 4500". A list of one keeps its semicolon."""
    parts = [text.strip() or "0" for text in texts]
    return f"{parts[0]};" if len(parts) == 1 else "; ".join(parts)


def list_parts(text: str) -> list[str] | None:
    """The texts of such a list. None for a number, or a formula with semicolons between its arguments."""
    parts = [part.strip() for part in text.strip().removesuffix(";").split(";")]
    is_list = ";" in text and all(part.count("(") == part.count(")") for part in parts)
    return parts if is_list and earmarks_of(text) is None else None


def earmarks_text(costs: Mapping[str, str]) -> str:
    """What each fund pays, in one cell: "Bond: 0; 8 | Cash: 3"."""
    if any("|" in fund for fund in costs):
        return text_for({fund: amounts_or_formula(cost) for fund, cost in costs.items()})
    return " | ".join(f"{fund}: {cost}" for fund, cost in costs.items())


def earmarks_of(text: str) -> dict[str, str] | None:
    """The texts of such a cell by fund, or of one that holds a JSON object. None for any other."""
    if ":" not in text:
        return None
    if text.startswith("{") and isinstance(given := note_value(text), dict):
        return {fund: formula_text_for(cost) for fund, cost in given.items()}
    pairs = [part.rpartition(":") for part in text.split("|")]
    costs = {fund.strip(): cost.strip() for fund, _, cost in pairs}
    is_formula = any(mark in cost for cost in costs.values() for mark in '"]')
    return None if is_formula or "" in costs or len(costs) < len(pairs) else costs


def for_each_fund(text: str, change: Callable[[str], str]) -> str:
    """A cost with each earmark changed; or all of it, if it has none."""
    if (costs := earmarks_of(text)) is None:
        return change(text)
    changed = {fund: change(cost) for fund, cost in costs.items()}
    return text if changed == costs else earmarks_text(changed)


def amounts_or_formula(text: str) -> Any:
    if (costs := earmarks_of(text)) is not None:
        return {fund: amounts_or_formula(cost) for fund, cost in costs.items()}
    parts = list_parts(text)
    return number_or_formula(text) if parts is None else list(map(number_or_formula, parts))


def sum_of(text: str, repeats: int = 1) -> str:
    """A list's sum, or `repeats` times one amount. Anything else stays as it is."""
    if (costs := earmarks_of(text)) is not None:
        text = list_text(map(sum_of, costs.values()))
    if (parts := list_parts(text)) is None and repeats == 1:
        return text
    amounts = [number_or_formula(part or "0") for part in parts or [text] * repeats]
    if not text.strip() or any(isinstance(amount, str) for amount in amounts):
        return text
    return number_text(sum((Decimal(str(amount)) for amount in amounts), Decimal(0)))


def time_or_formula(text: str) -> int | float | str:
    """As `number_or_formula`, but 6m is not six million."""
    return text if looks_like_months(text) else number_or_formula(text)


def looks_like_months(text: str) -> bool:
    form = number_form(text)
    return form is not None and form.scale.lower() == "m"


def count_or_unlimited(text: str) -> int | float | str:
    return "unlimited" if fold(text) in _ENDLESS else number_or_formula(text)


def states_rule(text: str) -> bool:
    """Among the rules, a dash means none, not a limit of 0."""
    return bool(text.strip()) and not is_dash(text)


def yes_or_no(text: str) -> bool | str:
    return fold(text) in YES_WORDS if fold(text) in YES_WORDS + NO_WORDS else text


def note_value(text: str) -> Any:
    """A cell that nothing uses. It stays text unless its JSON value would show the same: 12, but not 007."""
    if text[:1] not in "-0123456789[{tf":
        return text
    if _WHOLE.fullmatch(text):
        return int(text)
    try:
        value = json.loads(text)
        json.dumps(value, allow_nan=False)
    except (ValueError, RecursionError):
        return text
    return value if text_for(value) == text else text


def join_names(names: Iterable[str]) -> str:
    """A list of projects in one cell."""
    return "; ".join('"' + n.replace('"', '""') + '"' if ";" in n or n[:1] == '"' else n for n in names)


def names_text(value: Any) -> str:
    """The same for a problem file's list of projects, or for one."""
    return (
        ""
        if value is None
        else join_names(map(text_for, value if isinstance(value, list | tuple) else [value]))
    )


def split_names(text: str, known: Collection[str]) -> list[str]:
    """The projects in a cell. Semicolons separate them, and so do commas between `known` (folded) names."""
    if is_dash(text) and fold(text) not in known:
        return []
    names = []
    for match in _LISTED_NAME.finditer(text):
        if match[1] is not None:
            names.append(match[1].replace('""', '"'))
        elif match[2].strip():
            names += _split_at_commas(match[2].strip(), known)
    if fold(text) in known and not all(fold(name) in known for name in names):
        return [text.strip()]
    return names


def _split_at_commas(text: str, known: Collection[str]) -> list[str]:
    if "," not in text or fold(text) in known:
        return [text]
    pieces, names = text.split(","), []
    while pieces:
        # The longest known name first: "Fleet, phase 2" is one project even where "Fleet" is another.
        lengths = range(min(len(pieces), 6), 0, -1)
        length = next((n for n in lengths if fold(",".join(pieces[:n])) in known), 1)
        names.append(",".join(pieces[:length]).strip())
        del pieces[:length]
    return [name for name in names if name]

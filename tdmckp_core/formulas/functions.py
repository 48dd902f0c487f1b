"""The functions that a formula can call, and how each is called."""

from __future__ import annotations

from tdmckp_core.errors import Mistake, ProblemError, nearest_name
from tdmckp_core.formulas.names import fold

_ANY = 2_000

FUNCTIONS: dict[str, tuple[range, str]] = {
    # The numbers of arguments allowed, and an example.
    "if": (range(3, 4), "if(t <= 6, 100, 40)"),
    "and": (range(1, _ANY), "and(t >= 1, t < 4)"),
    "or": (range(1, _ANY), "or(t < 1, t > 4)"),
    "not": (range(1, 2), "not(t = 3)"),
    "min": (range(1, _ANY), "min(t, 12)"),
    "max": (range(1, _ANY), "max(0, 50 - t)"),
    "abs": (range(1, 2), "abs(t - 6)"),
    "floor": (range(1, 2), "floor(t / 12)"),
    "ceil": (range(1, 2), "ceil(t / 12)"),
    "round": (range(1, 3), "round(t / 3, 2)"),
    "mod": (range(2, 3), "mod(t, 12)"),
    "sqrt": (range(1, 2), "sqrt(t)"),
    "exp": (range(1, 2), "exp(-0.1*t)"),
    "ln": (range(1, 2), "ln(1 + t)"),
    "log10": (range(1, 2), "log10(1 + t)"),
    "sin": (range(1, 2), "sin(t)"),
    "cos": (range(1, 2), "cos(t)"),
    "interp": (range(3, _ANY, 2), "interp(t, 0, 100, 10, 50)"),
    "annuity": (range(2, 3), "annuity(8%, 10)"),
    "npv": (range(2, _ANY), "npv(8%, 100, 200)"),
}

_INSTEAD = {
    "sum": "Add the terms with +.",
    "power": "Write a power as x^2.",
    "pow": "Write a power as x^2.",
    "pi": "Write 3.14159265359.",
    "pv": "Use payment * annuity(rate, periods).",
    "int": "Use floor.",
}


def check_call(typed: str, count: int) -> str:
    """The name of the function that `typed` means, if it takes `count` arguments."""
    name = fold(typed)
    if name == "log":
        cause = "log is ambiguous: Excel reads it as base 10, and mathematics as base e."
        raise ProblemError(Mistake(cause, "Write ln for base e, or log10 for base 10."))
    if name not in FUNCTIONS:
        nearest = nearest_name(name, FUNCTIONS)
        guess = f"Did you mean {nearest}? " if nearest else ""
        remedy = _INSTEAD.get(name, f"{guess}To multiply, write {typed}*(…).")
        raise ProblemError(Mistake(f'"{typed}" is not a function of the formula language.', remedy))
    counts, example = FUNCTIONS[name]
    if count not in counts:
        cause = f"{name} takes {_wanted(counts)}, but has {count}."
        raise ProblemError(Mistake(cause, f"Write it like {example}, with no commas inside numbers."))
    return name


def _wanted(counts: range) -> str:
    if counts.step == 2:
        return "a first argument and then pairs of a time and a value (an odd number, 3 or more)"
    if counts.stop == _ANY:
        return f"{counts.start} or more arguments"
    return " or ".join(map(str, counts)) + (" argument" if counts.stop == 2 else " arguments")

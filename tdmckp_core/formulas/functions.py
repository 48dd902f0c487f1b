"""The functions that a formula can call, and how each is called."""

from __future__ import annotations

from tdmckp_core.errors import Mistake, ProblemError, nearest_name
from tdmckp_core.formulas.names import fold

_ANY = 2_000

FUNCTIONS: dict[str, tuple[range, str]] = {
    # The numbers of arguments allowed, and an example.
    "if": (range(2, 4), "if(t <= 6, 100, 40)"),
    "ifs": (range(2, _ANY, 2), "ifs(t < 2, 9, t < 5, 4, true, 1)"),
    "switch": (range(3, _ANY), 'switch(kind, "road", 9, "rail", 4, 1)'),
    "choose": (range(2, _ANY), "choose(t + 1, 50, 40, 10)"),
    "iferror": (range(2, 3), "iferror(10/t, 0)"),
    "true": (range(1), "true()"),
    "false": (range(1), "false()"),
    "and": (range(1, _ANY), "and(t >= 1, t < 4)"),
    "or": (range(1, _ANY), "or(t < 1, t > 4)"),
    "not": (range(1, 2), "not(t = 3)"),
    "min": (range(1, _ANY), "min(t, 12)"),
    "max": (range(1, _ANY), "max(0, 50 - t)"),
    "sum": (range(1, _ANY), "sum(labour, parts)"),
    "average": (range(1, _ANY), "average(low, high)"),
    "abs": (range(1, 2), "abs(t - 6)"),
    "sign": (range(1, 2), "sign(t - 6)"),
    "int": (range(1, 2), "int(t / 12)"),
    "floor": (range(1, 3), "floor(t, 12)"),
    "ceil": (range(1, 2), "ceil(t / 12)"),
    "ceiling": (range(1, 3), "ceiling(t, 12)"),
    "round": (range(1, 3), "round(t / 3, 2)"),
    "roundup": (range(1, 3), "roundup(t / 3, 2)"),
    "rounddown": (range(1, 3), "rounddown(t / 3, 2)"),
    "trunc": (range(1, 3), "trunc(t / 3, 2)"),
    "mod": (range(2, 3), "mod(t, 12)"),
    "power": (range(2, 3), "power(1.08, t)"),
    "sqrt": (range(1, 2), "sqrt(t)"),
    "exp": (range(1, 2), "exp(-0.1*t)"),
    "ln": (range(1, 2), "ln(1 + t)"),
    "log10": (range(1, 2), "log10(1 + t)"),
    "log": (range(1, 3), "log(1 + t, 2)"),
    "sin": (range(1, 2), "sin(t)"),
    "cos": (range(1, 2), "cos(t)"),
    "interp": (range(3, _ANY, 2), "interp(t, 0, 100, 10, 50)"),
    "annuity": (range(2, 3), "annuity(8%, 10)"),
    "npv": (range(2, _ANY), "npv(8%, 100, 200)"),
    "pv": (range(3, 6), "pv(8%, 10, -100)"),
    "fv": (range(3, 6), "fv(8%, 10, -100)"),
    "pmt": (range(3, 6), "pmt(8%, 10, -1000)"),
}

FIRST_OMISSIBLE = {"if": 1, "round": 1, "roundup": 1, "rounddown": 1, "trunc": 1, "pv": 2, "fv": 2, "pmt": 2}
"""From this place on, an argument left empty is 0, as in pv(8%, 10, , 500)."""

_PAIRS = {
    "interp": "a first argument and then pairs of a time and a value (an odd number, 3 or more)",
    "ifs": "pairs of a condition and a value",
}
_INSTEAD = {
    "pow": "Write power(x, 2) or x^2.",
    "pi": "Write 3.14159265359.",
    "product": "Multiply with *.",
    "sumproduct": "Write the products out, as in 0.6*safety + 0.4*service.",
    "quotient": "Write trunc(a / b).",
    "mround": "Write round(x / step) * step.",
    "xor": "Write (a > 0) <> (b > 0).",
    "sln": "Write (cost - salvage) / life.",
    "nper": "Write ln(payment / (payment - rate*loan)) / ln(1 + rate).",
    "isblank": 'Write column = "".',
    "exact": 'Compare with =, as in department = "IT"; letter case does not count.',
    "xnpv": "Use npv for even periods, or write each flow as flow / (1 + rate)^years.",
    "floor.math floor.precise": "Write floor(x, step).",
    "ceiling.math ceiling.precise": "Write ceiling(x, step).",
    "iserror iserr isna ifna isnumber": "Write iferror(value, fallback).",
    "irr xirr mirr rate": "Rates do not add up over a plan. Use npv, or work it out in a column beforehand.",
    "vlookup hlookup xlookup lookup index match": (
        'Put the value in a column of its own, or write switch(kind, "road", 9, "rail", 4).'
    ),
    "sumif sumifs countif countifs count counta averageif rank": (
        "A formula sees only its own project's row. Work the value out in a column beforehand."
    ),
    "today now date year month edate eomonth datedif yearfrac": (
        "Times are numbers counted from t = 0; for a year of 12 months, write floor(t / 12)."
    ),
}
_REMEDIES = {name: remedy for names, remedy in _INSTEAD.items() for name in names.split()}


def check_call(typed: str, count: int) -> str:
    """The name of the function that `typed` means, if it takes `count` arguments."""
    name = fold(typed)
    if name not in FUNCTIONS:
        raise ProblemError(unknown_function(typed))
    if name == "log" and count == 1 and typed != "LOG":  # Excel always writes it in capitals.
        cause = "log is ambiguous: Excel reads it as base 10, and mathematics as base e."
        raise ProblemError(Mistake(cause, "Write ln for base e, or log10 or LOG for base 10."))
    counts, example = FUNCTIONS[name]
    if count not in counts:
        cause = f"{name} takes {_PAIRS.get(name) or _wanted(counts)}, but has {count}."
        raise ProblemError(Mistake(cause, f"Write it like {example}, with no commas inside numbers."))
    return name


def unknown_function(typed: str) -> Mistake:
    nearest = nearest_name(fold(typed), FUNCTIONS)
    remedy = f"Did you mean {nearest}? " if nearest else ""
    remedy += "Use one from the formula reference, by its English name, or put the value in a column. "
    remedy += f"To multiply, write {typed}*(…)."
    return Mistake(
        f'"{typed}" is not a function of the formula language.', _REMEDIES.get(fold(typed), remedy)
    )


def _wanted(counts: range) -> str:
    if counts.stop == _ANY:
        return f"{counts.start} or more arguments"
    return " or ".join(map(str, counts)) + (" argument" if counts.stop == 2 else " arguments")

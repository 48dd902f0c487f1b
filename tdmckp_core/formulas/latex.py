"""Typeset a parsed formula, so that the user sees how it was read."""

from __future__ import annotations

import re
from decimal import Decimal

from tdmckp_core.formulas.tree import Call, Name, Node, Number, Start, Text

_CONDITION, _COMPARISON, _SUM, _NEGATIVE, _PRODUCT, _POWER, _ATOM = range(7)
_COMPARISONS = {"<": "<", "<=": r"\le", ">": ">", ">=": r"\ge", "=": "=", "<>": r"\ne"}
_CASES = ("if", "ifs")
_FENCES = {
    "abs": (r"\left\lvert ", r"\right\rvert "),
    "floor": (r"\left\lfloor ", r"\right\rfloor "),
    "ceil": (r"\left\lceil ", r"\right\rceil "),
    "sqrt": (r"\sqrt{", "}"),
}


def typeset(formula: Node, name: str | None = None) -> str:
    """LaTeX for the formula, or for the equation `name = formula`."""
    if name is None:
        return _set(formula)[0]
    is_cases = isinstance(formula, Call) and formula.function in _CASES
    return f"{_words(name)} = {_at_least(_CONDITION if is_cases else _SUM, formula)}"


def _words(text: str) -> str:
    # By character code, no sign in a name can act as LaTeX or as the Markdown around it.
    safe = re.sub(r"[!-/:-@\[-`{-~]", lambda sign: rf"{{\char{ord(sign[0])}}}", " ".join(text.split()))
    return rf"\text{{{safe}}}"


def _number(value: float) -> tuple[str, int]:
    size = Decimal(repr(abs(value))).normalize()
    if size and not -7 < size.adjusted() < 15:
        text, rank = rf"{size.scaleb(-size.adjusted()):f} \times 10^{{{size.adjusted()}}}", _PRODUCT
    else:
        text, rank = f"{size:,f}".replace(",", r"\," if size >= 10_000 else ""), _ATOM
    return (f"-{text}", _NEGATIVE) if value < 0 else (text, rank)


def _set(node: Node) -> tuple[str, int]:
    """The LaTeX, and how tightly it holds together."""
    if isinstance(node, Number):
        return _number(node.value)
    if isinstance(node, Start):
        return "t", _ATOM
    if isinstance(node, Name):
        return _words(node.text), _ATOM
    if isinstance(node, Text):
        return _words(f"“{node.value}”"), _ATOM
    assert isinstance(node, Call)
    return _operator(node) or (_function(node), _CONDITION if node.function in _CASES else _ATOM)


def _at_least(rank: int, node: Node) -> str:
    text, own = _set(node)
    return text if own >= rank else rf"\left({text}\right)"


def _operator(node: Call) -> tuple[str, int] | None:
    function, left, right = node.function, node.arguments[0], node.arguments[-1]
    if function in ("+", "-"):
        return f"{_at_least(_SUM, left)} {function} {_at_least(_PRODUCT, right)}", _SUM
    if function == "*":
        first, second = _at_least(_NEGATIVE, left), _at_least(_PRODUCT, right)
        joint = "" if first[-1].isdigit() and second.startswith("t") else r" \cdot "
        return first + joint + second, _NEGATIVE if first.startswith("-") else _PRODUCT
    if function == "/":
        return rf"\frac{{{_set(left)[0]}}}{{{_set(right)[0]}}}", _POWER
    if function == "^":
        return f"{_at_least(_ATOM, left)}^{{{_set(right)[0]}}}", _POWER
    if function == "neg":
        return f"-{_at_least(_PRODUCT, left)}", _NEGATIVE
    if function == "%":
        return rf"{_at_least(_ATOM, left)}\%", _POWER
    if function in _COMPARISONS:
        return f"{_at_least(_SUM, left)} {_COMPARISONS[function]} {_at_least(_SUM, right)}", _COMPARISON
    if function in ("and", "or") and len(node.arguments) > 1:
        return rf"\text{{ {function} }}".join(_at_least(_COMPARISON, a) for a in node.arguments), _CONDITION
    return None


def _cases(node: Call) -> str:
    """An `if` in the last place continues the list."""
    parts = list(node.arguments)
    while len(parts) % 2 and isinstance(parts[-1], Call) and parts[-1].function in _CASES:
        parts[-1:] = parts[-1].arguments
    lines = [
        rf"{_set(value)[0]} & \text{{{'else ' if place else ''}if }} {_set(condition)[0]}"
        for place, (condition, value) in enumerate(zip(parts[::2], parts[1::2], strict=False))
    ]
    if len(parts) % 2:
        lines.append(rf"{_set(parts[-1])[0]} & \text{{otherwise}}")
    return r"\begin{cases} " + r" \\ ".join(lines) + r" \end{cases}"


def _function(node: Call) -> str:
    if node.function in _CASES:
        return _cases(node)
    parts = [_set(argument)[0] for argument in node.arguments]
    arguments = r",\ ".join(parts)
    if node.function in _FENCES and len(parts) == 1:
        return arguments.join(_FENCES[node.function])
    name = rf"\operatorname{{{node.function}}}"
    if node.function in ("log", "log10"):
        base = parts[1] if len(parts) > 1 else "10"
        name, arguments = rf"\log_{{{base}}}", parts[0]
    return rf"{name}\left({arguments}\right)"

"""Read a formula's text into a tree. The text is data: it never reaches `eval` or generated source."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import pairwise
from typing import Literal, NoReturn, cast

from lark import Lark, Token, Transformer, UnexpectedInput, UnexpectedToken, v_args

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas import names, syntax_errors
from tdmckp_core.formulas.commas import with_decimal_points
from tdmckp_core.formulas.functions import FIRST_OMISSIBLE, check_call
from tdmckp_core.formulas.tree import Call, Name, Node, Number, Start, Text

MAX_DEPTH = 150
"""Of any tree, so that code which walks one can be recursive."""

# The grammar also takes the ambiguous forms (2^3^2, 1/2t, a < b < c), so that each can get its own refusal.
_GRAMMAR = rf"""
?start: "="? either
?either: both (_OR both)*
?both: comparison (_AND comparison)*
?comparison: sum (COMPARE sum)*
?sum: product (SIGN product)*
?product: signed (TIMES signed)*
?signed: SIGN signed | adjacent
?adjacent: power{{numeric}} power{{other}}* | power{{other}}+
?power{{base}}: suffixed{{base}} (_POWER exponent)*
?exponent: SIGN exponent -> signed | suffixed{{numeric}} | suffixed{{other}}
?suffixed{{base}}: base (PERCENT | SUPERSCRIPT)?
numeric: NUMBER
?other: WORD -> word
    | BRACKETED -> bracketed
    | TEXT -> text
    | FUNCTION "(" [either] ("," [either])* ")" -> call
    | "(" either ")" -> group

_OR.3: /or\b/i
_AND.3: /and\b/i
_POWER.2: "^" | "**"
FUNCTION.2: /(?![tT]\b){names.WORD}(?=\s*\()/
WORD: /{names.WORD}/
BRACKETED: /{names.BRACKETED}/
TEXT: /{names.TEXT}/
NUMBER: /{names.NUMBER}/
COMPARE: /<=|>=|<>|==|!=|[<>=≤≥≠]/
SIGN: /[-+−–]/
TIMES: /[*\/×÷·⋅]/
PERCENT: "%"
SUPERSCRIPT: /⁻?[{names.SUPERSCRIPTS}]+/
%ignore /\s+/
"""

_OPERATORS = {"−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/"}
_OPERATORS |= {"≤": "<=", "≥": ">=", "≠": "<>", "!=": "<>", "==": "="}
_SYNONYMS = {"power": "^", "int": "floor", "trunc": "rounddown"}
_PLAIN_DIGITS = str.maketrans(names.SUPERSCRIPTS + "⁻−", "0123456789--")
_CHAIN_LINKS = 16


def parse_formula(text: str) -> Node:
    """The tree of a formula as it was typed, with its names still in it. Raises ProblemError."""
    answer = _parsed(text)
    if isinstance(answer, Mistake):
        raise ProblemError(answer)
    return answer


@lru_cache(maxsize=32_768)
def _parsed(text: str) -> Node | Mistake:
    try:
        syntax_errors.check_outline(text)
        return cast(_Part, _parser().parse(with_decimal_points(text))).node
    except UnexpectedInput as error:
        at_end = isinstance(error, UnexpectedToken) and error.token.type == "$END"
        return syntax_errors.explain(text, None if at_end else error.pos_in_stream)
    except ProblemError as error:
        return error.mistakes[0]


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", transformer=_Builder())


_Form = Literal["number", "name", "closed", "percent", "superscript", "power", "adjacent", "other"]


@dataclass(slots=True)
class _Part:
    """A subtree, with as much of its typed form as is needed to spot an ambiguity."""

    node: Node
    form: _Form = "other"
    depth: int = 0


def _call(function: str, *parts: _Part, form: _Form = "other") -> _Part:
    depth = 1 + max(part.depth for part in parts)
    if depth > MAX_DEPTH:
        raise ProblemError(syntax_errors.TOO_DEEP)
    return _Part(Call(function, tuple(part.node for part in parts)), form, depth)


def _refuse(cause: str, remedy: str) -> NoReturn:
    raise ProblemError(Mistake(cause, remedy))


def _number(digits: str) -> _Part:
    value = float(digits.translate(_PLAIN_DIGITS))
    if not math.isfinite(value):
        _refuse("A number in the formula is too large.", "Numbers go up to about 1e308.")
    return _Part(Number(value), "number")


def _chain(links: Sequence[tuple[str, _Part]], joint: str) -> _Part:
    """Apply operators from left to right. A long chain is joined in stretches, to keep the tree shallow."""
    if len(links) > _CHAIN_LINKS:
        starts = range(0, len(links), _CHAIN_LINKS)
        return _chain([(joint, _chain(links[k : k + _CHAIN_LINKS], joint)) for k in starts], joint)
    operator, total = links[0]
    if operator != joint:
        total = _call("neg", total) if operator == "-" else _call("/", _number("1"), total)
    for operator, part in links[1:]:
        total = _call(operator, total, part)
    return total


def _links(joint: str, items: Sequence[_Part | Token]) -> list[tuple[str, _Part]]:
    operators = [joint, *(_OPERATORS.get(str(sign), str(sign)) for sign in items[1::2])]
    return list(zip(operators, cast(Sequence[_Part], items[::2]), strict=True))


@v_args(inline=True)
class _Builder(Transformer[Token, _Part]):
    """One method for each rule of the grammar."""

    def numeric(self, digits: Token) -> _Part:
        return _number(digits)

    def word(self, word: Token) -> _Part:
        return _Part(Start() if names.fold(word) == names.START else Name(str(word)), "name")

    def bracketed(self, text: Token) -> _Part:
        return _Part(Name(text[1:-1].strip()), "name")

    def text(self, quoted: Token) -> _Part:
        return _Part(Text(quoted[1:-1].replace('""', '"')), "name")

    def call(self, typed: Token, *given: _Part | None) -> _Part:
        function = check_call(str(typed), 0 if given == (None,) else len(given))
        if function in names.TRUTH_VALUES:
            return _Part(Number(names.TRUTH_VALUES[function]), "closed")
        if None in given[: FIRST_OMISSIBLE.get(function)]:
            _refuse(f"An argument of {function} is empty.", "Fill it in, or remove a comma.")
        if function == "if" and len(given) == 2:
            given = (*given, None)
        arguments = [argument or _number("0") for argument in given]
        return _call(_SYNONYMS.get(function, function), *arguments, form="closed")

    def group(self, inner: _Part) -> _Part:
        return _Part(inner.node, "closed", inner.depth)

    def suffixed(self, base: _Part, suffix: Token) -> _Part:
        if suffix == "%":
            return _call("%", base, form="percent")
        return _call("^", base, _number(suffix), form="superscript")

    def power(self, base: _Part, *exponents: _Part) -> _Part:
        if len(exponents) > 1 or base.form == "superscript":
            cause = "A power of a power is ambiguous: Excel reads 2^3^2 as 64, and mathematics as 512."
            _refuse(cause, "Add brackets: (a^b)^c or a^(b^c).")
        return _call("^", base, exponents[0], form="power")

    def adjacent(self, *factors: _Part) -> _Part:
        for left, right in pairwise(factors):
            if left.form == "power":
                _refuse("A power such as a^2t is ambiguous.", "Add brackets: a^(2t) or (a^2)*t.")
            if left.form == "percent":
                _refuse("% means percent, and needs an operator after it.", "Write 5%*t, or use mod(a, b).")
            if left.form == "name" and not (isinstance(left.node, Start) and right.form != "name"):
                cause = "Words stand side by side, so this is neither a number nor a formula."
                _refuse(cause, "Enter a number, put * between names, or write [a name with spaces].")
        product = _chain([("*", factor) for factor in factors], "*")
        return _Part(product.node, "adjacent", product.depth)

    def signed(self, sign: Token, part: _Part) -> _Part:
        return part if sign == "+" else _call("neg", part, form=part.form)

    def product(self, *items: _Part | Token) -> _Part:
        links = _links("*", items)
        if any(operator == "/" and part.form == "adjacent" for operator, part in links):
            _refuse("A division such as 1/2t is ambiguous.", "Add brackets: (1/2)t or 1/(2t).")
        return _chain(links, "*")

    def sum(self, *items: _Part | Token) -> _Part:
        return _chain(_links("+", items), "+")

    def comparison(self, *items: _Part | Token) -> _Part:
        if len(items) > 3:
            _refuse("Comparisons cannot be chained.", "Write 1 < t < 4 as and(1 < t, t < 4).")
        (_, left), (operator, right) = _links("", items)
        return _call(operator, left, right)

    def both(self, *conditions: _Part) -> _Part:
        return _call("and", *conditions)

    def either(self, *conditions: _Part) -> _Part:
        return _call("or", *conditions)

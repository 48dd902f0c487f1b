"""Which parts of a formula are texts. A text is only ever compared, so no bound formula holds one."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence

from tdmckp_core.errors import ProblemError
from tdmckp_core.formulas.names import TEXT, fold, mentioned, names_in
from tdmckp_core.formulas.parser import parse_formula
from tdmckp_core.formulas.tree import Call, Name, Node, Text

has_text = re.compile(TEXT).search
_OPENS_FORMULA = re.compile(r"\s*(?:=|(?:if|ifs|switch|choose|iferror)\s*\()", re.IGNORECASE)


def results(call: Call) -> Sequence[Node]:
    """The arguments among which a function such as `if` chooses its value."""
    arguments = call.arguments
    if call.function == "switch":
        return [*arguments[2::2], *([] if len(arguments) % 2 else arguments[-1:])]
    choices = {"if": arguments[1:], "choose": arguments[1:], "ifs": arguments[1::2], "iferror": arguments}
    return choices.get(call.function, ())


def compared(call: Call) -> Sequence[Node]:
    """The arguments that it tests for being equal."""
    if call.function == "switch":
        return [call.arguments[0], *call.arguments[1:-1:2]]
    return call.arguments if call.function in ("=", "<>") else ()


def gives_text(node: Node) -> bool:
    return any(isinstance(outcome, Text) for outcome in _outcomes(node))


def is_formula(cell: str) -> bool:
    """Of a cell in a column of texts."""
    return bool(_OPENS_FORMULA.match(cell))


def read_as_text(cell: str) -> Node:
    """A cell that is compared with a text: its own words, unless it is a formula that chooses a text."""
    if is_formula(cell):
        formula = parse_formula(cell)
        if any(isinstance(outcome, Text | Name) for outcome in _outcomes(formula)):
            return formula
    return Text(cell)


def holds_text(cell: str, is_known: Callable[[str], bool]) -> bool:
    """Whether a cell cannot be read as a number, nor as a formula that gives one."""
    try:
        formula = parse_formula(cell)
    except ProblemError:
        return True
    return gives_text(formula) or not all(is_known(fold(name)) for name in names_in(formula))


def mentioned_as_numbers(text: str) -> set[str]:
    """`mentioned`, without the names that are only compared with texts."""
    try:
        if has_text(text):
            formula = parse_formula(text)
            return set(_number_names(formula, gives_text(formula))) & mentioned(text)
    except ProblemError:
        pass
    return mentioned(text)


def _outcomes(node: Node) -> list[Node]:
    choices = results(node) if isinstance(node, Call) else ()
    return [outcome for choice in choices for outcome in _outcomes(choice)] or [node]


def _number_names(node: Node, as_text: bool) -> Iterator[str]:
    if isinstance(node, Name) and not as_text:
        yield fold(node.text)
    elif isinstance(node, Call):
        texts = [*(results(node) if as_text else ())]
        if any(map(gives_text, compared(node))):
            texts += compared(node)
        for argument in node.arguments:
            yield from _number_names(argument, any(argument is text for text in texts))

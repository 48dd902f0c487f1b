"""Turn a parsed formula into one of the start time alone: names, texts and settled branches go."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Protocol

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas import texts
from tdmckp_core.formulas.lowering import TOO_LARGE, Bound, constant, failure, lowered
from tdmckp_core.formulas.names import fold
from tdmckp_core.formulas.tree import Call, Name, Node, Number, Start, Text


class TextCells(Protocol):
    """One project's cells, where a formula compares them with texts."""

    def text(self, name: str) -> Node:
        """A `Text`, or the formula that chooses one."""

    def holds_text(self, name: str) -> bool: ...


def bind(
    formula: Node, look_up: Callable[[str], Bound], *, has_time: bool = True, cells: TextCells | None = None
) -> Bound:
    """Replace each name by `look_up(name)`, and work out whatever does not depend on the start time.

    A part with no value, such as 1/0, stays as it is: it is a mistake only if a plan reaches it.
    """
    try:
        return _Binder(look_up, has_time, cells).number(formula)
    except RecursionError:
        raise ProblemError(TOO_LARGE) from None


class _Binder:
    """Each different text stands for a number of its own, so that comparing texts is comparing numbers."""

    def __init__(self, look_up: Callable[[str], Bound], has_time: bool, cells: TextCells | None) -> None:
        self._look_up, self._has_time, self._cells = look_up, has_time, cells
        self._text_numbers: dict[str, int] = {}
        self._text_columns: dict[str, Bound | None] = {}

    def number(self, node: Node) -> Bound:
        if isinstance(node, Number):
            return Bound(node)
        if isinstance(node, Name):
            return self._look_up(node.text)
        if isinstance(node, Start):
            return Bound(node if self._has_time else Number(0.0), uses_start=True)
        if isinstance(node, Text):
            cause = f'The text "{node.value[:60]}" stands where a number is needed.'
            remedy = "A text can only be compared, with = or <>. Put a name with spaces in [square brackets]."
            raise ProblemError(Mistake(cause, remedy))
        assert isinstance(node, Call)
        if texts.results(node):
            return self._choice(node, self.number)
        return lowered(node.function, list(map(self._for_comparing(node), node.arguments)))

    def _text(self, node: Node) -> Bound:
        if isinstance(node, Text):
            return constant(float(self._text_numbers.setdefault(fold(node.value), len(self._text_numbers))))
        if isinstance(node, Call) and texts.results(node):
            return self._choice(node, self._text)
        if not isinstance(node, Name) or self._cells is None:
            cause = "A text is compared with a number."
            raise ProblemError(Mistake(cause, "Put both in quotation marks, or neither."))
        column = fold(node.text)
        if column not in self._text_columns:
            self._text_columns[column] = None
            self._text_columns[column] = self._text(self._cells.text(node.text))
        if (bound := self._text_columns[column]) is None:
            cause = f"The text in {node.text} depends on itself."
            raise ProblemError(Mistake(cause, "Replace that name in its formula."))
        return bound

    def _for_comparing(self, call: Call) -> Callable[[Node], Bound]:
        """Texts are compared where one side is a text, or where all are cells that hold one."""
        sides, cells = texts.compared(call), self._cells
        are_words = (
            sides and cells and all(isinstance(side, Name) and cells.holds_text(side.text) for side in sides)
        )
        return self._text if are_words or any(map(texts.gives_text, sides)) else self.number

    def _choice(self, call: Call, result: Callable[[Node], Bound]) -> Bound:
        """A branch that is never taken is not bound: it may use a cell that this project leaves blank."""
        if call.function == "iferror":
            tried = result(call.arguments[0])
            if isinstance(tried.node, Number):
                return tried
            fallback = result(call.arguments[1])
            return lowered("iferror", [tried, fallback]) if tried.uses_start else fallback
        undecided, last, uses_start = [], None, False
        for condition, value in self._cases(call):
            uses_start |= condition.uses_start
            if condition.node != Number(0.0):
                bound = failure(call.function) if value is None else result(value)
                if isinstance(condition.node, Number):
                    last = bound
                    break
                undecided.append((condition, bound))
        last = last or failure(call.function)
        for condition, bound in reversed(undecided):
            last = lowered("if", [condition, bound, last])
        return Bound(last.node, last.uses_start or uses_start, last.size, last.depth)

    def _cases(self, call: Call) -> Iterator[tuple[Bound, Node | None]]:
        """The first condition that holds gives the value. None is no value."""
        first, *rest = call.arguments
        if call.function == "choose":
            index = self.number(first)
            for end, value in enumerate([None, *rest], start=1):
                yield lowered("<", [index, constant(float(end))]), value
            return
        if call.function == "switch":
            side = self._for_comparing(call)
            subject = side(first)
            for key, value in zip(rest[::2], rest[1::2], strict=False):
                yield lowered("=", [subject, side(key)]), value
        else:
            rest = [first, *rest]
            yield from zip(map(self.number, rest[:-1:2]), rest[1::2], strict=True)
        if len(rest) % 2:
            yield constant(1.0), rest[-1]

"""A formula as data: the tree that the parser builds and everything else reads."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Number:
    value: float


@dataclass(frozen=True, slots=True)
class Start:
    """The start time, `t`."""


@dataclass(frozen=True, slots=True)
class Name:
    """A parameter or column, as it was typed. A bound formula has none."""

    text: str


@dataclass(frozen=True, slots=True)
class Text:
    """What stood in quotation marks. A bound formula has none."""

    value: str


@dataclass(frozen=True, slots=True)
class Call:
    """An operator or function.

    A bound formula calls only the names in `operations.CODES`, `if` (three arguments) and
    `iferror` (two), and a subtree of it may be shared by several parents.
    """

    function: str
    arguments: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Computed:
    """A function of the start time that no formula spells out. Only the model of a calendar makes one."""

    at: Callable[[float], float]


Node = Number | Start | Name | Text | Call | Computed


def uses_start(node: Node) -> bool:
    if isinstance(node, Call):
        return any(map(uses_start, node.arguments))
    return isinstance(node, Start | Computed)

"""A file that is being previewed, with what has been chosen and worked out for it so far."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar, cast

from tdmckp_core.io.sources import Source, read_source
from tdmckp_core.io.tables.questions import Question
from tdmckp_core.workspace.store import new_token

T = TypeVar("T")


@dataclass
class Upload:
    name: str
    title: str
    data: bytes
    key: str = field(default_factory=new_token)
    """Starts every widget's key, so that no choice carries over to another file."""
    code_page: str | None = None
    limits: dict[str, str] = field(default_factory=dict)
    """The budgets that were typed, by column. Unlike a guess, they do not follow the column's total."""
    answers: dict[str, str] = field(default_factory=dict)
    """What the user has said about this file, as the reader takes it."""
    asked: dict[str, Question] = field(default_factory=dict)
    results: dict[str, tuple[object, Any]] = field(default_factory=dict)

    def source(self) -> Source:
        sheet = self.answers.get("sheet")
        read = partial(read_source, self.data, sheet, self.code_page)
        return self.remembered("source", (sheet, self.code_page), read)

    def answer(self, key: str, value: str | None) -> None:
        """A blank is kept too: it takes back what was said at the last import."""
        self.answers[key] = (value or "").strip()

    def remembered(self, step: str, inputs: object, work: Callable[[], T]) -> T:
        """Each click reruns the dialog, and a large file takes seconds to read."""
        if step not in self.results or self.results[step][0] != inputs:
            self.results[step] = inputs, work()
        return cast("T", self.results[step][1])

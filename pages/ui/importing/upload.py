"""A file that is being previewed, with what has been chosen and worked out for it so far."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar, cast

import streamlit as st

from tdmckp_core.io.sources import Source, read_source
from tdmckp_core.workspace.store import new_token

T = TypeVar("T")


@dataclass
class Upload:
    name: str
    title: str
    data: bytes
    key: str = field(default_factory=new_token)
    """Starts every widget's key, so that no choice carries over to another file."""
    sheet: str | None = None
    code_page: str | None = None
    limits: dict[str, str] = field(default_factory=dict)
    """The budgets that were typed, by column. Unlike a guess, they do not follow the column's total."""
    results: dict[str, tuple[object, Any]] = field(default_factory=dict)

    def source(self) -> Source:
        read = partial(read_source, self.data, self.sheet, self.code_page)
        return self.remembered("source", (self.sheet, self.code_page), read)

    def pick(self, setting: str, label: str, options: Mapping[str, str], guess: str) -> None:
        """A select box for `sheet` or `code_page`, which stay None while the guess stands."""
        key = f"{self.key}_{setting}"
        st.selectbox(
            label,
            options,
            list(options).index(guess),
            options.__getitem__,
            key,
            on_change=lambda: setattr(self, setting, st.session_state[key]),
            label_visibility="collapsed",
            width=300,
        )

    def remembered(self, step: str, inputs: object, work: Callable[[], T]) -> T:
        """Each click reruns the dialog, and a large file takes seconds to read."""
        if step not in self.results or self.results[step][0] != inputs:
            self.results[step] = inputs, work()
        return cast("T", self.results[step][1])

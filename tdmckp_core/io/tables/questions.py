"""What a table leaves open. Every step of the reader asks here, for the preview and the command line.

Answers are plain texts by key, so that they can be stored and applied to a newer sheet:

    role:COLUMN     a column's role              rows, rows:TOPIC   all, visible, or a formula on the row
    points:COLUMN   High:9/Medium:3/Low:1        any other key      the value of one of its readings
"""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from tdmckp_core.errors import Mistake
from tdmckp_core.parsing.headers import Role

Answers = Mapping[str, str]
KINDS = re.compile(
    "(?:date|delay|negative|npv|repeats|rows|scale|times|unit):.+|begun|costs|dates|differences|options|outlays|range|"
    "second-table|short-periods|stale-total|strikes|time-unit|totals?|triangle|year-starts"
)
"""The keys that --answer takes: those of the questions that no other option settles."""


@dataclass(frozen=True)
class Reading:
    label: str
    answers: Answers
    option: str | None = None
    """How the command line says it, where that does not follow from `answers`. Blank if it cannot."""

    @property
    def typed(self) -> str:
        if self.option is not None:
            return self.option
        return " ".join(_option(key, value) for key, value in self.answers.items())


@dataclass(frozen=True)
class Question:
    key: str
    """The same each time that the table is read."""
    text: str
    """What the sheet shows, with its place, and then what is asked."""
    readings: tuple[Reading, ...]
    takes_several: bool = False

    def as_mistake(self) -> Mistake:
        """For the command line: each reading on a line of its own, with the option that chooses it."""
        lines = "".join(f"\n  {reading.label}: {reading.typed}" for reading in self.readings if reading.typed)
        return Mistake(self.text, f"Add {'one or more' if self.takes_several else 'one'} of these.{lines}")


@dataclass
class Inquiry:
    """The answers so far, the questions that they leave open, and notes on what was settled."""

    answers: Answers
    questions: list[Question] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """On how figures were read. Reports repeat them."""

    def ask(self, key: str, text: str, readings: Iterable[Reading], *, takes_several: bool = False) -> None:
        self.questions.append(Question(key, text, tuple(readings), takes_several))

    def choose(
        self,
        key: str,
        text: str,
        labels: Mapping[str, str],
        options: Mapping[str, str] | None = None,
        more: Iterable[Reading] = (),
    ) -> str | None:
        """The answer under `key`, if `labels` describes it. Otherwise it is asked for."""
        if (answer := self.answers.get(key, "")) in labels:
            self.notes.append(f"{text} {labels[answer]}.")
            return answer
        readings = (Reading(label, {key: v}, (options or {}).get(v)) for v, label in labels.items())
        self.ask(key, text, [*readings, *more])
        return None

    def ask_role(self, columns: Iterable[str], text: str, labels: Mapping[Role, str]) -> None:
        """One of the roles that `labels` describes, for all these columns."""
        keys = list(map(role_key, columns))
        self.ask(keys[0], text, (Reading(label, dict.fromkeys(keys, role)) for role, label in labels.items()))


def role_key(column: str) -> str:
    return f"role:{column}"


def in_shell(text: str) -> str:
    """Double quotes work in every shell, unless the text has signs that they do not protect."""
    if shlex.quote(text) == text:
        return text
    return shlex.quote(text) if any(sign in text for sign in '"$`\\!') else f'"{text}"'


def _option(key: str, value: str) -> str:
    kind, _, column = key.partition(":")
    if kind == "role" and value in ("maximize", "minimize"):
        return f"--{value} {in_shell(column)}"
    if kind in ("role", "points"):
        return f"--{'column' if kind == 'role' else kind} {in_shell(f'{column}={value}')}"
    if kind in ("rows", "decimal", "sheet"):
        return f"--{kind} {in_shell(value)}"
    if kind == "combine":
        return "--combine" if value == "yes" else "--no-combine"
    return f"--answer {in_shell(f'{key}={value}')}"

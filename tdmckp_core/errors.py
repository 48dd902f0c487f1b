"""The one exception for bad input, and the mistakes that it carries."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from difflib import get_close_matches


@dataclass(frozen=True)
class Mistake:
    """One thing to mend. `cause` and `remedy` are whole sentences in the user's terms."""

    cause: str
    remedy: str = ""
    project: str | None = None
    column: str | None = None
    where: str | None = None
    """Any other place, such as "Sheet Plan, row 7" or "Criterion npv"."""
    row: int | None = None
    """Index into the list of projects, for a caller that knows where each row came from."""

    @property
    def place(self) -> str:
        parts = [
            self.where,
            None if self.project is None else f'project "{self.project}"',
            None if self.column is None else f'column "{self.column}"',
        ]
        text = ", ".join(part for part in parts if part)
        return text[:1].upper() + text[1:]

    def __str__(self) -> str:
        message = f"{self.cause} {self.remedy}".strip()
        return f"{self.place}: {message}" if self.place else message


class ProblemError(ValueError):
    """Bad input. The message gives the place, cause and remedy of each mistake, one a line."""

    def __init__(self, *mistakes: Mistake | str) -> None:
        self.mistakes = tuple(m if isinstance(m, Mistake) else Mistake(m) for m in mistakes)
        super().__init__(*self.mistakes)

    def __str__(self) -> str:
        return "\n".join(str(mistake) for mistake in self.mistakes)


@contextmanager
def placed_at(where: str, only: Callable[[Mistake], bool] = bool) -> Iterator[None]:
    """Gives this place to the mistakes that are raised within, or to `only` some."""
    try:
        yield
    except ProblemError as error:
        raise ProblemError(*(replace(m, where=where) if only(m) else m for m in error.mistakes)) from None


def nearest_name(name: str, known: Iterable[str]) -> str | None:
    """The known name that a mistyped one most likely means."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    matches = get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.5)
    return by_folded[matches[0]] if matches else None


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A remedy that names the nearest. Blank if none is near."""
    nearest = nearest_name(name, known)
    return f'Did you mean "{nearest}"?' if nearest else ""

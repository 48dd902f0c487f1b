"""The adopted plan as it was typed, to and from a problem file's `adopted`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from tdmckp_core.draft.cell_text import text_for, time_or_formula
from tdmckp_core.formatting import for_typing
from tdmckp_core.model.timing import Calendar


@dataclass(frozen=True)
class DraftStart:
    project: str = ""
    start: str = ""
    """A period's label, or else a time."""


def start_text(time: float, calendar: Calendar | None) -> str:
    """The label where it is a period's opening, so that it stays with its year."""
    if calendar is None:
        return for_typing(time)
    period, within = divmod(calendar.moment(time), calendar.length)
    if not within and 0 <= period < len(calendar.periods):
        return calendar.periods[period]
    text = for_typing(time)
    return f"{time:.1f}" if text in calendar.periods else text


def from_adopted(given: Mapping[str, Any] | None, calendar: Calendar | None) -> tuple[DraftStart, ...]:
    """A plan of no projects is one blank entry."""

    def text(start: Any) -> str:
        is_time = type(start) in (int, float) and calendar and 0 <= start < calendar.end
        return start_text(start, calendar) if is_time else text_for(start)

    entries = tuple(DraftStart(str(name), text(start)) for name, start in (given or {}).items())
    return entries if entries or given is None else (DraftStart(),)


def to_adopted(entries: Iterable[DraftStart], labels: Sequence[str]) -> dict[str, Any]:
    starts = ((entry.project.strip(), entry.start.strip()) for entry in entries if entry.project.strip())
    return {name: text if text in labels else time_or_formula(text) for name, text in starts}

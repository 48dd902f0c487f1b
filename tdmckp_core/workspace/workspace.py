"""Everything an analyst has typed or chosen. Plans are kept as project names, so they outlive an edit."""

from __future__ import annotations

from dataclasses import dataclass, field

from tdmckp_core.draft.draft import Draft
from tdmckp_core.model.plan import NamedPlan
from tdmckp_core.workspace.filters import Filters
from tdmckp_core.workspace.preferences import Preferences
from tdmckp_core.workspace.scenarios import Scenario


@dataclass(frozen=True)
class NotedPlan:
    sequence: NamedPlan
    text: str = ""
    """The name of a pinned plan, or the note on a choice."""
    confidence: float | None = None
    """Of a choice that was searched for so as to keep its budgets with that chance."""


@dataclass(frozen=True)
class Workspace:
    """Saved field by field, so every field holds JSON-like values or frozen dataclasses of them."""

    draft: Draft
    filters: Filters = field(default_factory=Filters)
    selected: NamedPlan | None = None
    shortlist: tuple[NotedPlan, ...] = ()
    preferences: Preferences = field(default_factory=Preferences)
    own_plan: NamedPlan | None = None
    sheet_plan: NamedPlan | None = None
    """Every project of the imported table, at the date that the table gave it."""
    choice: NotedPlan | None = None
    scenarios: tuple[Scenario, ...] = ()
    title: str = ""
    notes: str = ""
    left_out: tuple[str, ...] = ()
    """Sentences on the rows that the import left out, which reports repeat."""
    guesses: tuple[str, ...] = ()
    """Sentences on how the import read the table, which reports list among the assumptions."""
    answers: dict[str, str] = field(default_factory=dict)
    """What the user told the last import, by question, so that a newer sheet is not asked again."""
    view: dict[str, str] = field(default_factory=dict)
    """How the pages were left: the chart, its axes, the chosen state."""

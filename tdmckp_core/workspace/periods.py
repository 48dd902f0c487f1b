"""Other budget years for a workspace: its plans, filters and scenarios stay with their years."""

from __future__ import annotations

from dataclasses import replace

from tdmckp_core.draft.draft import Draft
from tdmckp_core.draft.periods import Shift
from tdmckp_core.model.plan import NamedPlan
from tdmckp_core.workspace.scenarios import Change
from tdmckp_core.workspace.workspace import Workspace


def with_years_of(workspace: Workspace, draft: Draft) -> Workspace:
    """With `draft` in place of its own, whose periods may be others."""
    shift = Shift.of(workspace.draft, draft.period_labels)

    def label(period: str) -> str:
        return shift.labels.get(period, period)

    def plan(named: NamedPlan) -> NamedPlan:
        return tuple(s if isinstance(s, str) else replace(s, start=s.start - shift.time) for s in named)

    def change(saved: Change) -> Change:
        value = max(0.0, saved.value - shift.time) if saved.kind == "delay" else saved.value
        return replace(saved, value=value, period=saved.period and label(saved.period))

    filters = replace(
        workspace.filters,
        starts_by=tuple(replace(start, period=label(start.period)) for start in workspace.filters.starts_by),
        parts=tuple(
            part if part.by else replace(part, name=label(part.name)) for part in workspace.filters.parts
        ),
    )
    scenarios = tuple(replace(s, changes=tuple(map(change, s.changes))) for s in workspace.scenarios)
    return replace(workspace.with_plans(plan), draft=draft, filters=filters, scenarios=scenarios)

"""Other budget years for a workspace: its plans, filters and scenarios stay with their years."""

from __future__ import annotations

from dataclasses import replace

from tdmckp_core.draft.draft import Draft
from tdmckp_core.draft.periods import DATE_COLUMNS, Shift
from tdmckp_core.model.plan import NamedPlan
from tdmckp_core.workspace.added_rules import Rewritten
from tdmckp_core.workspace.filters import Filters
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

    def filters(saved: Filters) -> Filters:
        starts = tuple(replace(start, period=label(start.period)) for start in saved.starts_by)
        parts = tuple(part if part.by else replace(part, name=label(part.name)) for part in saved.parts)
        return replace(saved, starts_by=starts, parts=parts)

    def rewritten(text: Rewritten) -> Rewritten:
        if text.part in DATE_COLUMNS or (text.kind, text.name) == ("setting", "horizon"):
            return replace(text, before=shift.moved(text.before), after=shift.moved(text.after))
        return replace(text, part=label(text.part)) if text.kind == "period" else text

    added = workspace.added_rules
    return replace(
        workspace.with_plans(plan),
        draft=draft,
        filters=filters(workspace.filters),
        added_rules=replace(added, filters=filters(added.filters), texts=tuple(map(rewritten, added.texts))),
        scenarios=tuple(replace(s, changes=tuple(map(change, s.changes))) for s in workspace.scenarios),
    )

"""Everything an analyst has typed or chosen. Plans are kept as project names, so they outlive an edit."""

from __future__ import annotations

import base64
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace

from tdmckp_core.draft.draft import Draft
from tdmckp_core.formatting import unique_name
from tdmckp_core.formulas.names import fold
from tdmckp_core.model.plan import NamedPlan
from tdmckp_core.workspace.added_rules import AddedRules
from tdmckp_core.workspace.filters import Filters
from tdmckp_core.workspace.preferences import Preferences
from tdmckp_core.workspace.scenarios import TODAY, Scenario


@dataclass(frozen=True)
class SavedTerms:
    """What was asked of a plan when it was chosen, beside the priorities."""

    confidence: float | None = None
    """The least chance of keeping its budgets."""
    scenarios: tuple[str, ...] = ()
    """The names of those in which it must still be possible."""
    projects: tuple[str, ...] = ()
    """Those that it must have."""
    searched_in: str = ""
    """If a search found no better plan on these terms: a digest of its model, priorities and filters."""


@dataclass(frozen=True)
class NotedPlan:
    sequence: NamedPlan
    text: str = ""
    """The name of a pinned plan, or the note on a choice."""
    terms: SavedTerms = field(default_factory=SavedTerms)


@dataclass(frozen=True)
class LastImport:
    """The table as it was last read. Against it, a newer sheet's changes are told from the user's."""

    draft: Draft
    id_column: str = ""
    units: dict[str, str] = field(default_factory=dict)
    """By folded column."""
    projects: dict[str, str] = field(default_factory=dict)
    """The model's name for each of the sheet's projects, where the two differ. Blank if it has none."""
    columns: dict[str, str] = field(default_factory=dict)
    """The same for the sheet's columns."""
    deleted: tuple[str, ...] = ()
    """In a download: digests of the names of the projects that the user deleted, in place of their rows."""

    def with_projects_renamed(self, new_names: Mapping[str, str]) -> LastImport:
        return replace(self, projects=_followed(self.draft.column("name"), self.projects, new_names))

    def with_column_renamed(self, old: str, new: str) -> LastImport:
        return replace(self, columns=_followed(self.draft.columns, self.columns, {old: new}))


def _followed(names: Iterable[str], known: Mapping[str, str], new_names: Mapping[str, str]) -> dict[str, str]:
    """A name that passes to another project or column no longer leads to the deleted one that had it."""
    renames = {fold(new): "" for new in new_names.values()} | {fold(old): n for old, n in new_names.items()}
    now = {name: renames.get(fold(known.get(name, name)), known.get(name, name)) for name in names}
    return {name: own for name, own in now.items() if own != name}


@dataclass(frozen=True)
class SlideTemplate:
    name: str
    content: str = field(repr=False)
    """The PowerPoint file, in Base64."""

    @classmethod
    def of(cls, name: str, data: bytes) -> SlideTemplate:
        return cls(name, base64.b64encode(data).decode())

    @property
    def data(self) -> bytes:
        """Nothing if it is damaged, which is then refused like any file that is no template."""
        try:
            return base64.b64decode(self.content, validate=True)
        except ValueError:
            return b""


@dataclass(frozen=True)
class ReportOptions:
    group_by: str | None = None
    """A column. None is the usual grouping, and blank is none."""
    hidden: tuple[str, ...] = ()
    """The parts that are unticked."""
    all_projects: bool = False
    """Whether an appendix lists every project, however many there are."""


@dataclass(frozen=True)
class Workspace:
    """Saved field by field, so every field holds JSON-like values or frozen dataclasses of them."""

    draft: Draft
    filters: Filters = field(default_factory=Filters)
    added_rules: AddedRules = field(default_factory=AddedRules)
    selected: NamedPlan | None = None
    shortlist: tuple[NotedPlan, ...] = ()
    preferences: Preferences = field(default_factory=Preferences)
    own_plan: NamedPlan | None = None
    sheet_plan: NamedPlan | None = None
    """Every project of the imported table, at the date that the table gave it."""
    choice: NotedPlan | None = None
    earlier_choices: tuple[NotedPlan, ...] = ()
    """Those that had a note or terms, which return if the plan is chosen again. The latest is first."""
    scenarios: tuple[Scenario, ...] = ()
    title: str = ""
    notes: str = ""
    report: ReportOptions = field(default_factory=ReportOptions)
    left_out: tuple[str, ...] = ()
    """Sentences on the rows that the import left out, which reports repeat."""
    guesses: tuple[str, ...] = ()
    """Sentences on how the import read the table, which reports list among the assumptions."""
    unused: tuple[str, ...] = ()
    """The columns of numbers that nothing used at the import."""
    template: SlideTemplate | None = None
    last_import: LastImport | None = None
    answers: dict[str, str] = field(default_factory=dict)
    """What the user told the last import, by question, so that a newer sheet is not asked again."""
    view: dict[str, str] = field(default_factory=dict)
    """How the pages were left: the chart, its axes, the chosen state."""

    @property
    def kept_plans(self) -> list[NamedPlan]:
        """The choice and the pins."""
        return [noted.sequence for noted in (self.choice, *self.shortlist) if noted is not None]

    @property
    def column_units(self) -> dict[str, str]:
        """By folded column: the model's, or else the one in the sheet."""
        last = self.last_import or LastImport(self.draft)
        units = {fold(last.columns.get(c, c)): last.units.get(fold(c), "") for c in last.draft.columns}
        return {column: unit for column, unit in units.items() if unit} | self.draft.column_units

    def with_plans(self, changed: Callable[[NamedPlan], NamedPlan]) -> Workspace:
        """With the same change made to every plan that it keeps."""

        def noted(plan: NotedPlan) -> NotedPlan:
            return replace(plan, sequence=changed(plan.sequence))

        return replace(
            self,
            selected=self.selected and changed(self.selected),
            own_plan=self.own_plan and changed(self.own_plan),
            sheet_plan=self.sheet_plan and changed(self.sheet_plan),
            choice=self.choice and noted(self.choice),
            earlier_choices=tuple(map(noted, self.earlier_choices)),
            shortlist=tuple(map(noted, self.shortlist)),
        )

    def choosing(self, plan: NamedPlan | None, terms: SavedTerms | None = None) -> Workspace:
        """With this plan as its choice, or with none. A note stays with the plan that it was written for."""
        known = [noted for noted in (self.choice, *self.earlier_choices) if noted is not None]
        earlier = tuple(n for n in known if n.sequence != plan and n != NotedPlan(n.sequence))
        if plan is None:
            return replace(self, choice=None, earlier_choices=earlier)
        choice = next((noted for noted in known if noted.sequence == plan), NotedPlan(plan))
        return replace(self, choice=replace(choice, terms=terms or choice.terms), earlier_choices=earlier)

    def noting(self, plan: NamedPlan, text: str) -> Workspace:
        """With a note on a plan that is the choice, or has been."""
        chosen = self.choosing(plan)
        assert chosen.choice is not None
        noted = replace(chosen, choice=replace(chosen.choice, text=text))
        return noted.choosing(None if self.choice is None else self.choice.sequence)

    def with_scenario(self, old: Scenario | None, new: Scenario | None) -> Workspace:
        """Add, replace or delete one. Names stay distinct, and the terms of a choice follow a new name."""
        others = [scenario for scenario in self.scenarios if scenario != old]
        if new is not None:
            new = replace(new, name=unique_name(new.name, [TODAY, *(other.name for other in others)]))
            others.insert(self.scenarios.index(old) if old in self.scenarios else len(others), new)

        def renamed(noted: NotedPlan) -> NotedPlan:
            if old is None or old.name not in noted.terms.scenarios:
                return noted
            names = [name for name in noted.terms.scenarios if name != old.name] + ([new.name] if new else [])
            return replace(noted, terms=replace(noted.terms, scenarios=tuple(names)))

        choice, earlier = self.choice and renamed(self.choice), tuple(map(renamed, self.earlier_choices))
        return replace(self, scenarios=tuple(others), choice=choice, earlier_choices=earlier)

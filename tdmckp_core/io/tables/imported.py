"""A model that came from a file, with all that is needed to explain its mistakes there."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from tdmckp_core.draft.adopting import with_shares_as_amounts
from tdmckp_core.draft.cell_text import join_names, split_names, yes_or_no
from tdmckp_core.draft.draft import Draft
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.tables.questions import Question
from tdmckp_core.model.plan import NamedStart
from tdmckp_core.model.problem import Problem
from tdmckp_core.workspace.workspace import Workspace


@dataclass(frozen=True, eq=False)
class Imported:
    draft: Draft
    places: Sequence[str]
    """Where each row of the draft is in the file."""
    flagged: Mapping[tuple[int, str], Mistake] = field(default_factory=dict)
    """By row and folded column, the cells that could not be read. They matter once something uses them."""
    headers: Mapping[str, str] = field(default_factory=dict)
    """The file's header for each folded column."""
    units: Mapping[str, str] = field(default_factory=dict)
    left_out: tuple[str, ...] = ()
    """Sentences on rows that look like projects and are not in the model. Reports repeat them."""
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    names: Mapping[int, str] = field(default_factory=dict)
    """By a column's index in the sheet, the name of the model's column that it went into."""
    starts: Mapping[int, int] = field(default_factory=dict)
    """By row, the time at which the table's own dates start the project."""
    guesses: tuple[str, ...] = ()
    """Those of the notes that say how figures were read, and so bear on the answer."""
    questions: tuple[Question, ...] = ()
    """While any is open, the draft is only one of the things that the table may mean."""
    id_column: str = ""
    unused: tuple[str, ...] = ()
    """The columns of numbers that nothing uses."""
    funds: tuple[str, ...] = ()
    """Those to which the table gives amounts."""

    def to_workspace(self) -> Workspace:
        names, rows = self.draft.column("name"), sorted(self.starts, key=self.starts.__getitem__)
        plan = tuple(NamedStart(names[row], self.starts[row]) for row in rows)
        guesses = (*self.warnings, *self.guesses)
        return Workspace(
            self.draft, sheet_plan=plan or None, left_out=self.left_out, guesses=guesses, unused=self.unused
        )

    def to_problem(self) -> Problem:
        """Raises ProblemError, with each mistake placed in the file."""
        names, grouped = self.draft.column("name"), {fold(group.by) for group in self.draft.groups}
        # Any text can be a group's label, so the model itself finds no fault with these.
        mistakes = [
            replace(mistake, project=names[row], column=column, row=row)
            for (row, column), mistake in self.flagged.items()
            if column in grouped
        ]
        try:
            problem = self.draft.to_problem()
        except ProblemError as error:
            mistakes += error.mistakes
        if mistakes:
            first_rows = {name: row for row, name in reversed(list(enumerate(names)))}
            raise ProblemError(*(self._placed(mistake, first_rows) for mistake in mistakes))
        return problem

    def with_shares_as_amounts(self) -> Imported:
        """Of what the adopted plan spends in the rows that can be read. Raises ProblemError."""
        try:
            budgets = with_shares_as_amounts(self.draft).budgets
        except ProblemError as error:
            if any(mistake.row is None for mistake in error.mistakes):
                raise
            sound = replace(self, questions=()).without_bad_rows()
            if sound.draft == self.draft:
                self.to_problem()  # For the mistakes' places in the file.
            budgets = with_shares_as_amounts(sound.draft).budgets
        return replace(self, draft=replace(self.draft, budgets=budgets))

    def mistakes(self) -> tuple[Mistake, ...]:
        try:
            self.to_problem()
        except ProblemError as error:
            return error.mistakes
        return ()

    def without_bad_rows(self) -> Imported:
        """Without the rows that have a mistake, or require one that has. Unchanged if none would be left."""
        if self.questions:
            return self  # An answer may read them all.
        rest = self
        while bad := {m.row: m for m in reversed(rest.mistakes()) if m.row is not None}:
            reasons = {row: f'"{m.column}": {m.cause}' if m.column else m.cause for row, m in bad.items()}
            reasons = rest._with_dependants(reasons)
            if len(reasons) >= len(rest.draft.project_rows()):
                return self
            rest = rest._without(reasons)
        return rest

    def _with_dependants(self, reasons: dict[int, str]) -> dict[int, str]:
        names = self.draft.column("name")
        first_rows = {fold(name): row for row, name in reversed(list(enumerate(names)))}
        needed_by: dict[int, list[int]] = {}
        for row, text in enumerate(self.draft.column("requires")):
            for name in split_names(text, first_rows):
                needed_by.setdefault(first_rows.get(fold(name), -1), []).append(row)
        for row in (queue := list(reasons)):
            for dependant in needed_by.get(row, ()):
                if dependant not in reasons:
                    reasons[dependant] = f'It requires "{names[row]}", which is skipped.'
                    queue.append(dependant)
        return reasons

    def _without(self, reasons: Mapping[int, str]) -> Imported:
        draft, names = self.draft, self.draft.column("name")
        kept = [row for row in range(len(names)) if row not in reasons]
        known, gone = set(map(fold, names)), {fold(names[row]) for row in reasons}
        gone -= {fold(names[row]) for row in kept}
        excludes, positions = draft.column_index("excludes"), {row: k for k, row in enumerate(kept)}

        def cell(column: int, text: str) -> str:
            if column != excludes:
                return text
            return join_names(name for name in split_names(text, known) if fold(name) not in gone)

        def sentence(row: int) -> str:
            what = "the mandatory project" if yes_or_no(draft.cell(row, "mandatory")) is True else "project"
            named = f', {what} "{names[row]}"' if names[row] else ""
            return f"Skipped row {self._row_number(row)}{named}. {reasons[row]}"

        return replace(
            self,
            draft=replace(
                draft, rows=tuple(tuple(cell(*c) for c in enumerate(draft.rows[row])) for row in kept)
            ),
            places=[self.places[row] for row in kept],
            flagged={(positions[row], c): m for (row, c), m in self.flagged.items() if row in positions},
            starts={positions[row]: start for row, start in self.starts.items() if row in positions},
            left_out=(*self.left_out, *map(sentence, sorted(reasons))),
        )

    def _row_number(self, row: int) -> str:
        return self.places[row].rpartition(" ")[2]

    def _placed(self, mistake: Mistake, first_rows: Mapping[str, int]) -> Mistake:
        row, column = mistake.row, fold(mistake.column or "")
        if row is None:
            return mistake
        header, place = self.headers.get(column) or mistake.column, self.places[row]
        if flagged := self.flagged.get((row, column)):
            mistake = replace(mistake, cause=flagged.cause, remedy=flagged.remedy)
            header, place = flagged.column or header, flagged.where or place
        elif column == "name" and mistake.project and (first := first_rows.get(mistake.project, row)) < row:
            cause = f"This is a duplicate name: row {self._row_number(first)} has it too."
            mistake = replace(mistake, cause=cause)
        return replace(mistake, where=place, column=header)

"""What an import will change, found by comparing the model before it with the model after it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import astuple, dataclass, field, fields, is_dataclass, replace
from typing import Any

from tdmckp_core.draft.by_year import limits_by_year
from tdmckp_core.draft.draft import Draft
from tdmckp_core.draft.periods import DATE_COLUMNS
from tdmckp_core.draft.timing import named_times, periods_text, timing_of
from tdmckp_core.formulas.names import fold
from tdmckp_core.model.rules import RULE_COLUMNS, RULE_SETTINGS
from tdmckp_core.workspace.merging.matching import Pairs, is_same

PROJECT = "Project"
"""What a difference is about where it is the whole row."""
_LISTS = {"criteria": "Criterion", "budgets": "Budget", "parameters": "Parameter", "groups": "Group rule"}
_LISTS |= {"uncertainty": "Range", "scales": "Points", "hidden_columns": "Hidden column", "locks": "Lock"}
_LISTS |= {"conditions": "Condition", "adopted": "Adopted plan", "funds": "Fund"}
_KEY_FIELDS = {"conditions": 2, "groups": 3, "scales": 2}
"""How many of an entry's first fields say what it is about, where it is not one."""


@dataclass(frozen=True)
class Edit:
    project: str
    """Blank for a setting of the whole model."""
    what: str
    before: str
    after: str


@dataclass
class Conflicts:
    """Collects the places that the user and the sheet both changed, and says which of the two holds."""

    picks: Mapping[Edit, bool]
    found: dict[Edit, bool] = field(default_factory=dict)
    """Whether the sheet holds."""

    def sheet_holds(self, difference: Edit, *, default: bool = False) -> bool:
        return self.found.setdefault(difference, self.picks.get(difference, default))


def key_of(name: str, entry: Any) -> tuple[str, ...]:
    """What an entry in one of a draft's lists is about."""
    values = astuple(entry) if is_dataclass(entry) and not isinstance(entry, type) else (entry,)
    return tuple(str(value).strip() for value in values[: _KEY_FIELDS.get(name, 1)])


def title_of(name: str, entry: Any) -> str:
    return f"{_LISTS.get(name, name.capitalize())}: {', '.join(filter(None, key_of(name, entry)))}"


def label_of(column: str) -> str:
    return RULE_COLUMNS[fold(column)].label if fold(column) in RULE_COLUMNS else column


def date_words(draft: Draft, column: str) -> dict[str, str]:
    return named_times(draft, fold(column)) if fold(column) in DATE_COLUMNS else {}


def differences(before: Draft, after: Draft, pairs: Pairs, renamed: Mapping[str, str]) -> list[Edit]:
    """`before` has the new names already, and `renamed` has them by the old ones."""
    old, new = dict(_settings(before)), dict(_settings(after))
    found = [
        Edit("", what, old.get(what, ""), new.get(what, ""))
        for what in old | new
        if old.get(what, "") != new.get(what, "")
    ]
    names, former, staying = after.column("name"), before.column("name"), set(pairs.values())
    found += [Edit(former[r], PROJECT, "", "removed") for r in before.project_rows() if r not in staying]
    found += [Edit(names[r], PROJECT, "", "added") for r in after.project_rows() if r not in pairs]
    found += [Edit(name, "Name", was, name) for was, name in renamed.items()]
    cells = []
    for column in {fold(c): c for c in (*before.columns, *after.columns) if fold(c) != "name"}.values():
        was, now = before.column(column), after.column(column)
        words, new_words = date_words(before, column), date_words(after, column)
        is_in_both = None not in (before.column_index(column), after.column_index(column))
        for row, origin in pairs.items() if is_in_both or fold(column) in RULE_COLUMNS else ():
            texts = words.get(was[origin], was[origin]), new_words.get(now[row], now[row])
            if not is_same(column, *texts):
                cells.append((row, Edit(names[row], label_of(column), *texts)))
    return found + [difference for _, difference in sorted(cells, key=lambda cell: cell[0])]


def _settings(draft: Draft) -> Iterator[tuple[str, str]]:
    """All but the cells, as a text under each title. Limits go by their year's label."""
    labels = draft.period_labels if draft.has_calendar else ()
    yield "Projects run", timing_of(draft)
    yield "Budget years", periods_text(draft) if labels else ""
    yield from ((f"Column: {c}", "in the table") for c in draft.columns if fold(c) not in RULE_COLUMNS)
    yield from ((RULE_SETTINGS[key].label, text) for key, text in draft.rules.items())
    for name in ("name", "time_unit", "period_length", "start_step", "minimize_time", "ranked_by"):
        yield name.replace("_", " ").capitalize(), str(getattr(draft, name))
    for name in (f.name for f in fields(draft) if f.name not in ("columns", "rows")):
        entries, seen = getattr(draft, name), dict[str, str]()
        for entry in entries if isinstance(entries, tuple) else ():
            values = list(vars(entry).items())[len(key_of(name, entry)) :] if is_dataclass(entry) else []
            text = ", ".join(f"{key} {value}" for key, value in values if value and key != "per_period")
            title = title_of(name, entry)
            seen[title] = "; ".join(filter(None, [seen.get(title), text.replace("_", " ") or "in use"]))
        yield from seen.items()
    for budget in (*draft.budgets, *(replace(f.as_budget(), column=f.name) for f in draft.funds)):
        for label, limit in zip(labels, limits_by_year(budget, len(labels)), strict=False):
            yield f"Limit on {budget.column} in {label}", limit

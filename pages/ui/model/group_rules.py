"""A group rule as a sentence: each Department gets at least 15% of Capex in every year."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import TypeVar

import streamlit as st

from pages.ui.model.inputs import draft
from pages.ui.state import session
from pages.ui.widgets.controls import bound, bound_option, kept, menu
from pages.ui.widgets.text import plain
from tdmckp_core.draft.budget_entries import DraftGroup
from tdmckp_core.draft.editing import plain_columns
from tdmckp_core.draft.group_rules import label_columns, number_columns
from tdmckp_core.draft.rule_sentences import Pick, SumRule
from tdmckp_core.formatting import COMPARISONS
from tdmckp_core.formulas.names import fold, spell
from tdmckp_core.model.adopted import PROJECTS, PROJECTS_CHANGED

T = TypeVar("T")
Change = Callable[[Callable[[SumRule], SumRule]], None]
Subject = tuple[str, str] | str
"""A column and perhaps one of its labels, or `_WHERE`."""

_MOST_NAMED_GROUPS = 200
_WHERE, _FORMULA = "Projects where", "a formula…"
_WHOLES = {"": "on offer", "plan": "really spent"}
_MENU_WIDTH = 260


def blank_rule() -> SumRule:
    return SumRule(DraftGroup(by=next(iter(labels_by_column()), ""), sum=next(iter(_money()), "")))


def subjects(rule: SumRule) -> dict[Subject, str]:
    """What a rule can be about, each with its words."""
    labels = labels_by_column()
    named = [(column, text) for column, texts in labels.items() for text in texts[:_MOST_NAMED_GROUPS]]
    options: dict[Subject, str] = {(column, ""): f"Each {column}" for column in labels}
    options |= {("", ""): "The plan has", _WHERE: _WHERE}
    for by, only in [*named, (rule.group.by, rule.group.only)]:
        options.setdefault((by, only), f"{by}: {only}" if only else f"Each {by}")
    return options


def subject_of(rule: SumRule) -> Subject:
    return _WHERE if rule.group.where.strip() and not rule.group.by else (rule.group.by, rule.group.only)


def with_subject(rule: SumRule, subject: Subject) -> SumRule:
    if isinstance(subject, str):
        where = rule.group.where or f"{spell(next(iter(_money()), 'name'))} > 0"
        return _with(rule, by="", only="", where=where)
    where = rule.group.where if rule.group.by and subject[0] else ""
    return _with(rule, by=subject[0], only=subject[1], where=where)


def rest_of(number: int, key: str, rule: SumRule, change: Change) -> None:
    """All but the subject. What is added up, and when, is in one menu."""
    current, group = draft(), rule.group
    if group.where.strip():
        _where(number, key, group, change)

    def typed(side: str, text: str) -> None:
        change(lambda old: old.typed(draft(), side, text))

    for side, label in (("min", "gets at least" if group.by else "at least"), ("max", "and at most")):
        st.markdown(label, width="content")
        hint = "e.g. 15%" if group.sum in _money() and side == "min" and not group.max else "any"
        _box(f"Rule {number} {label}", f"{key}_{side}", rule.shown(current, side), partial(typed, side), hint)
    if group.changes:
        is_count = fold(group.changes) == PROJECTS
        st.markdown(PROJECTS_CHANGED if is_count else plain(f"of {group.changes} moved"), width="content")
        return
    sums, whens = _sums(), _whens(rule)
    now = next((s for s in sums if (fold(s[0]), s[1]) == (fold(group.sum), rule.is_mean)), (_FORMULA, False))
    words = [f"of {group.sum.removeprefix('=')}" if now[0] == _FORMULA else sums[now]]
    if is_of_budget := rule.has_share and fold(group.sum) in map(fold, _money()):
        words.append(_WHOLES["plan"] if group.of else "")
    if group.when.strip():
        words.append(whens.get((fold(group.when), rule.period), group.when))
    if popover := menu(plain(" ".join(filter(None, words)), 60), f"{key}_menu"):
        with popover:
            _sum(number, key, rule, sums | {now: sums.get(now, _FORMULA)}, now, change)
            if is_of_budget:
                label = f"What the share of rule {number} is of"
                pick(label, f"{key}_of", _WHOLES, fold(group.of), _setter(change, "of"), _MENU_WIDTH)
            if current.period_labels:
                _when(number, key, rule, whens, change)


def pick(
    label: str, key: str, options: Mapping[T, str], value: T, on_change: Callable[[T], None], width: int
) -> None:
    """A drop-down within a sentence. `options` has the words for each."""
    words = {**options, value: options.get(value, str(value))}
    binding = bound_option(key, list(words), value, on_change)
    st.selectbox(label, format_func=words.__getitem__, label_visibility="collapsed", width=width, **binding)


def _where(number: int, key: str, group: DraftGroup, change: Change) -> None:
    current, set_where = draft(), _setter(change, "where")
    units = session.workspace().column_units
    picked = Pick.of(current, group.where, units)
    if group.by:
        st.markdown("where", width="content")

    def column_chosen(column: str) -> None:
        if column == _FORMULA:
            set_where(f"={group.where}")
        elif labels := labels_by_column().get(column):
            set_where(Pick(column, "=", labels[0]).formula(current))
        else:
            set_where(Pick(column, ">", "0").formula(current))

    columns = {column: column for column in [*plain_columns(current), _FORMULA]}
    column = _FORMULA if picked is None else picked.column
    pick(f"Column that rule {number} picks by", f"{key}_column", columns, column, column_chosen, 130)
    if picked is None:
        _box(f"Formula that rule {number} picks by", f"{key}_where", group.where, set_where, width=260)
        return

    def set_part(part: str, text: str) -> None:
        set_where(replace(picked, **{part: text}).formula(current, units))

    comparison = partial(set_part, "comparison")
    pick(f"Comparison of rule {number}", f"{key}_is", COMPARISONS, picked.comparison, comparison, 120)
    label, set_value = f"Value that rule {number} picks", partial(set_part, "value")
    if picked.comparison in ("=", "<>") and (labels := labels_by_column().get(picked.column)):
        pick(label, f"{key}_label", {text: text for text in labels}, picked.value, set_value, 150)
    else:
        _box(label, f"{key}_value", picked.value, set_value)


def _sums() -> dict[tuple[str, bool], str]:
    """What a rule can add up, and whether as a mean, with the words for each."""
    current = draft()
    options = {(name, False): f"of {name}" for name in _money()} | {("", False): "projects"}
    if current.has_calendar or not current.has_time:
        columns = kept("number_columns", current, partial(number_columns, current))
        options |= {(name, False): f"of {name}" for name in [*(c.name for c in current.criteria), *columns]}
        options |= {(name, True): f"as the mean {name}" for name in columns}
        options[_FORMULA, False] = f"of {_FORMULA}"
    return options


def _sum(
    number: int,
    key: str,
    rule: SumRule,
    options: Mapping[tuple[str, bool], str],
    now: tuple[str, bool],
    change: Change,
) -> None:
    total = rule.group.sum

    def chosen(option: tuple[str, bool]) -> None:
        name = f"={spell(total) if total else 1}" if option[0] == _FORMULA else option[0]
        unit = "" if _has_own_unit(name) else session.workspace().column_units.get(fold(name), "")
        change(lambda old: old.about(draft(), name, unit, is_mean=option[1]))

    def set_unit(unit: str) -> None:
        change(lambda old: old.about(draft(), old.group.sum, unit, is_mean=old.is_mean))

    pick(f"What rule {number} bounds", f"{key}_sum", options, now, chosen, _MENU_WIDTH)
    if now[0] == _FORMULA:
        label = f"Formula that rule {number} adds up"
        _box(label, f"{key}_formula", total, _setter(change, "sum"), width=_MENU_WIDTH)
    if total and (rule.group.unit or not _has_own_unit(total)):
        hint = "Its unit, such as $000 or kt"
        _box(f"Unit of rule {number}", f"{key}_unit", rule.group.unit, set_unit, hint, _MENU_WIDTH)


def _has_own_unit(name: str) -> bool:
    return fold(name) in map(fold, [*_money(), *(criterion.name for criterion in draft().criteria)])


def _whens(rule: SumRule) -> dict[tuple[str, str], str]:
    """Each `when` with a period, or with none for all of them."""
    current = draft()
    periods = {"": f"every {current.period_word}"} | {label: label for label in current.period_labels}
    opening = "in" if fold(rule.group.sum) in map(fold, _money()) else "started in"
    options = {("", ""): "over the whole plan"}
    options |= {("each_period", period): f"{opening} {words}" for period, words in periods.items()}
    return options | {("finished", period): f"finished by {words}" for period, words in periods.items()}


def _when(
    number: int, key: str, rule: SumRule, options: Mapping[tuple[str, str], str], change: Change
) -> None:
    def chosen(option: tuple[str, str]) -> None:
        change(lambda old: replace(_with(old, when=option[0]), period=option[1]))

    now = fold(rule.group.when), rule.period
    pick(f"When rule {number} holds", f"{key}_when", options, now, chosen, _MENU_WIDTH)
    if rule.group.when and not rule.period:
        st.caption("For a limit of its own in each, type a list such as 5; 8; any.", width=_MENU_WIDTH)


def _box(
    label: str, key: str, text: str, on_change: Callable[[str], None], hint: str = "", width: int = 80
) -> None:
    width = max(width, min(260, 24 + 8 * len(text)))
    binding = bound(key, text, on_change, "value")
    st.text_input(label, label_visibility="collapsed", placeholder=hint, width=width, **binding)


def _setter(change: Change, field: str) -> Callable[[str], None]:
    return lambda text: change(lambda old: _with(old, **{field: text}))


def _with(rule: SumRule, **fields: str) -> SumRule:
    return replace(rule, group=replace(rule.group, **fields))


def labels_by_column() -> dict[str, list[str]]:
    return kept("label_columns", draft(), partial(label_columns, draft()))


def _money() -> list[str]:
    return [budget.column for budget in draft().budgets if not budget.at_once]

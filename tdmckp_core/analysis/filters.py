"""Which plans of a front the analyst wants to see. Every test runs on all plans at once."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from tdmckp_core.analysis.groups import group_named, members_of
from tdmckp_core.analysis.measures import measures_of
from tdmckp_core.analysis.retiming import Retimed, retimed, start_limit
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formatting import count_of, full_number, some_of
from tdmckp_core.formulas.names import fold
from tdmckp_core.model.judge import run_of
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.plan_arrays import first_positions, joined, plans_of
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import (
    MAX_ALTERNATIVES,
    Alternatives,
    Floats,
    Indices,
    Mask,
    Plans,
    SearchResult,
)
from tdmckp_core.workspace.filters import Filters, Order, PartSpending, Range, Span, StartsBy


@dataclass(frozen=True, eq=False)
class Filtered:
    plans: Plans
    """Each plan that passes, as its cheapest alternative that does, or else at starts that do."""
    rows: Indices
    """Their rows in the front. Ascending."""
    unsure: int = 0
    """How many plans were left out although some of their alternatives went untested."""


@dataclass(frozen=True)
class ActiveFilter:
    """One active filter."""

    text: str
    kind: str
    entry: object
    """With `kind`, what `Filters.without` needs to take it off."""
    passes: Callable[[Problem, Plans], Mask]
    lay_text: str = ""
    """For a report, where `text` has a term of the trade."""

    @property
    def on_values(self) -> bool:
        """Whether all alternatives of a plan fare alike."""
        return self.kind == "values"


def apply_filters(result: SearchResult, filters: Filters) -> Filtered:
    problem, plans = result.problem, result.plans
    if not (active := in_effect(filters, problem)):
        return Filtered(plans, np.arange(len(plans)))
    in_range = _passing([c for c in active if c.on_values], problem, plans)
    on_sequences = [c for c in active if not c.on_values]
    as_it_is = in_range & _passing(on_sequences, problem, plans)
    rows, undecided = np.flatnonzero(as_it_is), in_range & ~as_it_is
    if not undecided.any():
        return Filtered(plans.take(rows), rows)

    others = result.alternatives
    helpful = np.flatnonzero(undecided[others.owner] & _passing(on_sequences, problem, others.plans))
    owner, stand_ins, untested = others.owner[helpful], others.plans.take(helpful), others.truncated.copy()
    if (moved := _at_other_starts(result, filters)) is not None:
        helpful = np.flatnonzero(undecided[moved.owner] & _passing(on_sequences, problem, moved.plans))
        owner = np.append(owner, moved.owner[helpful])
        stand_ins = joined(stand_ins, moved.plans.take(helpful))
        untested[moved.unsure] = True
    rescued, first = np.unique(owner, return_index=True)
    undecided[rescued] = False
    shown, rows = joined(plans.take(rows), stand_ins.take(first)), np.concatenate([rows, rescued])
    order = np.argsort(rows, kind="stable")
    return Filtered(shown.take(order), rows[order], int((undecided & untested).sum()))


def unsure_sentence(filtered: Filtered, problem: Problem) -> str:
    """Blank where every plan that the filters left out was tested to the end."""
    if not filtered.unsure:
        return ""
    plans = count_of(filtered.unsure, "plan")
    if problem.periods:
        return f"{plans} filtered out might pass at other starts with the same values: time ran out to check."
    return (
        f"{plans} filtered out had more than {MAX_ALTERNATIVES} alternatives. "
        "The rest were cut off untested, and one of them might pass."
    )


def narrowed(result: SearchResult, filters: Filters) -> SearchResult:
    """The plans that pass as a result of their own, each with those of its alternatives that pass."""
    if not (phrases := describe(filters, result.problem)):
        return result
    filtered = apply_filters(result, filters)

    def alternatives() -> Alternatives:
        others = result.alternatives
        kept = np.isin(others.owner, filtered.rows) & passing(filters, result.problem, others.plans)
        stand_ins = np.flatnonzero(kept & ~passing(filters, result.problem, result.plans)[others.owner])
        kept[stand_ins[np.unique(others.owner[stand_ins], return_index=True)[1]]] = False
        owner = filtered.rows.searchsorted(others.owner[kept])
        return Alternatives(others.plans.take(np.flatnonzero(kept)), owner, others.truncated[filtered.rows])

    notes = (*result.notes, f"Filters: {'; '.join(phrases)}.")
    if unsure := unsure_sentence(filtered, result.problem):
        notes += (unsure,)
    return replace(result, plans=filtered.plans, find_alternatives=cache(alternatives), notes=notes)


def refuse_unknown_names(filters: Filters, problem: Problem) -> None:
    """A page drops a filter that no longer applies. A program is told."""
    known = describe(applicable(filters, problem))
    if unknown := [phrase for phrase in describe(filters) if phrase not in known]:
        names = [*problem.project_names, *(m.subject for m in measures_of(problem) if m.subject)]
        groups = [name for part in filters.parts if part.by for name in members_of(problem, part.by)]
        names = list(dict.fromkeys([*problem.periods, *groups, *names]))
        remedy = (
            f"The names are {some_of(names, 30)}. Filters on order need projects that run one at a time, "
            "and those on periods a calendar."
        )
        raise ProblemError(
            *(Mistake(f'The filter "{phrase}" does not fit this problem.', remedy) for phrase in unknown)
        )


def passing(filters: Filters, problem: Problem, plans: Plans) -> Mask:
    """Which of these very sequences pass, whatever their alternatives do."""
    return _passing(in_effect(filters, problem), problem, plans)


def plan_passes(filters: Filters, plan: Plan) -> bool:
    return bool(passing(filters, plan.problem, plans_of(plan.problem, [plan]))[0])


def describe(filters: Filters, problem: Problem | None = None) -> list[str]:
    """A phrase for each active filter. With a problem, only for those in effect, and with its units."""
    return [c.text for c in (_conditions(filters, {}) if problem is None else in_effect(filters, problem))]


def ways_to_loosen(result: SearchResult, filters: Filters) -> list[tuple[ActiveFilter, int]]:
    """Each filter with the number of plans that taking it off would leave, the most helpful first."""
    active = in_effect(filters, result.problem)
    counted = [(c, len(apply_filters(result, filters.without(c.kind, c.entry)).rows)) for c in active]
    return sorted(counted, key=lambda pair: -pair[1])


def applicable(filters: Filters, problem: Problem) -> Filters:
    """The filters that mean something for this problem: its names, and order only in a sequence."""
    projects = set(problem.project_names)
    in_order = projects if problem.timing.is_sequence else set()
    known = {measure.filter_key for measure in measures_of(problem)}
    return replace(
        filters,
        include=tuple(name for name in filters.include if name in projects),
        exclude=tuple(name for name in filters.exclude if name in projects),
        starts_with=filters.starts_with if filters.starts_with in in_order else None,
        orders=tuple(order for order in filters.orders if {order.first, order.then} <= in_order),
        values={name: span for name, span in filters.values.items() if ("values", name) in known},
        spending={name: span for name, span in filters.spending.items() if ("spending", name) in known},
        starts_by=tuple(
            s for s in filters.starts_by if s.project in projects and s.period in problem.periods
        ),
        parts=tuple(part for part in filters.parts if _is_known(part, problem)),
    )


def _is_known(part: PartSpending, problem: Problem) -> bool:
    names = parts_of(problem, part.budget, part.by)
    return fold(part.name) in map(fold, names) if part.by else part.name in names


def parts_of(problem: Problem, column: str, by: str) -> list[str]:
    """The periods, or with `by` the groups, among which the budget on `column` is shared."""
    budget = next((budget for budget in problem.budgets if budget.column == column), None)
    if budget is None or (by and budget.at_once):
        return []
    return list(members_of(problem, by) if by else problem.periods)


def part_named(problem: Problem, key: str | tuple[str, ...], span: Span, *, is_group: bool) -> PartSpending:
    """From a program's key: a period, or a column and a group. A budget may stand before either."""
    names = [str(name) for name in (key if isinstance(key, tuple) else [key])]
    if len(names) == 1 + is_group:
        names.insert(0, min(problem.budgets, key=lambda budget: budget.at_once).column)
    if len(names) != 2 + is_group:
        example = '("department", "IT")' if is_group else '"FY28"'
        raise ProblemError(f"{key!r} names no {'group' if is_group else 'period'}. Write it like {example}.")
    return PartSpending(names[0], names[1] if is_group else "", names[-1], Range.of(span))


def part_amounts(part: PartSpending, problem: Problem, plans: Plans) -> Floats:
    """What each plan uses in that period, or spends on that group."""
    budget = [budget.column for budget in problem.budgets].index(part.budget)
    if not part.by:
        return plans.by_period(problem, budget)[:, problem.periods.index(part.name)]
    hits = np.flatnonzero(np.isin(plans.runs, group_named(problem, part.by, part.name)))
    if plans.starts is None:
        costs = np.array([float(project.costs[budget]) for project in problem.projects])[plans.runs[hits]]
    else:
        pairs, places = np.unique([plans.runs[hits], plans.starts[hits]], axis=1, return_inverse=True)
        costs = np.array([run_of(problem, int(k), t).costs[budget] for k, t in pairs.T.tolist()])[
            places.ravel()
        ]
    return np.bincount(_owners(plans, hits), costs, len(plans)).astype(np.float64)


def in_effect(filters: Filters, problem: Problem) -> list[ActiveFilter]:
    units = {measure.filter_key: measure.unit for measure in measures_of(problem)}
    return list(_conditions(applicable(filters, problem), units))


def _conditions(filters: Filters, units: Mapping[tuple[str, str], str]) -> Iterator[ActiveFilter]:
    if not (span := filters.distinct).is_open:
        text = _count_text(span, "distinct project")
        yield ActiveFilter(text, "distinct", None, partial(_within, "distinct", "", span))
    if not (span := filters.runs).is_open:
        lay_text = f"{_count_text(span, 'project')}, counting repeats"
        yield ActiveFilter(
            _count_text(span, "run"), "runs", None, partial(_within, "runs", "", span), lay_text
        )
    for name in filters.include:
        yield ActiveFilter(f"includes {name}", "include", name, partial(_has, name, True))
    for name in filters.exclude:
        yield ActiveFilter(f"excludes {name}", "exclude", name, partial(_has, name, False))
    if (opener := filters.starts_with) is not None:
        yield ActiveFilter(f"starts with {opener}", "starts_with", None, partial(_opens, opener))
    for order in filters.orders:
        text = f"{order.first} before {order.then}"
        yield ActiveFilter(text, "orders", order, partial(_in_order, order))
    for kind, verb in (("values", ""), ("spending", " spent")):
        for name, span in getattr(filters, kind).items():
            if not span.is_open:
                text = f"{name}{verb} {_span_text(span, units.get((kind, name), ''))}"
                passes = partial(_within, kind, name, span)
                yield ActiveFilter(text, kind, name, passes)
    for start in filters.starts_by:
        text = f"{start.project} starts by {start.period}"
        yield ActiveFilter(text, "starts_by", start, partial(_starts_by, start))
    for part in (part for part in filters.parts if not part.span.is_open):
        amounts = _span_text(part.span, units.get(("spending", part.budget), ""))
        text = f"{part.budget} {'for' if part.by else 'in'} {part.name} {amounts}"
        yield ActiveFilter(text, "parts", part, partial(_part_within, part))


def _at_other_starts(result: SearchResult, filters: Filters) -> Retimed | None:
    """None unless some filter asks when projects start, or when money is spent."""
    problem = result.problem
    filters, spent = applicable(filters, problem), {b.column for b in problem.budgets if not b.at_once}
    periods = tuple(p for p in filters.parts if not p.by and p.budget in spent and not p.span.is_open)
    if not (filters.starts_by or periods):
        return None
    failing = ~passing(Filters(starts_by=filters.starts_by, parts=periods), problem, result.plans)
    return retimed(problem, result.plans, tuple(np.flatnonzero(failing).tolist()), filters.starts_by, periods)


def _passing(active: list[ActiveFilter], problem: Problem, plans: Plans) -> Mask:
    passed = np.ones(len(plans), dtype=np.bool_)
    for condition in active:
        passed &= condition.passes(problem, plans)
    return passed


def _position(name: str, problem: Problem, plans: Plans) -> Indices:
    return first_positions(plans, problem.project_names.index(name))


def _has(name: str, wanted: bool, problem: Problem, plans: Plans) -> Mask:
    return np.equal(_position(name, problem, plans) >= 0, wanted)


def _opens(name: str, problem: Problem, plans: Plans) -> Mask:
    return np.equal(_position(name, problem, plans), 0)


def _in_order(order: Order, problem: Problem, plans: Plans) -> Mask:
    first = _position(order.first, problem, plans)
    return (first >= 0) & (first < _position(order.then, problem, plans))


def _starts_by(start: StartsBy, problem: Problem, plans: Plans) -> Mask:
    assert plans.starts is not None
    before = start_limit(problem, start)
    hits = np.flatnonzero(
        (plans.runs == problem.project_names.index(start.project)) & (plans.starts < before)
    )
    return np.isin(np.arange(len(plans)), _owners(plans, hits))


def _owners(plans: Plans, places: Indices) -> Indices:
    """The plan of each of these places in `plans.runs`."""
    return plans.offsets.searchsorted(places, "right") - 1


def _part_within(part: PartSpending, problem: Problem, plans: Plans) -> Mask:
    return part.span.holds(part_amounts(part, problem, plans))


def _within(kind: str, name: str, span: Range, problem: Problem, plans: Plans) -> Mask:
    return span.holds(next(m for m in measures_of(problem) if m.filter_key == (kind, name)).of(plans))


def _count_text(span: Range, noun: str) -> str:
    last = span.low if span.high is None else span.high
    return f"{_span_text(span)} {noun}{'' if last == 1 else 's'}"


def _span_text(span: Range, unit: str = "") -> str:
    low, high = (None if end is None else full_number(end, unit) for end in (span.low, span.high))
    if low is None:
        return f"at most {high}"
    if high is None:
        return f"at least {low}"
    return f"exactly {low}" if low == high else f"from {low} to {high}"

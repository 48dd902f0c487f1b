"""Questions on which columns are the cost and the criteria, and notes on the numbers that nothing uses."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

from tdmckp_core.draft.draft import Draft
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.tables import years
from tdmckp_core.io.tables.benefits import points_text, rating_words, usual_points
from tdmckp_core.io.tables.columns import ReadColumns
from tdmckp_core.io.tables.contents import (
    could_be_cost,
    describes,
    holds_ids,
    holds_years,
    is_rank,
    is_ratio,
    looks_like_money,
    says,
)
from tdmckp_core.io.tables.flows import find_flows
from tdmckp_core.io.tables.grid import quoted
from tdmckp_core.io.tables.questions import Inquiry, Reading, in_shell, role_key
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.io.tables.years import Roles, YearColumns
from tdmckp_core.parsing.headers import SENSES, TOTAL_WORDS, Role, ratio_warning
from tdmckp_core.parsing.units import unit_power

_ASKED_FOR = "request|requested|ask|sought|unfunded|remaining|needed|to complete|net cost|our share"
_FROM_OTHERS = "grants?|external|third party|contributions?|subsidy|rebates?|incentives?"
_EARLIER_MONEY = r"years?|spend\w*|costs?|expenditures?|fund\w*|\w*\d+"
_RUNNING_YEAR = "revised|current|amended|adjusted|last|probable|estimated?|projected|nachtrag"
_MOST_READINGS = 30


def ask_about_cost(table: Table, roles: Roles, inquiry: Inquiry) -> None:
    """Where no column, or more than one, has the claim."""
    costs = _unnamed(years.costs_of(roles), inquiry)
    if years.costs_of(roles) and (len(costs) < 2 or "costs" in inquiry.answers):
        return
    amounts = [c for c in _unsettled(roles, inquiry) if roles[c] == "input" and _may_be_summed(table, c)]
    runs = costs or [YearColumns("", (column,)) for column in amounts[:_MOST_READINGS]]
    readings, options = [], []
    for run in runs:
        own = {role_key(c.name): "spending" if run.columns[1:] else "cost" for c in run.columns}
        others = {role_key(c.name): "input" for other in costs for c in other.columns}
        name = run.subject if run.columns[1:] else run.columns[0].name
        options.append(f"--budget {in_shell(f'{name}=LIMIT')}")
        readings.append(Reading(run.title, others | own, None if run.columns[1:] else _as_cost(name)))
    if costs:
        readings.append(Reading("Their sum", {"costs": "sum"}))
        readings.append(Reading("Each, with a budget of its own", {"costs": "each"}, " ".join(options)))
    elif runs[1:]:
        readings.append(Reading("Their sum", {role_key(run.columns[0].name): "cost_part" for run in runs}))
    if runs:
        fact = "Several columns could be the cost." if costs else "No header says cost."
        inquiry.ask("cost", f"{fact} What is the budget for?", readings)


def ask_about_criteria(
    table: Table, roles: Roles, inquiry: Inquiry, earlier: Draft | None, *, has_criterion: bool
) -> None:
    """What an `earlier` model has settled is not asked again."""
    scaled = earlier.scaled_columns() if earlier else set()
    for column in (c for c, role in roles.items() if role in SENSES and fold(c.name) not in scaled):
        if (words := rating_words(table, column)) and f"points:{column.name}" not in inquiry.answers:
            points = {word: number or "N" for word, number in usual_points(words).items()}
            reading = Reading("Such as", {f"points:{column.name}": points_text(points)})
            inquiry.ask(
                f"points:{column.name}", f'"{column.title}" holds words. What is each worth?', [reading]
            )
    if (
        has_criterion
        or (earlier and earlier.criteria)
        or SENSES.keys() & roles.values()
        or "criteria" in inquiry.answers
    ):
        return
    free = (c for c in _unsettled(roles, inquiry) if roles[c] in ("input", "note") and not years.is_timed(c))
    readings = list(filter(None, (_as_criterion(table, column, roles) for column in free)))
    if flows := find_flows(table):
        readings.insert(
            0, Reading(f"The NPV of {flows.title}", {"discount-rate": "8%"}, "--discount-rate 8%")
        )
    if readings:
        text = "Which columns say what a project is worth?"
        if ranks := [column.title for column in roles if is_rank(table, column)]:
            text = f"{quoted(ranks)} is a rank, in which 1 comes first, and no benefit to add up. {text}"
        later = Reading("None: I will add a criterion later", {"criteria": "none"}, "")
        inquiry.ask("criteria", text, [*readings[:_MOST_READINGS], later], takes_several=True)


def _as_criterion(table: Table, column: Column, roles: Roles) -> Reading | None:
    key, sense = role_key(column.name), column.header.role if column.header.role in SENSES else "maximize"
    label = f'{"Minimise" if sense == "minimize" else "Maximise"} "{column.title}"'
    if is_rank(table, column):
        ranks = sorted({text for text in table.texts(column) if text.isdecimal()}, key=int)
        points = points_text({rank: str(len(ranks) - k) for k, rank in enumerate(ranks)})
        answers = {key: "maximize", f"points:{column.name}": points}
        fits = 0 < len(ranks) <= _MOST_READINGS
        return Reading(f'Points for "{column.title}", the most for 1', answers) if fits else None
    if roles[column] == "note":
        scale = usual_points(rating_words(table, column))
        is_rated = 2 * sum(map(bool, scale.values())) > len(scale) > 1
        fits = is_rated or bool(scale and column.header.role in SENSES)
    else:
        fits = _may_be_summed(table, column) and not could_be_cost(column) and not says(column, years.PAST)
    return Reading(label, {key: str(sense)}) if fits else None


def ask_about_other_money(table: Table, roles: Roles, unused: Sequence[Column], inquiry: Inquiry) -> None:
    """Amounts beside the cost that may be paid from the same budget, or be what the budget is for."""
    guessed = _unnamed(years.costs_of(roles), inquiry)
    costs = guessed or years.cost_runs(roles)
    if len(costs) != 1:
        return
    cost, free = costs[0], [c for c in unused if role_key(c.name) not in inquiry.answers]
    parts = [column for column, role in roles.items() if role == "cost_part" and column not in cost.columns]
    is_by_year = roles[cost.columns[0]] == "spending"
    totals = years.totals_of(table, cost) if is_by_year or parts else []
    if any(years.is_sum(table, total, [*cost.columns, *parts]) for total in totals):
        return
    if is_by_year:
        _ask_about_years(table, cost, free, inquiry)
    if not guessed:
        return
    free = [
        c
        for c in free
        if (c.header.role in (None, "cost", "mandatory") or years.is_spent(c) or is_ratio(table, c))
        and c not in totals
        and not c.hidden
    ]
    spent = [c.name for c in free if years.is_spent(c) and (says(c, years.PAST) or says(c, _EARLIER_MONEY))]
    if spent and not is_by_year:
        labels: dict[Role, str] = {
            "spent": "Yes: take it off the cost",
            "input": "No: the cost is what is still needed",
        }
        inquiry.ask_role(spent, f"Does {cost.title} include {quoted(spent)}?", labels)
    is_whole = not is_by_year and says(cost.columns[0], TOTAL_WORDS)
    inside = [] if is_by_year else years.parts_of(table, cost.columns[0])
    has_criteria = not any(question.key == "criteria" for question in inquiry.questions)
    money = [
        column
        for column in free
        if column.name not in spent and not (years.is_timed(column) and (is_by_year or column.header.period))
        if not says(column, years.RUNNING)
        if says(column, _ASKED_FOR) or (column not in inside and (not is_whole or says(column, _FROM_OTHERS)))
        if looks_like_money(table, column, cost.columns) and (has_criteria or could_be_cost(column))
    ]
    if money:
        keys = [role_key(column.name) for column in money]
        apart = dict.fromkeys(keys, "input")
        readings = [Reading("It does not count", apart)]
        if not is_whole:
            readings.append(Reading("It is a further part of the cost", dict.fromkeys(keys, "cost_part")))
        if not is_by_year:
            readings.append(
                Reading("It is in the cost, but paid already or by others", dict.fromkeys(keys, "spent"))
            )
        for column in () if is_by_year else (c for c in money if not is_ratio(table, c)):
            instead = apart | {role_key(cost.columns[0].name): "input", role_key(column.name): "cost"}
            readings.append(
                Reading(f'The budget is for "{column.title}" instead', instead, _as_cost(column.name))
            )
        text = f"The budget is for {cost.title}. What about the money in {quoted(c.title for c in money)}?"
        inquiry.ask(keys[0], text, readings)


def _ask_about_years(table: Table, cost: YearColumns, free: Collection[Column], inquiry: Inquiry) -> None:
    first, second = cost.columns[0], cost.columns[-1]
    is_running = says(first, _RUNNING_YEAR) and not says(second, _RUNNING_YEAR)
    if is_running and role_key(first.name) not in inquiry.answers:
        labels: dict[Role, str] = {"input": "No, it is the running year", "spending": "Yes"}
        inquiry.ask_role([first.name], f'Is "{first.title}" a year of the plan?', labels)
    others = [c for c in years.beside_years(table, cost) if c in free and not years.is_past(c, cost)]
    if others:
        labels = {"cost_part": "Yes, in its years, and evenly if it has several", "input": "No"}
        text = (
            f"The years are {cost.title}. Does {quoted(c.title for c in others)} count toward the budget too?"
        )
        inquiry.ask_role([column.name for column in others], text, labels)


def unused_numbers(table: Table, columns: ReadColumns, used: Collection[str]) -> list[Column]:
    """`used` has the folded names that the model's formulas use."""
    return [
        column
        for column, values in columns.items()
        if values.role == "input" and set(values.texts) - {"", "0"} and fold(values.name) not in used
        if not holds_ids(table, column) or could_be_cost(column)
    ]


def column_notes(table: Table, columns: ReadColumns) -> Iterator[str]:
    by_unit: dict[str, list[str]] = {}
    said = next((values for values in columns.values() if values.role == "spending" and values.notes), None)
    for column, values in columns.items():
        if values.role != "spending" or values is said:
            yield from (f'Column "{column.name}": {note}' for note in values.notes)
        if values.role in SENSES and is_ratio(table, column):
            yield ratio_warning(column.name)
        if unit_power(values.unit) and values.role != "spending":
            by_unit.setdefault(values.unit, []).append(column.name)
    for unit, names in by_unit.items():
        yield f"{quoted(names)} {'are' if names[1:] else 'is'} in {unit}, and so are the results."


def unused_notes(columns: ReadColumns, unused: Sequence[Column]) -> Iterator[str]:
    if shown := [column.title for column in unused if not column.hidden]:
        yield f"The numbers in {quoted(shown)} are not used."
    hidden = (c for c, values in columns.items() if c.hidden and values.role in ("input", "note"))
    if titles := [c.title for c in hidden if c.header.role not in (None, "note", "input") or c.header.period]:
        yield f"Hidden or struck out, and so not used: {quoted(titles)}."


def _unnamed(costs: Sequence[YearColumns], inquiry: Inquiry) -> list[YearColumns]:
    """Those that were guessed. What the user has named is settled."""
    return [cost for cost in costs if not all(role_key(c.name) in inquiry.answers for c in cost.columns)]


def _as_cost(name: str) -> str:
    return f"--column {in_shell(f'{name}=cost')}"


def _unsettled(roles: Roles, inquiry: Inquiry) -> list[Column]:
    return [c for c in roles if role_key(c.name) not in inquiry.answers and not c.hidden]


def _may_be_summed(table: Table, column: Column) -> bool:
    tests = (is_ratio, holds_ids, is_rank, holds_years)
    return not describes(column) and not any(test(table, column) for test in tests)

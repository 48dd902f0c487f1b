"""How numbers, plans and a result's status read, the same on every page and in every export."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from itertools import groupby

from tdmckp_core.problem import Problem
from tdmckp_core.result import DO_NOTHING, Result

_CURRENCY_SIGNS = ("$", "€", "£", "¥")
_MOST_SPELT_OUT = 3


def short_number(number: float, unit: str = "") -> str:
    """A figure for reading at a glance: 4.5 M, 87.3 k, 1,250, 0.125."""
    size = float(f"{abs(number):.4g}")
    for scale, letter in ((1e9, " bn"), (1e6, " M"), (1e3, " k")):
        if size >= max(scale, 1e4):
            return _with_unit(number, _trimmed(abs(number) / scale, 3) + letter, unit)
    return _with_unit(number, _trimmed(abs(number), 4), unit)


def full_number(number: float, unit: str = "") -> str:
    """A figure with every digit that matters: 4,200,000.75."""
    return _with_unit(number, _trimmed(abs(number), 13), unit)


def unit_after(digits: str, unit: str) -> str:
    """1 month, but 2 months."""
    return unit[:-1] if digits == "1" and re.search("[a-z]{2}[^isua]s$", unit) else unit


def count_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(items: Sequence[str]) -> str:
    return "".join(items) if len(items) < 2 else f"{', '.join(items[:-1])} and {items[-1]}"


def names_of(problem: Problem, sequence: Iterable[int]) -> tuple[str, ...]:
    """A sequence as a workspace keeps it."""
    return tuple(problem.projects[project].name for project in sequence)


def spending_text(problem: Problem, spent: Sequence[float]) -> str:
    return " · ".join(
        f"{budget.column} {short_number(amount)} of {short_number(float(budget.limit))}"
        for budget, amount in zip(problem.budgets, spent, strict=True)
    )


def plan_text(problem: Problem, sequence: Sequence[int]) -> str:
    return names_text(names_of(problem, sequence), problem.has_clock)


def names_text(names: Sequence[str], has_clock: bool) -> str:
    """A plan in one line. Many runs of one project in a row read as "Roof ×12"."""
    parts: list[str] = []
    for name, runs in groupby(names):
        count = len(list(runs))
        parts += [name] * count if count <= _MOST_SPELT_OUT else [f"{name} ×{count:,}"]
    return (" → " if has_clock else " + ").join(parts) or DO_NOTHING


def status_sentence(result: Result) -> str:
    """Whether the front is exact, and why not."""
    if result.status == "infeasible":
        return "No plan meets the rules."
    if result.status == "exact":
        return "Exact: these are proven to be all the efficient plans."
    why = {
        "time limit": "The search reached its time limit",
        "memory limit": "The search reached its memory limit",
        "cancelled": "The search was cancelled",
        None: "The search is still running",
    }[result.stopped_by]
    if not len(result):
        return f"{why}, and no plan has been found."
    return f"Approximate: every plan is valid, but better ones may exist. {why}."


def gap_sentences(result: Result) -> list[str]:
    """For an approximate front, how far each criterion's best value can at most be from the true best."""
    if result.status != "approximate" or not len(result):
        return []
    sentences = []
    for column, criterion in enumerate(result.problem.criteria):
        found = criterion.sign * float((criterion.sign * result.plans.values[:, column]).min())
        opening = f"The best {criterion.name} found is {short_number(found, criterion.unit)}"
        bound = result.best_possible.get(criterion.name)
        if bound is None:
            sentences.append(f"{opening}; no limit on the true best could be proven.")
        elif math.isclose(found, bound, rel_tol=1e-12):
            sentences.append(f"{opening}; no plan can do better.")
        else:
            # Rounded up, so that the sentence stays true.
            step = 10.0 ** (math.floor(math.log10(abs(bound - found))) - 2)
            gap = short_number(math.ceil(abs(bound - found) / step - 1e-9) * step, criterion.unit)
            direction = "higher" if criterion.sense == "max" else "lower"
            sentences.append(f"{opening}; the true best is at most {gap} {direction}.")
    return sentences


def _trimmed(size: float, digits: int) -> str:
    if size and not 1e-6 <= size < 1e15:
        return f"{size:.{digits}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(size))) if size else 0
    text = f"{size:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def _with_unit(number: float, digits: str, unit: str) -> str:
    sign = "−" if number < 0 else ""
    return (
        f"{sign}{unit}{digits}"
        if unit in _CURRENCY_SIGNS
        else f"{sign}{digits} {unit_after(digits, unit)}".rstrip()
    )

"""How sure a result is, in the same words on every page and in every export."""

from __future__ import annotations

import math

from tdmckp_core.formatting import rounded_up, short_number
from tdmckp_core.model.result import SearchResult


def status_sentence(result: SearchResult) -> str:
    """Whether the front is exact, and why not."""
    if result.status == "infeasible":
        return "No plan meets the rules."
    if result.status == "exact":
        return "Exact: these are proven to be all the efficient plans."
    why = {
        "time limit": "The search reached its time limit",
        "memory limit": "The search reached its memory limit",
        "cancelled": "The search was cancelled",
        "confidence": "Chances are estimated, so the search at a confidence proves nothing",
        None: "The search is still running",
    }[result.stopped_by]
    if not len(result):
        return f"{why}, and no plan has been found."
    return f"Approximate: every plan is valid, but better ones may exist. {why}."


def gap_sentences(result: SearchResult) -> list[str]:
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
            gap = short_number(rounded_up(abs(bound - found), 3), criterion.unit)
            direction = "higher" if criterion.sense == "max" else "lower"
            sentences.append(f"{opening}; the true best is at most {gap} {direction}.")
    return sentences

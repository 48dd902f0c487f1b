"""A search at a confidence in words."""

from __future__ import annotations

from tdmckp_core.analysis.confidence.search import Confident
from tdmckp_core.analysis.decision.changes import plan_changes
from tdmckp_core.analysis.odds.sentences import chance_text, confidence_text
from tdmckp_core.model.plan import Plan

_NOT_PROVEN = "It was found by search, so a better one may exist."


def price_of_safety(usual: Plan, safe: Plan) -> str:
    changes = plan_changes(usual, safe)
    return (
        "The price of that safety, against the best plan at the most likely costs: "
        f"{changes.difference.text}. It {changes.phrase(4)}."
    )


def outcome(found: Confident) -> list[str]:
    """What a search at a confidence came to."""
    asked, chance = confidence_text(found.confidence), chance_text(found.odds.chance)
    if not found.is_reached:
        best = f"just under {asked}" if chance == asked else chance
        return [
            f"No plan was found that stays within budget with {asked} confidence. "
            f"The best chance found is {best}.",
            "Ask for less confidence, raise the budget, or loosen a rule such as a mandatory project."
            + (" The search was cut short, so a longer one may find a plan." if found.was_cut_short else ""),
        ]
    if found.plan == found.usual.plan:
        return [f"The best plan already stays within budget with {asked} confidence: its chance is {chance}."]
    return [
        f"The best plan found for {asked} confidence stays within budget with a chance of {chance}, "
        f"up from {chance_text(found.usual.chance)}. {_NOT_PROVEN}",
        price_of_safety(found.usual.plan, found.plan),
    ]

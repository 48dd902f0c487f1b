"""What weights mean, as exchange rates between criteria."""

from __future__ import annotations

import math

from tdmckp_core.analysis.decision.candidates import RankedPlans
from tdmckp_core.analysis.decision.tradeoffs import change_phrase


def exchange_rates(ranked: RankedPlans) -> list[str]:
    return [f"You would {swap}." for swap in even_swaps(ranked)]


def even_swaps(ranked: RankedPlans) -> list[str]:
    """How much of the main criterion leaves a score unchanged against a round amount of each other one.

    Only a weighted sum has such rates: under targets and TOPSIS they differ from plan to plan.
    """
    worth, scale = ranked.unit_worth, ranked.scale
    counting = [k for k in scale.columns.tolist() if worth[k]]
    if scale.method != "weights" or len(counting) < 2:
        return []
    main = ranked.main_criterion(counting)
    price, swaps = ranked.criteria[main], []
    for column, span in zip(scale.columns.tolist(), abs(scale.best - scale.worst).tolist(), strict=True):
        if column in counting and column != main:
            criterion = ranked.criteria[column]
            step = 1.0 if 1 <= span < 1000 else 10.0 ** math.floor(math.log10(span / 5))
            amount = float(f"{abs(step * worth[column] / worth[main]):.3g}")
            loss, gain = change_phrase(price, price.sign * amount), -criterion.sign * step
            swaps.append(f"accept {loss} for {change_phrase(criterion, gain)}")
    return swaps

"""What `solve` prints: the plans, ranked if asked, with the odds of the first."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from tdmckp_core.analysis.confidence.search import Confident
from tdmckp_core.analysis.confidence.sentences import outcome
from tdmckp_core.analysis.decision.changes import plan_changes
from tdmckp_core.analysis.decision.guarantee import scale_and_bound, whole_scale
from tdmckp_core.analysis.decision.ranking import Ranking, rank
from tdmckp_core.analysis.odds.odds import Odds, odds_of, rounded_chance
from tdmckp_core.cli.printing import changes_text, funds_text, odds_text, result_text
from tdmckp_core.cli.terminal import printable
from tdmckp_core.formulas.operations import add
from tdmckp_core.model.plan_arrays import plan_at
from tdmckp_core.model.result import SearchResult
from tdmckp_core.workspace.preferences import Preferences


@dataclass(frozen=True)
class Answer:
    result: SearchResult
    ranking: Ranking | None = None
    odds: Odds | None = None
    """Of the first plan."""
    keys: dict[str, object] = field(default_factory=dict)
    """Further ones for the JSON."""
    remarks: tuple[str, ...] = ()
    """Further sentences for the text."""

    @classmethod
    def ranked(cls, result: SearchResult, preferences: Preferences) -> Answer:
        problem, ranking = result.problem, rank(result.problem.criteria, result.plans.values, preferences)
        first = plan_at(problem, result.plans, int(ranking.order[0]))
        odds = odds_of([first])[0] if problem.uncertainty else None
        return cls(result, ranking, odds, scale_and_bound(result, whole_scale(result, preferences)))

    @classmethod
    def at_confidence(cls, front: SearchResult, found: Confident) -> Answer:
        """Scores are on the scale of the front, so that they show the price of safety."""
        remarks = tuple(outcome(found))
        result = replace(found.as_result(), notes=(*front.notes, *remarks))
        ranking = Ranking(np.arange(len(result)), found.scale.rank(result.plans.values).scores)
        keys = scale_and_bound(front, found.scale) | {"confidence": _confidence(found)}
        return cls(result, ranking, found.odds if found.is_reached else None, keys, remarks)

    def to_dict(self, reading_notes: Sequence[str] = ()) -> dict[str, Any]:
        answer = self.result.to_dict()
        if reading_notes:
            answer["notes"] = [*reading_notes, *answer.get("notes", ())]
        if self.ranking is not None:
            plans, scores = answer["plans"], self.ranking.scores.tolist()
            answer["plans"] = [plans[row] | {"score": scores[row]} for row in self.ranking.order.tolist()]
            for plan in answer["plans"]:
                plan.pop("changes", None)
                plan.pop("funding", None)
            if plans:
                answer["plans"][0] |= self.result.first_entries(int(self.ranking.order[0]))
        if self.odds is not None:
            answer["plans"][0]["odds"] = self.odds.to_dict()
        return answer | self.keys

    def to_text(self) -> str:
        if self.ranking is None:
            return result_text(self.result, np.arange(len(self.result)))
        parts = []
        if len(self.result):
            parts.append(result_text(self.result, self.ranking.order, self.ranking.scores.tolist()))
        if len(self.result):
            first = plan_at(self.result.problem, self.result.plans, int(self.ranking.order[0]))
            parts += filter(None, [changes_text(first) if first.problem.adopted else "", funds_text(first)])
        if self.odds is not None:
            parts.append(odds_text(self.odds))
        return "\n\n".join([*parts, *map(printable, self.remarks)])


def _confidence(found: Confident) -> dict[str, object]:
    keys: dict[str, object] = {
        "asked": found.confidence,
        "reached": found.is_reached,
        "chance": rounded_chance(found.odds.chance),
        "usual_plan": _record(found.usual),
    }
    if not found.is_reached:
        return keys | {"safest_plan": _record(found.odds)}
    before, after = found.usual.plan, found.plan
    changes = plan_changes(before, after)
    return keys | {
        "value_changes": {name: add(value, -before.values[name]) for name, value in after.values.items()},
        "changes": changes.phrase(len(after.problem.projects) + 1),
    }


def _record(odds: Odds) -> dict[str, object]:
    plan = odds.plan
    starts = {"starts": plan.starts} if plan.problem.periods else {}
    return {
        "sequence": plan.sequence,
        **starts,
        "values": plan.values,
        "spent": plan.spent,
        "odds": odds.to_dict(),
    }

"""Which projects are in, out and moved from one plan to another, even across an edit of the model."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from difflib import SequenceMatcher

from tdmckp_core.analysis.decision.tradeoffs import Difference, difference
from tdmckp_core.formatting import count_of, set_off, some_of
from tdmckp_core.model.plan import Plan


@dataclass(frozen=True)
class PlanChanges:
    added: tuple[str, ...]
    dropped: tuple[str, ...]
    moved: tuple[str, ...]
    """With a calendar, "Roof from FY27 to FY28". In a sequence, those with another place in the order."""
    difference: Difference
    """On the criteria that both plans have."""

    @property
    def is_same_plan(self) -> bool:
        return not (self.added or self.dropped or self.moved)

    def phrase(self, most: int = 100) -> str:
        """To follow "It": "adds A; it drops B; it moves C from FY27 to FY28"."""
        changes = (("adds", self.added), ("drops", self.dropped), ("moves", self.moved))
        parts = [f"{verb} {some_of(names, most)}" for verb, names in changes if names]
        return "; it ".join(parts) or "is the same plan"

    def brief(self, most: int) -> str:
        """As `phrase`, but several moves are only counted."""
        moved = (count_of(len(self.moved), "project"),) if len(self.moved) > 1 else self.moved
        return replace(self, moved=moved).phrase(most)

    @property
    def text(self) -> str:
        return f"It {self.brief(6)}: {self.difference.text}."


def plan_changes(before: Plan, after: Plan) -> PlanChanges:
    """Projects and criteria are matched by name."""
    shared = [criterion for criterion in after.problem.criteria if criterion in before.problem.criteria]
    old, new = ([plan.values[criterion.name] for criterion in shared] for plan in (before, after))
    added, dropped = run_names(after, before), run_names(before, after)
    return PlanChanges(
        tuple(added), tuple(dropped), tuple(_moved(before, after)), difference(shared, old, new)
    )


def run_names(plan: Plan, other: Plan) -> list[str]:
    """What `plan` has and `other` lacks. Repeats of a project are counted: "2 × Roof"."""
    theirs = Counter(other.sequence)
    return [
        f"{count:,} × {set_off(name)}" if count > 1 or name in theirs else set_off(name)
        for name, count in (Counter(plan.sequence) - theirs).items()
    ]


def _moved(before: Plan, after: Plan) -> list[str]:
    if before.problem.periods and after.problem.periods:
        old, new = (
            dict(zip(plan.sequence, map(plan.problem.start_text, plan.starts), strict=True))
            for plan in (before, after)
        )
        return [
            f"{set_off(n)} from {old[n]} to {start}" for n, start in new.items() if old.get(n, start) != start
        ]
    if before.problem.timing != after.problem.timing or not after.problem.timing.has_time:
        return []
    first, second = (_first_runs(plan, other) for plan, other in ((before, after), (after, before)))
    blocks = SequenceMatcher(None, first, second, autojunk=False).get_matching_blocks()
    stayed = {name for block in blocks for name in first[block.a : block.a + block.size]}
    moved = [set_off(name) for name in second if name not in stayed]
    is_reordered = before.sequence != after.sequence and Counter(before.sequence) == Counter(after.sequence)
    return moved or (["some repeats"] if is_reordered else [])


def _first_runs(plan: Plan, other: Plan) -> list[str]:
    shared = set(other.sequence)
    return [name for name in dict.fromkeys(plan.sequence) if name in shared]

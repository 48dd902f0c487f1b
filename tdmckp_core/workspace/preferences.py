"""What matters to the person who decides."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Literal, get_args

from tdmckp_core.errors import Mistake, ProblemError, nearest_name
from tdmckp_core.formatting import listed
from tdmckp_core.model.problem import Criterion

Method = Literal["weights", "targets", "topsis"]


@dataclass(frozen=True)
class Preferences:
    method: Method = "weights"
    weights: dict[str, float] = field(default_factory=dict)
    """By criterion name. One that is left out has the weight 1."""
    targets: dict[str, float] = field(default_factory=dict)
    """By criterion name. One that is left out has its best value as the target."""
    allow_near_empty: bool = False
    """Whether a plan that does next to nothing can be recommended."""

    def only_for(self, names: Iterable[str]) -> Preferences:
        """With each name spelt as its criterion is, and without those of criteria that are gone."""
        spelling = {name.casefold(): name for name in names}

        def kept(numbers: dict[str, float]) -> dict[str, float]:
            return {spelling[k.casefold()]: n for k, n in numbers.items() if k.casefold() in spelling}

        return replace(self, weights=kept(self.weights), targets=kept(self.targets))

    def asked(
        self,
        criteria: Sequence[Criterion],
        method: Method | None,
        weights: Mapping[str, float],
        targets: Mapping[str, float],
    ) -> Preferences:
        """Changed as a command or a program asks. Raises ProblemError for whatever would have no effect."""
        method = method or ("targets" if targets else "weights")
        if weights and method == "targets":
            raise ProblemError(
                "A weight has no effect on a ranking by targets. Rank by weights or by topsis."
            )
        if targets and method != "targets":
            raise ProblemError(f"A target has no effect on a ranking by {method}. Rank by targets.")
        weights, targets = dict(weights or self.weights), dict(targets or self.targets)
        return replace(self, method=method, weights=weights, targets=targets).checked(criteria)

    def checked(self, criteria: Sequence[Criterion]) -> Preferences:
        """With names spelt as the criteria are. Raises ProblemError."""
        names = [criterion.name for criterion in criteria]
        mistakes = [
            Mistake(*fault, where=f'{kind} of "{name}"')
            for kind, numbers in (("Weight", self.weights), ("Target", self.targets))
            for name, number in numbers.items()
            if (fault := _fault(kind, str(name), number, names))
        ]
        if self.method not in get_args(Method):
            cause = f'There is no ranking method "{self.method}".'
            mistakes.insert(0, Mistake(cause, "Use weights, targets or topsis."))
        if mistakes:
            raise ProblemError(*mistakes)
        return self.only_for(names)

    def with_criterion_renamed(self, old: str, new: str) -> Preferences:
        return replace(
            self,
            weights={new if name == old else name: weight for name, weight in self.weights.items()},
            targets={new if name == old else name: target for name, target in self.targets.items()},
        )


def _fault(kind: str, name: str, number: object, names: list[str]) -> tuple[str, str] | None:
    if name.casefold() not in map(str.casefold, names):
        nearest = nearest_name(name, names)
        guess = f'Did you mean "{nearest}"? ' if nearest else ""
        return "There is no such criterion.", f"{guess}The criteria are {listed(names)}."
    if not isinstance(number, Real) or not math.isfinite(number):
        return f"{number} is not a finite number.", "Give a number."
    if kind == "Weight" and number < 0:
        return (
            f"{number:g} is negative.",
            "Use 0 or more; the criterion already says whether more or less is better.",
        )
    return None

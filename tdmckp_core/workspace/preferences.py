"""What matters to the person who decides."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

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

    def with_criterion_renamed(self, old: str, new: str) -> Preferences:
        return replace(
            self,
            weights={new if name == old else name: weight for name, weight in self.weights.items()},
            targets={new if name == old else name: target for name, target in self.targets.items()},
        )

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
        """Without the weights and targets of criteria that are gone."""
        known = set(names)
        return replace(
            self,
            weights={name: weight for name, weight in self.weights.items() if name in known},
            targets={name: target for name, target in self.targets.items() if name in known},
        )

    def with_criterion_renamed(self, old: str, new: str) -> Preferences:
        return replace(
            self,
            weights={new if name == old else name: weight for name, weight in self.weights.items()},
            targets={new if name == old else name: target for name, target in self.targets.items()},
        )

"""A group of plans marked in a chart. It is kept as a shape, so it takes in the plans that were not drawn."""

from __future__ import annotations

import json
from dataclasses import dataclass

import numpy as np

from tdmckp_core.analysis.measures import PlanMeasure, measures_of
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Mask, Plans
from tdmckp_core.workspace.filters import Range

Pair = tuple[float, float]


@dataclass(frozen=True)
class Lasso:
    x: PlanMeasure
    y: PlanMeasure
    corners: tuple[Pair, ...]

    def holds(self, plans: Plans) -> Mask:
        """A point is inside if a ray from it crosses the outline an odd number of times."""
        x, y = self.x.of(plans), self.y.of(plans)
        inside = np.zeros(len(plans), dtype=np.bool_)
        for (x0, y0), (x1, y1) in zip(self.corners, self.corners[1:] + self.corners[:1], strict=True):
            if y0 != y1:
                inside ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * ((x1 - x0) / (y1 - y0)))
        return inside

    def to_text(self) -> str:
        return json.dumps({"lasso": [self.x.key, self.y.key], "corners": self.corners})


@dataclass(frozen=True)
class Brushes:
    spans: dict[PlanMeasure, tuple[Pair, ...]]

    def holds(self, plans: Plans) -> Mask:
        inside = np.ones(len(plans), dtype=np.bool_)
        for measure, spans in self.spans.items():
            numbers = measure.of(plans)
            inside &= np.any([Range(min(span), max(span)).holds(numbers) for span in spans], axis=0)
        return inside

    def to_text(self) -> str:
        return json.dumps({"brushes": {measure.key: spans for measure, spans in self.spans.items()}})


Region = Lasso | Brushes


def read_region(text: str, problem: Problem) -> Region | None:
    """None where there is none, or where an axis that it was drawn on is gone."""
    measures = {measure.key: measure for measure in measures_of(problem)}
    try:
        saved = json.loads(text)
        if "lasso" in saved:
            x, y = saved["lasso"]
            return Lasso(measures[x], measures[y], pairs(saved["corners"]))
        spans = {measures[key]: pairs(spans) for key, spans in saved["brushes"].items() if spans}
    except (ValueError, KeyError, TypeError, AttributeError):
        return None
    return Brushes(spans) if spans else None


def pairs(numbers: list[list[float]]) -> tuple[Pair, ...]:
    return tuple((float(first), float(second)) for first, second in numbers)

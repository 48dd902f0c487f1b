"""One state's labels, and the candidates that they beat."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from tdmckp_core.analysis.exploring.sampling import fair_sample
from tdmckp_core.analysis.measures import PlanMeasure
from tdmckp_core.analysis.states.recursion import Candidate, StateNetwork
from tdmckp_core.charts.front import flat_axis, hover_texts
from tdmckp_core.charts.theme import ACCENT, HIGHLIGHT, MUTED, escape, new_figure
from tdmckp_core.model.plan_arrays import plan_at, plans_of
from tdmckp_core.model.result import Plans

MOST_POINTS = 1000


def labels_figure(
    network: StateNetwork,
    state: int,
    candidates: Sequence[Candidate],
    axes: Sequence[PlanMeasure],
    traced: Candidate | None = None,
) -> go.Figure:
    """`traced` gets an arrow to the label that beats it."""
    problem, (x, y) = network.problem, axes
    labels, on_front = network.labels(state), network.on_front(state)
    drawn = fair_sample(labels.values, np.arange(len(labels)), MOST_POINTS)
    size = 10 if len(drawn) < 100 else 6

    def valued(chosen: Sequence[Candidate]) -> Plans:
        return plans_of(problem, [candidate.plan for candidate in chosen if candidate.plan])

    def points(name: str, plans: Plans, marker: dict[str, Any], notes: Sequence[str] = ()) -> dict[str, Any]:
        hovers = hover_texts(problem, plans)
        hovers = [f"{text}<br>{note}" for text, note in zip(hovers, notes, strict=True)] if notes else hovers
        trace = {"type": "scatter", "mode": "markers", "name": name, "x": x.of(plans), "y": y.of(plans)}
        return trace | {"marker": {"size": size, **marker}, "hovertext": hovers, "hoverinfo": "text"}

    beaten = [candidate for candidate in candidates if candidate.fate == "beaten"]
    winners = [plan_at(problem, labels, candidate.label or 0).text for candidate in beaten]
    cross = {"symbol": "x-thin", "size": size - 2, "line": {"color": MUTED, "width": 1.5}}
    hollow = {"symbol": "circle-open", "color": ACCENT, "line": {"width": 1.5}}
    traces = [
        points("Discarded", valued(beaten), cross, [f"beaten by {escape(text, 60)}" for text in winners]),
        points("Label, beaten by another state", labels.take(drawn[~on_front[drawn]]), hollow),
        points("Label on the front", labels.take(drawn[on_front[drawn]]), {"color": ACCENT}),
    ]
    arrows = []
    if traced is not None and traced.label is not None:
        tail, head = valued([traced]), labels.take(np.array([traced.label]))
        arrow = {"ax": x.of(tail)[0], "ay": y.of(tail)[0], "x": x.of(head)[0], "y": y.of(head)[0]}
        look = {"arrowcolor": HIGHLIGHT, "arrowhead": 2, "arrowwidth": 2, "standoff": 5, "text": ""}
        arrows.append(arrow | look | {"axref": "x", "ayref": "y"})
        traces.append(points("", head, {"color": HIGHLIGHT}) | {"showlegend": False})
    across, up = (np.concatenate([trace[letter] for trace in traces]) for letter in "xy")
    return new_figure(
        traces,
        annotations=arrows,
        showlegend=True,
        legend={"traceorder": "reversed"},
        xaxis=flat_axis(x, across),
        yaxis=flat_axis(y, up),
    )

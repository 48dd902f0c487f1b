"""Time ranking the plans of repeat-100, and all else that the Decide page works out for them."""

from __future__ import annotations

import statistics
import timeit
from collections.abc import Callable
from functools import partial
from typing import get_args

import numpy as np

from benchmarks.portfolios import fading
from benchmarks.solver import check
from tdmckp_core.analysis.decision.acceptability import acceptability
from tdmckp_core.analysis.decision.decision import decide
from tdmckp_core.analysis.decision.ranking import AUGMENTATION, rank, signs
from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.model.result import Floats, SearchResult
from tdmckp_core.solver.search import solve
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace.preferences import Method, Preferences
from tdmckp_core.workspace.workspace import Workspace


def measure() -> None:
    result = solve(parse_problem(fading(100, 150)), time_limit=None)
    for method in get_args(Method):
        workspace = Workspace(draft_from_source(result.problem.source), preferences=Preferences(method))
        ranking = partial(rank, result.problem.criteria, result.plans.values, workspace.preferences)
        book = np.sort(_by_the_book(result, method))[::-1]
        check(np.allclose(ranking().scores[ranking().order], book, 0, 1e-9), f"the ranking by {method}")
        decision = partial(decide, result, workspace)
        print(
            f"{len(result):,} plans by {method}: ranking {_seconds(ranking)}; decision {_seconds(decision)}; "
            f"rank acceptability {_seconds(partial(acceptability, decision().ranked))}"
        )


def _seconds(work: Callable[[], object]) -> str:
    return f"{statistics.median(timeit.repeat(work, number=1, repeat=5)):.3f} s"


def _by_the_book(result: SearchResult, method: Method) -> Floats:
    """Scores for equal weights and no targets."""
    gains = -signs(result.problem.criteria) * result.plans.values
    scaled = (gains - gains.min(axis=0)) / np.ptp(gains, axis=0)
    from_worst, from_best = np.linalg.norm(scaled, axis=1), np.linalg.norm(1 - scaled, axis=1)
    scores = {
        "weights": scaled.mean(axis=1),
        "targets": (scaled - 1).min(axis=1) + AUGMENTATION * (scaled - 1).sum(axis=1),
        "topsis": from_worst / (from_worst + from_best),
    }
    return np.asarray(scores[method])

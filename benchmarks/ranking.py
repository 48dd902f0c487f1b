"""Time ranking repeat-100's plans, and all else that the Decide page works out for them."""

from __future__ import annotations

import json
import statistics
import sys
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import get_args

import numpy as np

from tdmckp_core import load_problem
from tdmckp_core.analysis.decision.acceptability import acceptability, margins
from tdmckp_core.analysis.decision.advice import advise
from tdmckp_core.analysis.decision.ranking import AUGMENTATION, rank, signs
from tdmckp_core.draft.draft import Draft
from tdmckp_core.model.result import Floats, SearchResult
from tdmckp_core.solver.search import solve
from tdmckp_core.workspace.preferences import Method, Preferences
from tdmckp_core.workspace.workspace import Workspace

PROBLEM = "repeat-100"
TARGET_SECONDS = 0.3
REPEATS = 7


def measure(folder: Path) -> None:
    folder /= "bench"
    result = solve(load_problem(folder / f"{PROBLEM}.json"), time_limit=None)
    expected = json.loads((folder / "expected.json").read_text(encoding="utf-8"))[PROBLEM]["points"]
    if abs(len(result) - expected) > 0.001 * expected:
        sys.exit(f"The front has {len(result):,} plans, not {expected:,}.")

    print(f"{PROBLEM}: {len(result):,} plans; seconds, the median of {REPEATS} runs\n")
    print("| Method | Ranking | With the shortlist | Shares of 10,000 weightings | Margins |")
    print("|---|---|---|---|---|")
    slowest = max(_time_method(result, method) for method in get_args(Method))
    print(f"\nThe slowest ranking took {slowest:.3f} s; the target is {TARGET_SECONDS} s.")


def _time_method(result: SearchResult, method: Method) -> float:
    preferences = Preferences(method)
    ranking = partial(rank, result.problem.criteria, result.plans.values, preferences)
    if not np.allclose(
        ranking().scores[ranking().order], np.sort(_by_the_book(result, method))[::-1], 0, 1e-9
    ):
        sys.exit(f"The ranking by {method} is wrong.")
    advice = partial(
        advise, result, Workspace(Draft.from_source(result.problem.source), preferences=preferences)
    )
    contest = advice().contest
    work: list[Callable[[], object]] = [
        ranking,
        advice,
        partial(acceptability, contest),
        partial(margins, contest),
    ]
    seconds = [statistics.median(timeit.repeat(step, number=1, repeat=REPEATS)) for step in work]
    print(f"| {method} | {' | '.join(f'{taken:.3f}' for taken in seconds)} |")
    return seconds[0]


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

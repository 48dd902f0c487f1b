"""HiGHS on a program so small that it returns within moments. It proposes plans, and proves nothing."""

from __future__ import annotations

import numpy as np

from tdmckp_core.model.result import Floats
from tdmckp_core.solver.highs import Option, run_highs
from tdmckp_core.solver.program import Program

_OPTIONS: dict[str, Option] = {
    "time_limit": 1.0,
    "mip_max_nodes": 200,
    "mip_rel_gap": 0.0,
    "mip_feasibility_tolerance": 1e-8,
    # At this size, these cost more than the search that they would shorten.
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}


def solve_small(program: Program, costs: Floats, known: Floats | None) -> Floats | None:
    """A whole solution, if one is found. It costs no more than the `known` one."""
    highs = program.highs(costs / (float(abs(costs).max()) or 1.0), is_whole=True, **_OPTIONS)
    if known is not None:
        highs.setSolution(len(costs), np.arange(len(costs), dtype=np.int32), known)
    run_highs(highs)
    solution = highs.getSolution()
    return np.array(solution.col_value) if solution.value_valid else None

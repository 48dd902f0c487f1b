"""The one place that makes and runs HiGHS, so that it shares a process with the user's own solves."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from highspy import Highs, HighsModelStatus, HighsStatus

Option = bool | int | float | str

QUICK: dict[str, Option] = {
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}
"""In a small program, or where any plan will do, these cost more than the search that they would shorten."""


def new_highs(**options: Option) -> Highs:
    """A silent solver on one thread, with any other options."""
    import highspy

    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    set_options(highs, output_flag=False, threads=1, **options)
    return highs


def set_options(highs: Highs, **options: Option) -> None:
    for name, value in options.items():
        check(highs.setOptionValue(name, value), f"the option {name} = {value}")


def run_highs(highs: Highs) -> HighsModelStatus:
    """Solve, and say how it ended. Raises RuntimeError if HiGHS refuses to start.

    HiGHS keeps a pool of workers for each calling thread, sized by the first run there, and refuses any run
    that asks for another size. So the pool is dropped before our run and after it, which takes microseconds.
    """
    from highspy import HighsModelStatus

    highs.resetGlobalScheduler(True)
    try:
        status = highs.run()
    finally:
        highs.resetGlobalScheduler(True)
    # Numerical trouble is an error too, but has a status of its own, from which each caller falls back.
    if (outcome := highs.getModelStatus()) in (HighsModelStatus.kNotset, HighsModelStatus.kModelError):
        check(status, "to run")
    return outcome


def check(status: HighsStatus, what: str) -> None:
    """For the status that HiGHS returns from each change to a model."""
    from highspy import HighsStatus

    if status == HighsStatus.kError:
        raise RuntimeError(f"HiGHS refused {what}.")

"""Compile the kernels once for each install: in this process, or in another while this one goes on."""

from __future__ import annotations

import os
import subprocess
import sys
import threading
import time
from contextlib import nullcontext, suppress
from functools import cache
from importlib import import_module
from pathlib import Path

from filelock import FileLock, Timeout

from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rules.funds import open_funds
from tdmckp_core.solver.cache import is_cache_kept, kernel_folder

_ENGINES = {
    "calendar": "tdmckp_core.solver.calendar.warm_up",
    "labelling": "tdmckp_core.solver.labelling.engine",
    "funds": "tdmckp_core.solver.calendar.paying",
}
"""Where each has its `run_every_kernel`. The last is needed only where projects have a choice of funds."""
_POLL_SECONDS = 0.05

_warm_up_locks = {engine: threading.Lock() for engine in _ENGINES}
_warm: set[str] = set()
_compilers: list[subprocess.Popen[bytes]] = []


def is_compiled(problem: Problem | None = None) -> bool:
    """For this problem's engine, or else for all."""
    return all(map(_is_compiled, _engines_for(problem)))


def warm_up(problem: Problem | None = None) -> None:
    """Compile the kernels, or load them from the cache. Waits for another process that is compiling them."""
    for engine in _engines_for(problem):
        with _warm_up_locks[engine]:
            if engine in _warm:
                continue
            while any(compiler.poll() is None for compiler in _compilers) and not _is_compiled(engine):
                time.sleep(_POLL_SECONDS)
            with nullcontext() if _is_compiled(engine) else _compiler_lock(engine):
                _run_every_kernel(engine)
            _warm.add(engine)


@cache
def compile_in_background() -> None:
    """In a process that outlives a short command, so that the next one finds the work done."""
    if is_compiled() or not is_cache_kept():
        return
    places = {
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, [str(Path(__file__).parents[2]), *sys.path])),
        "TDMCKP_CACHE_DIR": str(kernel_folder().parent),
    }
    with suppress(OSError):  # The first large problem then compiles them.
        compiler = subprocess.Popen(
            [sys.executable, "-m", __name__],
            env=os.environ | places,
            cwd=kernel_folder(),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        _compilers.append(compiler)


def _engines_for(problem: Problem | None) -> list[str]:
    if problem is None:
        return list(_ENGINES)
    if open_funds(problem):
        return ["calendar", "funds"]
    return ["calendar" if problem.needs_table else "labelling"]


def _is_compiled(engine: str) -> bool:
    return engine in _warm or (kernel_folder() / f"{engine}.compiled").exists()


def _compiler_lock(engine: str) -> FileLock:
    return FileLock(kernel_folder() / f"{engine}.compiling")


def _run_every_kernel(engine: str) -> None:
    import_module(_ENGINES[engine]).run_every_kernel()
    if not _is_compiled(engine):
        (kernel_folder() / f"{engine}.compiled").touch()


if __name__ == "__main__":
    for name in _ENGINES:
        with suppress(Timeout), _compiler_lock(name).acquire(blocking=False):
            _run_every_kernel(name)

"""Compile the kernels once for each install: in this process, or in another while this one goes on."""

from __future__ import annotations

import os
import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path

from filelock import FileLock, Timeout

from tdmckp_core.solver.cache import is_cache_kept, kernel_folder
from tdmckp_core.solver.engine import run_every_kernel

_warm_up_lock = threading.Lock()
_is_warm = threading.Event()
_compilers: list[subprocess.Popen[bytes]] = []


def is_compiled() -> bool:
    return _is_warm.is_set() or (kernel_folder() / "compiled").exists()


def warm_up() -> None:
    """Compile the kernels, or load them from the cache. Waits for another process that is compiling them."""
    with _warm_up_lock:
        if _is_warm.is_set():
            return
        for compiler in _compilers:
            compiler.wait()
        if not is_compiled():
            with _compiler_lock():
                _compile()
        run_every_kernel()
        _is_warm.set()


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


def _compiler_lock() -> FileLock:
    return FileLock(kernel_folder() / "compiling")


def _compile() -> None:
    run_every_kernel()
    (kernel_folder() / "compiled").touch()


if __name__ == "__main__":
    with suppress(Timeout), _compiler_lock().acquire(blocking=False):
        _compile()

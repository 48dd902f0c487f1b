"""Where the compiled kernels are kept. Knowing that does not need Numba, which is slow to import."""

from __future__ import annotations

import atexit
import hashlib
import os
import re
import shutil
import sys
import tempfile
from functools import cache
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

_PACKAGE = Path(__file__).resolve().parent.parent


def kernel_sources() -> list[Path]:
    """The files that define kernels, and those from which kernels take a function or a constant."""
    solver = sorted((_PACKAGE / "solver").rglob("*.py"))
    used = ("solver/jit.py", "solver/pareto/dominance.py", "formulas/operations.py", "model/problem.py")
    defining = [path for path in solver if re.search(rb"^@(kernel|inner|inlined)", path.read_bytes(), re.M)]
    return [*defining, *(_PACKAGE / name for name in used)]


@cache
def kernel_folder() -> Path:
    """A writable folder outside the package, named after all that the compiled code depends on.

    Numba notices a change only in a kernel's own file, not in the files of the functions it calls.
    """
    stamp = [
        sys.version,
        version("numba"),
        *(f"{path} {path.stat().st_mtime_ns}" for path in kernel_sources()),
    ]
    name = hashlib.sha256("\n".join(stamp).encode()).hexdigest()[:16]
    folder = Path(os.environ.get("TDMCKP_CACHE_DIR") or user_cache_path("tdmckp")) / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="tdmckp-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def compiled_marker() -> Path:
    return kernel_folder() / "compiled"

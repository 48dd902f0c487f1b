"""Where the compiled kernels are kept. Knowing that does not need Numba, which is slow to import."""

from __future__ import annotations

import atexit
import hashlib
import os
import re
import shutil
import sys
import tempfile
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

_PACKAGE = Path(__file__).resolve().parent.parent
_CHECKSUM = "checksum"


def kernel_sources() -> list[Path]:
    """The files that define kernels, and those from which kernels take a function or a constant."""
    solver = sorted((_PACKAGE / "solver").rglob("*.py"))
    used = (
        "solver/jit.py",
        "solver/calendar/table.py",
        "solver/pareto/lanes.py",
        "formulas/operations.py",
        "model/problem.py",
    )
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
    folder = _home() / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="tdmckp-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def is_cache_kept() -> bool:
    return kernel_folder().parent == _home()


def _home() -> Path:
    return Path(os.environ.get("TDMCKP_CACHE_DIR") or user_cache_path("tdmckp")).absolute()


def seal(folder: Path) -> None:
    """Note the checksum of one kernel's files."""
    with suppress(OSError):
        if not _is_sound(folder):
            (folder / _CHECKSUM).write_bytes(_checksum(folder))


def discard_if_damaged(folder: Path) -> None:
    """Numba would raise at a file that is cut short, and would run one whose machine code has changed."""
    with suppress(OSError):
        if not _is_sound(folder):
            for path in _numba_files(folder):
                path.unlink(missing_ok=True)


def _is_sound(folder: Path) -> bool:
    try:
        return (folder / _CHECKSUM).read_bytes() == _checksum(folder)
    except OSError:
        return False


def _checksum(folder: Path) -> bytes:
    return hashlib.sha256(b"".join(path.read_bytes() for path in _numba_files(folder))).digest()


def _numba_files(folder: Path) -> list[Path]:
    return sorted(folder.rglob("*.nb[ic]"))

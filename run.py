"""Set everything up in .venv, and start the dashboard, tests or benchmarks. Needs only Python.

python run.py                 the dashboard
python run.py test [ARGS]     the tests; ARGS go to pytest
python run.py bench [ARGS]    the benchmarks; --help lists the sections
python run.py solve FILE      any other arguments go to the tdmckp command
"""

from __future__ import annotations

import hashlib
import os
import platform
import subprocess
import sys
import sysconfig
from pathlib import Path

_ROOT = Path(__file__).resolve().parent
_VENV = _ROOT / ".venv"
_PYTHON = _VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
_ON_TWO_CORES = ["--quiet", "--numprocesses=2", "--dist=loadgroup"]
# Building these takes compilers and a long time, and ends in an error that few can read.
_NEVER_BUILT = "--only-binary=numba,llvmlite,numpy,pandas,pyarrow,highspy,lxml,pillow,python-calamine"
_OLDEST, _NEWEST, _NEWEST_ON_INTEL_MAC = 11, 15, 13
"""The minor versions of Python 3 for which all libraries are known to have wheels."""


def _check_python() -> None:
    """Stop where installing cannot work. A Python past `_NEWEST` is tried: its wheels may have come."""
    version = platform.python_version()
    if tuple(sys.version_info) < (3, _OLDEST):
        sys.exit(f"tdmckp needs Python 3.{_OLDEST} or later, and this is {version}.")
    is_intel_mac = (sys.platform, platform.machine()) == ("darwin", "x86_64")
    if is_intel_mac and sys.version_info[1] > _NEWEST_ON_INTEL_MAC:
        sys.exit(_too_new(_NEWEST_ON_INTEL_MAC, "on a Mac with an Intel processor"))
    if sysconfig.get_platform() in ("win32", "win-arm64"):
        sys.exit(
            "On Windows, tdmckp needs the 64-bit (x64) Python, also on an ARM computer. Install that one."
        )


def _too_new(newest: int, where: str) -> str:
    cause = f"Python {platform.python_version()} is too new for the libraries that tdmckp needs {where}."
    return f"{cause} Install Python 3.{newest} beside it, and start run.py with that."


def _pins() -> list[str]:
    lines = (_ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    return [line for line in lines if "==" in line and not line.startswith("#")]


def _set_up(extra: str) -> None:
    """Install once, and again when the dependencies change or the folder has moved."""
    stamp = _VENV / f"installed{extra}"
    pins = _pins()
    wanted = hashlib.sha256(
        (_ROOT / "pyproject.toml").read_bytes() + repr((pins, _ROOT)).encode()
    ).hexdigest()
    if _PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    _check_python()
    print("Installing into .venv. This happens once and takes a minute or two.", file=sys.stderr)
    # One that another Python made, perhaps one too new, is made afresh.
    probe = f"import pip, sys; sys.exit(sys.version_info[1] != {sys.version_info[1]})"
    is_usable = _PYTHON.exists() and not _call(str(_PYTHON), "-c", probe)
    if not is_usable and _call(sys.executable, "-m", "venv", "--clear", str(_VENV)):
        sys.exit("Python could not make .venv. On Debian or Ubuntu, install python3-venv and try again.")
    target = f"{_ROOT}[{extra}]" if extra else str(_ROOT)
    options = ["--quiet", "--disable-pip-version-check", "--prefer-binary", _NEVER_BUILT]
    if _call(str(_PYTHON), "-m", "pip", "install", *options, *pins, "-e", target):
        if sys.version_info[1] > _NEWEST:
            sys.exit(_too_new(_NEWEST, "so far"))
        sys.exit("Installing failed, for the reason above. Check the connection and try again.")
    if not str(_ROOT).isascii():
        _link_by_relative_path()
    stamp.write_text(wanted)
    (_VENV / "installed").write_text(wanted)


def _link_by_relative_path() -> None:
    """pip notes this folder's path in UTF-8, but Python before 3.12.4 reads it in Windows's code page."""
    for link in _VENV.glob("**/site-packages/*tdmckp*.pth"):
        link.write_text(os.path.relpath(_ROOT, link.parent), encoding="ascii")


def _call(*command: str, folder: Path | None = None) -> int:
    with subprocess.Popen(command, cwd=folder) as process:
        while True:
            try:
                return process.wait()
            except KeyboardInterrupt:
                continue  # The child got the same Ctrl+C, and decides what it means.


def _main(arguments: list[str]) -> int:
    if arguments[:1] == ["test"]:
        _set_up("dev")
        return _call(str(_PYTHON), "-m", "pytest", *(arguments[1:] or _ON_TWO_CORES), folder=_ROOT)
    if arguments[:1] == ["bench"]:
        _set_up("dev")
        os.environ["PYTHONPATH"] = str(_ROOT)  # Not a change of folder, which would misplace a relative path.
        return _call(str(_PYTHON), "-m", "benchmarks", *arguments[1:])
    _set_up("")
    command = [str(_PYTHON), "-m", "tdmckp_core", *arguments]
    if os.name != "nt":
        os.execv(command[0], command)  # So that stopping this process stops the server.
    return _call(*command)


if __name__ == "__main__":
    sys.exit(_main(sys.argv[1:]))

"""Set everything up in .venv, and start the dashboard, tests or benchmarks. Needs only Python 3.11 or later.

python run.py                 the dashboard
python run.py test [ARGS]     the tests; ARGS go to pytest
python run.py bench [ARGS]    the benchmarks; --help lists the sections
python run.py solve FILE      any other arguments go to the tdmckp command
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
from pathlib import Path

_ROOT = Path(__file__).resolve().parent
_VENV = _ROOT / ".venv"
_PYTHON = _VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
_ON_TWO_CORES = ["--quiet", "--numprocesses=2", "--dist=loadgroup"]


def _set_up(extra: str) -> None:
    """Install once, and again when the dependencies change or the folder has moved."""
    stamp = _VENV / f"installed{extra}"
    wanted = hashlib.sha256((_ROOT / "pyproject.toml").read_bytes() + bytes(_ROOT)).hexdigest()
    if _PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing into .venv. This happens once and takes a minute or two.", file=sys.stderr)
    has_pip = _PYTHON.exists() and not _call(str(_PYTHON), "-c", "import pip")
    if not has_pip and _call(sys.executable, "-m", "venv", "--clear", str(_VENV)):
        sys.exit("Python could not make .venv. On Debian or Ubuntu, install python3-venv and try again.")
    target = f"{_ROOT}[{extra}]" if extra else str(_ROOT)
    if _call(str(_PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", target):
        sys.exit("Installing failed, for the reason above. Check the connection and try again.")
    stamp.write_text(wanted)
    (_VENV / "installed").write_text(wanted)


def _call(*command: str, folder: Path | None = None) -> int:
    with subprocess.Popen(command, cwd=folder) as process:
        while True:
            try:
                return process.wait()
            except KeyboardInterrupt:
                continue  # The child got the same Ctrl+C, and decides what it means.


def _main(arguments: list[str]) -> int:
    if tuple(sys.version_info) < (3, 11):
        sys.exit(f"tdmckp needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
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

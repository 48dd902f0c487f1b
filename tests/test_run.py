"""run.py on systems other than this one, with pip left out."""

import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path
from types import SimpleNamespace

import pytest

import run


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    root = tmp_path / "Budgets für 予算"
    root.mkdir()
    (root / "pyproject.toml").touch()
    monkeypatch.setattr(run, "_PYTHON", root / run._PYTHON.relative_to(run._ROOT))
    monkeypatch.setattr(run, "_ROOT", root)
    monkeypatch.setattr(run, "_VENV", root / ".venv")
    return root


@pytest.mark.parametrize(
    ("minor", "system", "machine", "words"),
    [
        (10, "linux", "x86_64", "needs Python 3.11 or later"),
        (16, "linux", "x86_64", "3.16.0 is too new.*Install Python 3.15"),
        (14, "darwin", "x86_64", "3.14.0 is too new.*Intel.*Install Python 3.13"),
        (14, "darwin", "arm64", "Check the connection"),
        (13, "win", "arm64", r"64-bit \(x64\) Python"),
    ],
)
def test_a_python_without_wheels_is_named_as_the_cause(checkout, monkeypatch, minor, system, machine, words):
    python = SimpleNamespace(
        version_info=(3, minor), platform=system, exit=sys.exit, stderr=None, executable=""
    )
    monkeypatch.setattr(run, "sys", python)
    monkeypatch.setattr(
        run, "platform", SimpleNamespace(python_version=lambda: f"3.{minor}.0", machine=lambda: machine)
    )
    monkeypatch.setattr(run, "sysconfig", SimpleNamespace(get_platform=lambda: f"{system}-{machine}"))
    monkeypatch.setattr(run, "_call", lambda *command: "install" in command)
    with pytest.raises(SystemExit, match=words):
        run._set_up("")


def test_the_folder_can_have_any_name_whatever_the_code_page(checkout, monkeypatch):
    def install(*command):
        if "install" in command:
            packages = Path(sysconfig.get_path("purelib", "venv", {"base": run._VENV}))
            (packages / "_editable_impl_tdmckp.pth").write_text(str(checkout), encoding="utf-8")
        return 0

    venv.create(run._VENV, symlinks=os.name != "nt")
    (checkout / "in_the_checkout.py").touch()
    monkeypatch.setattr(run, "_call", install)
    run._set_up("")
    not_utf_8 = os.environ | {"LC_ALL": "C"}
    assert subprocess.run([run._PYTHON, "-c", "import in_the_checkout"], env=not_utf_8).returncode == 0

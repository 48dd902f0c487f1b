"""run.py on systems other than this one, with pip left out."""

import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement

import run


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    root = tmp_path / "Budgets für 予算"
    root.mkdir()
    (root / "pyproject.toml").touch()
    shutil.copy(run._ROOT / "requirements.txt", root)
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


def test_the_pins_are_installed_and_again_when_they_change(checkout, monkeypatch):
    commands = []
    monkeypatch.setattr(run, "_call", lambda *command: commands.append(command))
    run._PYTHON.parent.mkdir(parents=True)
    run._PYTHON.touch()
    for pin in ("lark==1.0", "lark==1.0", "lark==2.0"):
        (checkout / "requirements.txt").write_text(f"# a==b\n{pin}\n.\n")
        run._set_up("")
    installs = [command for command in commands if "install" in command]
    assert [[word for word in command if "==" in word] for command in installs] == [
        ["lark==1.0"],
        ["lark==2.0"],
    ]


@pytest.mark.parametrize("system", ["linux x86_64", "darwin arm64", "darwin x86_64", "win32 AMD64"])
def test_each_system_has_one_pin_for_each_dependency_within_its_range(system):
    declared = tomllib.loads((run._ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    newest = run._NEWEST_ON_INTEL_MAC if system == "darwin x86_64" else run._NEWEST
    for minor in range(run._OLDEST, newest + 1):
        here = dict(zip(("sys_platform", "platform_machine"), system.split(), strict=True))
        here["python_version"] = f"3.{minor}"
        needs, pins = (
            [r for r in map(Requirement, lines) if r.marker is None or r.marker.evaluate(here)]
            for lines in (declared, run._pins())
        )
        for need in needs:
            [[pin]] = [pin.specifier for pin in pins if pin.name == need.name]
            assert pin.version in need.specifier, need

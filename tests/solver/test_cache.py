"""Compiled code is never stale or damaged, and small problems do not wait for it."""

import ast
import json
import os
import random
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import pytest

import tdmckp_core
from tdmckp_core.solver import jit, search
from tdmckp_core.solver.cache import kernel_folder, kernel_sources
from tdmckp_core.validation import parse_problem
from tests.brute_force import draw_problem
from tests.solver.calendar.brute_force import draw_calendar
from tests.support import CASES, problem_of

ROOT = Path(tdmckp_core.__file__).resolve().parents[1]


def test_the_stamp_covers_every_file_from_which_a_kernel_takes_something():
    sources = set(kernel_sources())
    assert ROOT / "tdmckp_core/solver/pareto/sweep.py" in sources
    for path in sources:
        nodes = ast.parse(path.read_text(encoding="utf-8")).body
        origins = {
            alias.name: ROOT / f"{node.module.replace('.', '/')}.py"
            for node in nodes
            if isinstance(node, ast.ImportFrom) and node.module.startswith("tdmckp_core")
            for alias in node.names
        }
        bodies = [
            statement
            for node in nodes
            if isinstance(node, ast.FunctionDef)
            and {"kernel", "inner", "inlined"} & set(map(ast.unparse, node.decorator_list))
            for statement in node.body
        ]
        used = {node.id for body in bodies for node in ast.walk(body) if isinstance(node, ast.Name)}
        assert {origins[name] for name in used & set(origins)} <= sources, path


def test_damaged_files_are_rebuilt(tmp_path):
    cache = shutil.copytree(kernel_folder(), tmp_path / kernel_folder().name)
    damages = {
        "*.weigh/*/*.nbi": lambda data: data[: len(data) // 2],
        "*.follow_back/*/*.nbc": lambda data: data[: len(data) // 2],
        "*.rank_within_noise/*/*.nbc": lambda data: data[:600] + bytes(400) + data[1000:],
    }
    damaged = {}
    for pattern, damage in damages.items():
        path = next(cache.glob(pattern))
        damaged[path] = damage(path.read_bytes())
        path.write_bytes(damaged[path])
    sound = {path: path.stat().st_mtime_ns for path in cache.glob("*.extend/*/*.nb?")}
    command = [sys.executable, "-m", "tdmckp_core", "solve", "tdmckp_core/examples/paper.json", "--json"]
    environment = os.environ | {"TDMCKP_CACHE_DIR": str(tmp_path)}
    answer = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, check=True)
    assert len(json.loads(answer.stdout)["plans"]) == 23
    assert all(path.read_bytes() != data for path, data in damaged.items())
    assert sound and sound == {path: path.stat().st_mtime_ns for path in sound}


def outcome(problem, states):
    try:
        return search.solve(problem, states=states).to_dict()
    except tdmckp_core.ProblemError as error:
        return str(error)


def failing(formula):
    project = {"name": "a", "cost": 1, "duration": 1, "value": formula, "max_runs": 3}
    criteria = [{"name": "value", "sense": "max"}]
    return parse_problem({"budgets": {"cost": 3}, "criteria": criteria, "projects": [project]})


@pytest.mark.parametrize("states", [False, True])
def test_plain_python_gives_the_compiled_answer_and_starts_the_compiler(states, monkeypatch):
    problems = [
        *(problem_of(name) for name in CASES if name in ("paper", "mandatory-over-budget", "thirds-tie")),
        *(parse_problem(draw_problem(random.Random(seed), format_2=True)) for seed in range(40)),
        *(parse_problem(draw_calendar(seed)) for seed in range(0 if states else 8)),
        *map(failing, ["1/(t - 1)", "sqrt(1 - t)", "ln(2 - t)", "exp(400*t)", "(1 - t)^0.5", "mod(5, t)"]),
    ]
    compiled, started = [outcome(problem, states) for problem in problems], []
    monkeypatch.setattr(search, "is_compiled", lambda _: False)
    monkeypatch.setattr(search, "compile_in_background", lambda: started.append(True))
    monkeypatch.setattr(search, "warm_up", lambda _: pytest.fail("It waited for the compiler."))
    assert [outcome(problem, states) for problem in problems] == compiled
    assert len(started) == len(problems)


def test_kernels_that_load_at_once_keep_their_own_folders(monkeypatch):
    folders = {}

    def note_folder(function):
        time.sleep(0.05)  # Long enough for the other thread to reach the setting.
        folders[function.__name__] = Path(numba.config.CACHE_DIR).name

    monkeypatch.setattr(numba, "njit", lambda **_: note_folder)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(jit.kernel, [draw_problem, draw_calendar]))
    assert folders == {
        "draw_problem": "tests.brute_force.draw_problem",
        "draw_calendar": "tests.solver.calendar.brute_force.draw_calendar",
    }

"""Imports run one way: table, problem, solver, result, decisions, charts, reports, pages."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
CORE = "tdmckp_core"


def parts(*names):
    return [f"{CORE}.{name}" for name in names]


ON_TOP = parts("charts", "report", "cli")
FORBIDDEN = {
    CORE: ["streamlit", "pages", "tests", "benchmarks"],
    f"{CORE}/formulas": parts("problem", "validation", "solver", "solving", "result", "files", "decision")
    + ON_TOP,
    f"{CORE}/validation": parts("solver", "solving", "draft", "workspace", "decision") + ON_TOP,
    f"{CORE}/solver": parts("solving", "draft", "workspace", "files", "filters", "decision") + ON_TOP,
    f"{CORE}/files": parts("solver", "solving") + ON_TOP,
    f"{CORE}/decision": parts("solver") + ON_TOP,
    f"{CORE}/charts": parts("solver", "report", "cli"),
    f"{CORE}/report": parts("solver", "cli"),
    "pages": ["numba", *parts("solver", "cli")],
}


def trees(folder):
    paths = sorted((ROOT / folder).rglob("*.py"))
    assert paths
    return [(path, ast.parse(path.read_text(encoding="utf-8"))) for path in paths]


def imports(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from (f"{prefix}{alias.name}." for alias in node.names)


@pytest.mark.parametrize("folder", FORBIDDEN)
def test_direction_of_imports(folder):
    found = {
        (path.name, module)
        for path, tree in trees(folder)
        for name in imports(tree)
        for module in FORBIDDEN[folder]
        if name.startswith(f"{module}.")
    }
    assert found == set()


def test_no_text_is_ever_run_as_code():
    names = {
        node.func.id
        for folder in (CORE, "pages")
        for _, tree in trees(folder)
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name)
    }
    assert "len" in names
    assert not names & {"eval", "exec", "compile"}

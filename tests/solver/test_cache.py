"""The cache of compiled code is never stale."""

import ast
from pathlib import Path

import tdmckp_core
from tdmckp_core.solver.cache import kernel_sources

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

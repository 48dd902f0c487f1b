import ast
from pathlib import Path

ROOT = Path(__file__).parent.parent


def test_no_text_is_ever_run_as_code():
    names = {
        node.func.id
        for folder in ("tdmckp_core", "pages")
        for path in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name)
    }
    assert "len" in names
    assert not names & {"eval", "exec", "compile"}

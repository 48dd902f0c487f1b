"""Run the examples in the docs, and follow their links."""

import re
import runpy
import shlex
import sys
from pathlib import Path

import pytest

from tdmckp_core.cli.commands import main
from tdmckp_core.model.rules import RULE_COLUMNS
from tdmckp_core.validation import shape

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(\w*)([^\n]*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


def examples(page):
    for language, _, body in blocks(page):
        if language == "python":
            yield body
        elif language != "text":
            lines = re.findall(r"^tdmckp (?:solve|report) .*", body.replace("\\\n", " "), re.M)
            yield from (shlex.split(line, comments=True) for line in lines)


@pytest.mark.parametrize("page", [page for page in PAGES if any(examples(page))], ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for _, info, body in blocks(page):
        if title := re.search(r'title="(.+?)"', info):
            Path(title[1]).write_text(body, encoding="utf-8")
    for example in examples(page):
        if isinstance(example, str):
            Path("example.py").write_text(example, encoding="utf-8")
            runpy.run_path("example.py")
            continue
        monkeypatch.setattr(sys, "argv", example)
        with pytest.raises(SystemExit) as end:
            main()
        assert end.value.code == 0, example


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    linked = {}
    for page in PAGES:
        targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
        linked[page] = {(page.parent / target).resolve() for target in targets}
        assert [target for target in linked[page] if not target.exists()] == []
    assert {page.resolve() for page in PAGES[1:]} <= linked[PAGES[0]]


def test_one_page_has_every_key_of_the_problem_file():
    page = (ROOT / "docs" / "problem-file.md").read_text(encoding="utf-8")
    keys = [*shape._KEYS, *shape._BUDGET_KEYS, *shape._CALENDAR_KEYS, *RULE_COLUMNS]
    keys += [key for _, own in shape._ENTRIES.values() for key in own]
    assert [key for key in keys if f"`{key}`" not in page] == []

"""The cases in tests/cases, whose fronts were found by listing every sequence in rational arithmetic."""

import json
from pathlib import Path

from tdmckp_core.validation import parse_problem

CASES = {
    entry["name"]: entry
    for path in sorted((Path(__file__).parent / "cases").glob("*.jsonl"))
    for entry in map(json.loads, path.read_text(encoding="utf-8").splitlines())
}


def case(name):
    return json.loads(json.dumps(CASES[name]))


def problem_of(name):
    return parse_problem(case(name)["problem"])

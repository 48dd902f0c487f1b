"""The cases in tests/cases, whose fronts were found by listing every sequence in rational arithmetic."""

import json
from pathlib import Path

from tdmckp_core.validation import parse_problem


def _cases(*stems):
    lines = (
        (Path(__file__).parent / "cases" / f"{stem}.jsonl").read_text("utf-8").splitlines() for stem in stems
    )
    return {entry["name"]: entry for part in lines for entry in map(json.loads, part)}


CASES = _cases("drawn", "named")
FORMAT_2_CASES = _cases("calendar")
FORMAT_3_CASES = {
    f"{name}-3" if name in CASES else name: entry for name, entry in _cases("programme").items()
}


def case(name):
    return json.loads(json.dumps((CASES | FORMAT_2_CASES | FORMAT_3_CASES)[name]))


def problem_of(name):
    return parse_problem(case(name)["problem"])

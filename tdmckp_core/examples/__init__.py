"""The problems that ship with the dashboard. Each is a problem file beside this module."""

from __future__ import annotations

import json
from dataclasses import dataclass
from importlib.resources import files
from typing import Any


@dataclass(frozen=True)
class Example:
    key: str
    title: str
    """Also the problem's name."""
    blurb: str
    """Where it comes from, and what to look for. Plain text."""

    def source(self) -> dict[str, Any]:
        """A fresh copy of the problem file's JSON object."""
        return dict(json.loads((files(__name__) / f"{self.key}.json").read_text(encoding="utf-8")))


EXAMPLES = (
    Example(
        "paper",
        "The paper's example",
        "From Klamroth and Wiecek: four projects that may repeat, and 23 efficient plans, of which two have "
        "three different projects. Our copy of the paper prints the revenue of x3 as 20 − 30t², but its "
        "results follow only from 20 − 3t², which is used here.",
    ),
)

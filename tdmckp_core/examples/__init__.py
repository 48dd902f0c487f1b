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
    summary: str
    """One line, by which to choose it."""
    blurb: str
    """Where it comes from, and what to look for. Plain text."""

    def source(self) -> dict[str, Any]:
        """A fresh copy of the problem file's JSON object."""
        return dict(json.loads((files(__name__) / f"{self.key}.json").read_text(encoding="utf-8")))


FIRST_OFFERED = "five-year"
EXAMPLES = (
    Example(
        "paper",
        "The paper's example",
        "Klamroth and Wiecek's four projects, with every step of their search.",
        "From Klamroth and Wiecek: four projects that may repeat, and 23 efficient plans, of which two have "
        "three different projects. Our copy of the paper prints the revenue of x3 as 20 − 30t², but its "
        "results follow only from 20 − 3t², which is used here.",
    ),
    Example(
        "plant",
        "Plant upgrades (fictional)",
        "One budget, with profit set against risk and emissions.",
        "A factory has $4.5M for nine upgrades. The electric boiler avoids the most CO2 but needs a grid "
        "connection that earns nothing; the robots earn the most and carry the most risk. Look for how "
        "much NPV the greenest plans give up.",
    ),
    Example(
        "launches",
        "Product launches (fictional)",
        "One team and one project at a time, where the order matters.",
        "One team launches kitchen products in turn, and each sells best in its own market window, so a "
        "later start can be better. Look for plans that hold the gift set back for the holidays, and for "
        "what new customers cost in profit.",
    ),
    Example(
        "five-year",
        "Five-year plan (fictional)",
        "A budget for each year, a share for each department, and when each project starts.",
        "A water company has $3M a year for five years, and each department gets at least 20% of it. A "
        "project that starts later earns less. Look for the NPV that it gives up to protect more homes from "
        "outages, and for the work that has to wait.",
    ),
)

"""The situations that every report must handle, each a problem and what the analyst has done with it."""

import random
import re
from dataclasses import replace
from functools import cache

from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.examples import EXAMPLES
from tdmckp_core.io.loading import open_file
from tdmckp_core.io.options import TableOptions
from tdmckp_core.report.content.composing import completed, compose, other_budgets
from tdmckp_core.solver.search import solve
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace.filters import Filters, Range
from tdmckp_core.workspace.preferences import Preferences
from tdmckp_core.workspace.workspace import NotedPlan, SavedTerms, Workspace
from tests.analysis.odds.support import choice_of_two
from tests.io.support import UNTIDY

JARGON = re.compile(r"(?i)\b(fronts?|efficient|(non)?dominated|pareto|runs|regret|weightings?|clock)\b")
MARKUP = "=1+1 <b>R&D</b> $5 *a* $6"
LONG = "Replacement of the northern distribution centre's roof, gutters and loading bays"
JAPANESE = "東京工場の生産ライン更新"
AWKWARD = (MARKUP, LONG, JAPANESE)
TRAPS = (
    "</script><img src=x onerror=alert(1)>",
    "<r>a & b</r>",
    "{=SUM(A1)} {0} %s {{ 7 }}",
    "https://example.invalid/x",
    "bell\x07 and \uffff",
    "007",
)


def example(key, **changes):
    return next(entry for entry in EXAMPLES if entry.key == key).source() | changes


def named(names, criterion="NPV", **changes):
    """Every one of these projects is in every plan; two more give a choice."""
    rows = [{"name": name, "mandatory": True} for name in names] + [{"name": "Extra"}, {"name": "Spare"}]
    return {
        "format": 1,
        "name": names[0],
        "budgets": {"cost": 250_000 * len(rows)},
        "time_unit": "months",
        "criteria": [{"name": criterion, "sense": "max", "unit": "$"}, {"name": "reach", "sense": "max"}],
        "projects": [
            row
            | {
                "cost": 200_000.25,
                "duration": 2 + k % 3,
                criterion: f"900000 - {9000 * k}*t",
                "reach": 40 - k * k,
            }
            for k, row in enumerate(rows)
        ],
    } | changes


def drawn(projects, criteria, budgets=1, clock=True):
    draw = random.Random(7)
    names = ["NPV", "customer reach", "risk", "jobs created", "emissions"] + [
        f"goal {k}" for k in range(6, 13)
    ]
    columns = ["cost"] + [f"budget {k}" for k in range(2, budgets + 1)]
    return {
        "format": 1,
        "budgets": dict.fromkeys(columns, 250_000 * projects),
        "criteria": [
            {"name": name, "sense": "min" if name in ("risk", "emissions") else "max"}
            for name in names[:criteria]
        ],
        "projects": [
            {"name": f"Project {row + 1}"}
            | {column: draw.randint(10, 90) * 10_000 for column in columns}
            | ({"duration": draw.randint(1, 6)} if clock else {})
            | {name: draw.randint(1, 90) * (10_000 if name == "NPV" else 1) for name in names[:criteria]}
            for row in range(projects)
        ],
    }


def _all_mandatory(source):
    return source | {
        "projects": [row | {"mandatory": True} for row in source["projects"][:6] if "excludes" not in row]
    }


def water(**options):
    options = TableOptions(maximize=("npv", "risk reduction"), **options)
    return dict(open_file(UNTIDY / "water-utility.xlsx", options).problem.source)


FLOORS = {"groups": [{"by": "Department", "sum": "cost", "min": "15%"}]}
CREWS = {
    "format": 2,
    "time_unit": "months",
    "horizon": 36,
    "calendar": {"periods": ["FY27", "FY28"], "length": 12, "step": 6},
    "budgets": {"capex": {"per_period": [50, 30], "carry_over": True, "unit": "€k"}, "crews": {"at_once": 3}},
    "criteria": [{"name": "NPV", "sense": "max", "unit": "€k"}],
    "projects": [
        {"name": "Main", "capex": [20, 25], "duration": 24, "crews": 2, "NPV": 90, "earliest_start": 12},
        {"name": "Meters", "capex": 40, "duration": 6, "crews": 1, "NPV": 50},
        {"name": "Dam", "capex": 500, "duration": 12, "crews": 1, "NPV": 900},
    ],
}
RANGES = {"uncertainty": [{"column": "capex", "low": "0.9*capex", "high": "1.3*capex", "correlation": 1}]}
_THREE = Filters(distinct=Range(3, 3))
SITUATIONS = {
    **{entry.key: (entry.source(), {}) for entry in EXAMPLES},
    "one budget": (water(budgets=("40M",)), {}),
    "yearly": (water(per_period=("8M",)) | FLOORS, {}),
    "crews": (CREWS, {}),
    "odds": (CREWS | RANGES, {}),
    "confident": (choice_of_two(), {"choice": NotedPlan(("Fixed price",), terms=SavedTerms(0.8))}),
    "one criterion": (drawn(7, 1, clock=False), {}),
    "six criteria": (drawn(8, 5), {}),
    "no clock": (drawn(9, 3, clock=False), {}),
    "approximate": (drawn(8, 2), {}),
    "counted": (example("paper"), {"filters": Filters(runs=Range(2, 3))}),
    "do nothing": (example("paper", budgets={"cost": 0}), {}),
    "no plan": (_all_mandatory(example("plant", budgets={"cost": 2_000_000})), {}),
    "filtered": (example("paper"), {"filters": _THREE}),
    "filtered out": (example("paper"), {"filters": Filters(distinct=Range(3, 3), include=("x2",))}),
    "chosen": (
        example("paper"),
        {
            "choice": NotedPlan(("x3", "x1", "x4"), "The board wants x3 under way first."),
            "shortlist": (NotedPlan(("x4", "x3", "x1"), "Last year's order"),),
            "title": "Capital plan for the spring board",
            "notes": "Costs are in prices of this year.\n\nFinance has checked the revenue of x2.",
        },
    ),
    "beaten choice": (example("paper"), {"choice": NotedPlan(("x1", "x3")), "filters": _THREE}),
    "choice outside the filters": (
        example("paper"),
        {"choice": NotedPlan(("x1",) * 3), "filters": replace(_THREE, starts_with="x3")},
    ),
    "forbidden choice": (example("paper"), {"choice": NotedPlan(("x2", "x2"), "An old reason")}),
    "targets": (example("plant"), {"preferences": Preferences("targets", targets={"NPV": 2e6, "risk": 4})}),
    "awkward": (named(AWKWARD), {"title": f"{MARKUP} {JAPANESE}", "notes": LONG}),
    "traps": (
        named(TRAPS[:4], "=gain <i>&"),
        {
            "title": TRAPS[0],
            "notes": "half \ud83d of an emoji\x00",
            "shortlist": (NotedPlan(TRAPS[:4], "=A1"),),
        },
    ),
    "odd characters": (named(TRAPS[4:], 'a\x01"b'), {}),
}


def solved(source, fields=None, **options):
    return solve(parse_problem(source), **options), Workspace(draft_from_source(source), **fields or {})


@cache
def situation(name):
    result, workspace = solved(*SITUATIONS[name], states=name == "paper")
    if name == "approximate":  # What a search finds before its time limit differs from run to run.
        result = replace(result, status="approximate", stopped_by="time limit")
    return result, workspace


@cache
def report_of(name):
    report = compose(*situation(name))
    return completed(report, other_budgets(report))

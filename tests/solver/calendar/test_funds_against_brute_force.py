"""Drawn problems with funds, against a listing whose payments are checked by a linear program of its own."""

import random
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest
from scipy.optimize import linprog

from tdmckp_core.model.judge import judge
from tdmckp_core.solver.search import solve
from tdmckp_core.validation import parse_problem
from tests.solver.calendar.brute_force import Listing, draw_calendar, exact

WHERE = {
    None: lambda project: True,
    'team = "a"': lambda project: project["team"] == "a",
    'team <> "a"': lambda project: project["team"] != "a",
    "crews >= 1": lambda project: project["crews"] >= 1,
}
SHARES = {
    None: lambda project: 1,
    "80%": lambda project: 0.8,
    "if(crews > 1, 1, 0.25)": lambda project: 1 if project["crews"] > 1 else 0.25,
}


def draw_funds(seed):
    source, draw = draw_calendar(seed), random.Random(-seed)
    projects, periods, funds = source["projects"], source["calendar"]["periods"], []
    for number in range(draw.randint(2, 4)):
        yearly = {
            "per_period": [draw.randint(0, 6) for _ in range(periods)],
            "carry_over": draw.random() < 0.4,
        }
        total = {"total": draw.randint(3, 12)}
        fund = {"name": f"F{number}"} | draw.choice([yearly, yearly, total, yearly | total])
        where = draw.choice([text for text, holds in WHERE.items() if any(map(holds, projects))])
        funds.append(fund | {"where": where, "max_share": draw.choice([None, *SHARES])})
    for project in projects:
        if (
            min(np.atleast_1d(0 if isinstance(project["cost"], str) else project["cost"])) < 0
            or draw.random() < 0.15
        ):
            count, names = (
                draw.choice([0, 1, 2]),
                draw.sample([fund["name"] for fund in funds], draw.randint(1, 2)),
            )
            project["cost"] = {
                name: [draw.randint(-2, 4) for _ in range(count)] or draw.randint(-3, 5) for name in names
            }
    budget = source["budgets"]["cost"]
    if draw.random() < 0.7:
        budget = {"inflation": budget.get("inflation", 0)}
    source["budgets"]["cost"] = budget | {"funds": funds}
    source["groups"] = [rule for rule in source.get("groups", []) if rule.get("min") != "15%"]
    return source | {"format": 3}


class FundedListing(Listing):
    def __init__(self, source):
        def with_costs(cost_of):
            return source | {"projects": [p | {"cost": cost_of(p["cost"])} for p in source["projects"]]}

        def part(cost, names):
            if not isinstance(cost, dict):
                return cost
            return np.sum([np.multiply(x, name in names) for name, x in cost.items()], axis=0).tolist()

        self.funds, self.given = source["budgets"]["cost"]["funds"], source
        names = [fund["name"] for fund in self.funds]
        super().__init__(with_costs(lambda cost: part(cost, names)))
        self.earmarked = {p["name"] for p in source["projects"] if isinstance(p["cost"], dict)}
        self.earmarks = [Listing(with_costs(lambda cost, n=name: part(cost, [n]))).runs for name in names]

    def bounds(self, plan):
        """The least and the most that each fund pays, by project, fund and period."""
        bounds = np.zeros((2, len(plan), len(self.funds), self.periods + 3))
        for (k, run), (f, fund) in product(enumerate(plan.items()), enumerate(self.funds)):
            project = self.projects[run[0]]
            if run[0] in self.earmarked:
                bounds[:, k, f] = self.earmarks[f][run][1]
            elif WHERE[fund["where"]](project):
                bounds[1, k, f] = SHARES[fund["max_share"]](project) * np.array(self.runs[run][1], float)
        return bounds

    def limits(self):
        """A fund's place, some periods, and the most that it pays in them."""
        for f, fund in enumerate(self.funds):
            if "total" in fund:
                yield f, slice(None), fund["total"]
            for period in range(len(fund.get("per_period", ()))):
                periods = slice(0 if fund["carry_over"] else period, period + 1)
                yield f, periods, sum(fund["per_period"][periods])

    def most_paid(self, plan, funds=0):
        """The most that the first `funds` can pay together. None if there is no way to pay."""
        if not plan:
            return 0.0
        bounds = self.bounds(plan)
        unit = np.eye(bounds[0].size).reshape(*bounds[0].shape, -1)
        found = linprog(
            -unit[:, :funds].sum(axis=(0, 1, 2)),
            [unit[:, f, periods].sum(axis=(0, 1)) for f, periods, _ in self.limits()],
            [limit for _, _, limit in self.limits()],
            unit.sum(axis=1).reshape(-1, bounds[0].size),
            np.array([self.runs[run][1] for run in plan.items()], float).ravel(),
            bounds.reshape(2, -1).T,
        )
        return -found.fun if found.success else None

    def plans(self):
        """Those that keep every rule but the funds."""
        starts = {name: [start for other, start in self.runs if other == name] for name in self.projects}
        subsets = (names for count in range(len(starts) + 1) for names in combinations(starts, count))
        plans = (
            dict(zip(names, own, strict=True))
            for names in subsets
            for own in product(*map(starts.get, names))
        )
        return list(filter(self.is_valid, plans))

    def front(self):
        senses = ["min"] * self.source["minimize_time"] + [c["sense"] for c in self.source["criteria"]]
        signs, front = np.array([-1 if sense == "max" else 1 for sense in senses], object), []
        for plan in sorted(self.plans(), key=lambda plan: tuple(signs * self.vector(plan))):
            point = signs * self.vector(plan)
            if not any((other <= point).all() for other in front) and self.most_paid(plan) is not None:
                front.append(point)
        return [tuple(signs * point) for point in front]


@cache
def drawn(seed):
    listing = FundedListing(draw_funds(seed))
    return listing, listing.front()


def judged(problem, plan):
    return judge(problem, list(map(problem.project_names.index, plan)), list(map(float, plan.values())))


@pytest.mark.parametrize("method", ["listing", "highs"], indirect=True)
def test_each_method_finds_the_front(method):
    for seed in range(40):
        listing, front = drawn(seed)
        answer = solve(parse_problem(listing.given)).to_dict()
        plans = [dict(zip(e["sequence"], map(exact, e["starts"]), strict=True)) for e in answer["plans"]]
        assert answer["status"] == ("exact" if front else "infeasible")
        assert list(map(listing.vector, plans)) == front, seed
        assert all(listing.is_valid(plan) and listing.most_paid(plan) is not None for plan in plans)


def test_the_judge_finds_payments_just_where_there_are_any_and_asks_the_funds_in_order():
    verdicts = []
    for seed in range(40):
        listing = drawn(seed)[0]
        problem, plans = parse_problem(listing.given), listing.plans()
        for plan in random.Random(seed).sample(plans, min(8, len(plans))):
            verdicts.append(listing.most_paid(plan) is not None)
            own = judged(problem, plan)
            assert (not own.broken) == verdicts[-1], (seed, plan)
            if own.broken or not plan:
                continue
            bounds, names = listing.bounds(plan), [fund["name"] for fund in listing.funds]
            paid = np.zeros((len(plan), len(names), listing.periods + 1))
            for project, fund, total, *years in own.funding().itertuples(index=False):
                paid[list(plan).index(project), names.index(fund)] = *years, total - sum(years)
            low, high = np.add.reduceat(bounds, np.arange(listing.periods + 1), axis=-1)
            assert ((low - 1e-9 <= paid) & (paid <= high + 1e-9)).all()
            spent = np.array([listing.runs[run][1] for run in plan.items()], float)
            np.testing.assert_allclose(paid.sum(axis=1)[:, :-1], spent[:, : listing.periods], atol=1e-9)
            assert all(paid[:, f, periods].sum() <= limit + 1e-9 for f, periods, limit in listing.limits())
            for count in range(1, len(names) + 1):
                assert paid[:, :count].sum() == pytest.approx(listing.most_paid(plan, count), abs=1e-7)
    assert min(verdicts.count(True), verdicts.count(False)) >= 50

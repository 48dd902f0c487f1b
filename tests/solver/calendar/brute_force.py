"""Draw small calendars, and find their fronts by trying every plan. It shares nothing with the product."""

import random
import re
from fractions import Fraction
from itertools import combinations, product

from tests.drawn_limits import add_limits, is_new, keeps_limits

VAST = 10**30


def exact(number):
    return Fraction(str(number))


def at(cell, t):
    """A number, or one of the formulas drawn here."""
    if not isinstance(cell, str):
        return exact(cell)
    base, slope, divisor = map(Fraction, re.fullmatch(r"\((.+) \+ (.+)\*t\)/(.+)", cell).groups())
    return (base + slope * t) / divisor


def draw_calendar(seed):
    draw = random.Random(seed)

    def chance(share):
        return draw.random() < share

    def by_period(low, high):
        return [draw.randint(low, high) for _ in range(periods)] if chance(0.4) else draw.randint(low, high)

    periods, (length, step) = draw.randint(2, 3), draw.choice([(1, 1), (1, 1), (12, 12), (12, 6), (0.6, 0.3)])
    steps = round(periods * length / step)
    criteria = [
        {"name": f"v{k}", "sense": draw.choice(["max", "max", "min"])}
        for k in range(draw.choice([1, 2, 2, 3, 5]))
    ]
    criteria[0]["sense"] = "max"

    def moment(low, high):
        return round(draw.randint(low, high) * step / draw.choice([1, 1, 2]), 6)

    projects, has_durations = [], chance(0.7)
    for row in range({2: 6, 3: 5, 4: 4, 6: 4}[steps]):
        cost = draw.choice(
            [draw.randint(-3, 12), draw.randint(1, 900) / 100, f"({draw.randint(1, 9)} + 1*t)/{2 * length}"]
        )
        project = {
            "name": f"p{row}",
            "crews": draw.randint(0, 3),
            "team": draw.choice(["a", "a", "b", "b", ""]),
        }
        project["cost"] = [draw.randint(-2, 7) for _ in range(draw.randint(1, 2))] if chance(0.4) else cost
        for criterion in criteria:
            formula = f"({draw.randint(0, 30)} + {draw.randint(-4, 1)}*t)/{draw.choice([1, 3, 10])}"
            project[criterion["name"]] = formula if chance(0.5) else draw.randint(-1, 6)
        if has_durations:
            project["duration"] = f"({step} + 1*t)/2" if chance(0.15) else moment(1, 3)
        others = [other["name"] for other in projects]
        if others and chance(0.25):
            project["requires"] = draw.sample(others, min(row, draw.choice([1, 1, 2])))
            project["lag"] = moment(0, 1)
        elif others and chance(0.15):
            project["excludes"] = [draw.choice(others)]
        for key, share, low in (("earliest_start", 0.15, 0), ("latest_start", 0.15, 1), ("deadline", 0.1, 2)):
            if chance(share):
                project[key] = moment(low, steps) if low else moment(0, 1)
        projects.append(project | {"mandatory": chance(0.1)})

    cost = {"per_period": by_period(3, 11), "carry_over": chance(0.3)} if chance(0.85) else {}
    if not cost or chance(0.3):
        cost["total"] = draw.randint(8, 25)
    if chance(0.3):
        cost["inflation"] = draw.choice([0.1, 0.0312345678])
    source = {
        "format": 2,
        "calendar": {"periods": periods, "length": length, "step": step},
        "budgets": {"cost": cost} | ({"crews": {"at_once": by_period(2, 5)}} if chance(0.4) else {}),
        "minimize_time": chance(0.35),
        "criteria": criteria,
        "projects": projects,
    }
    rule = draw.choice([{"max": 1}, {"min": 1}, {"sum": "cost", "min": "15%"}, {"sum": "cost", "max": 7.5}])
    only = {"only": projects[0]["team"]} if projects[0]["team"] and chance(0.4) else {}
    extras = {
        "max_parallel": draw.randint(1, 3),
        "min_distinct": 2,
        "max_distinct": 3,
        "horizon": moment(steps, steps + 2),
    }
    source |= {key: value for key, value in extras.items() if chance(0.2)}
    if chance(0.4) and any(project["team"] for project in projects):
        source["groups"] = [{"by": "team"} | rule | only]
    return source


def draw_limited_calendar(seed):
    """With limits on any sum, and conditions."""
    source = draw_calendar(seed)
    return add_limits(random.Random(-seed), source, source["calendar"]["periods"])


def draw_adopted_calendar(seed):
    """With an adopted plan that may break any rule, and criteria and limits that count changes to it."""
    source, draw = draw_calendar(seed), random.Random(-seed)
    calendar, projects = source["calendar"], source["projects"]
    steps = round(calendar["periods"] * calendar["length"] / calendar["step"])
    source["adopted"] = {
        p["name"]: round(draw.randrange(steps) * calendar["step"], 6)
        for p in projects
        if draw.random() < 0.75
    }
    source |= {"format": 3, "criteria": source["criteria"][: draw.choice([0, 1, 1, 2])]}
    for project in projects:
        project["tier"] = draw.choice([0, 1, 1, 2.5])
        if draw.random() < 0.6:
            project["v0"] = draw.randint(0, 2)  # For ties.
    for what in draw.sample(
        ["cost", "projects"], draw.choice([0, 0, 1, 2] if source["criteria"] else [1, 2])
    ):
        weight = {"formula": "tier"} if draw.random() < 0.3 else {}
        source["criteria"].append({"name": f"{what} changed", "sense": "min", "changes": what} | weight)
    rules = [{"changes": "projects", "max": 2}, {"changes": "cost", "max": 6}, {"changes": "cost", "min": 1}]
    rules.append({"changes": "projects", "max": 0, "by": "name", "only": draw.choice(projects)["name"]})
    source["groups"] = source.get("groups", []) + draw.sample(rules, draw.choice([0, 0, 1, 2]))
    return source


def draw_awkward_calendar(seed):
    """Values from 1e-18 to 1e18 that nearly tie, and limits that some plan fills or misses by a hair."""
    source, draw = draw_calendar(seed), random.Random(-seed)
    projects, budget = source["projects"], source["budgets"]["cost"]
    for criterion in source["criteria"]:
        size, hair = 10.0 ** draw.choice([-18, -9, 0, 9, 13, 18]), draw.choice([0, 1e-5, 1e-8, 1e-10])
        spread = draw.choice([0, 0, 9])
        for project in projects:
            value = size * (draw.randint(-2, 3) + hair * draw.randint(-2, 2)) / 10 ** draw.randint(0, spread)
            fading = f"({value:.14g} + {-size * hair:.1g}*t)/1"
            project[criterion["name"]] = fading if draw.random() < 0.3 else float(f"{value:.14g}")
    size, hair = draw.choice([(10**10, 0.01), (10**7, 0.01), (10**12, 1), (1e-6, 1e-12)])

    def amount(low, high):
        return float(f"{draw.randint(low, high) * size + draw.choice([-1, 0, 0, 1]) * hair:.14g}")

    for project in projects:
        project["cost"] = [amount(-1, 3), amount(0, 3)] if draw.random() < 0.3 else amount(-1, 4)
    budget |= {key: amount(3, most) for key, most in (("per_period", 5), ("total", 9)) if key in budget}
    for rule in source.get("groups", []):
        if rule.get("max") == 7.5:
            rule["max"] = amount(2, 5)
    return source


class Listing:
    def __init__(self, source):
        self.source, self.projects = source, {project["name"]: project for project in source["projects"]}
        self.periods, self.length = source["calendar"]["periods"], exact(source["calendar"]["length"])
        self.step, self.end = exact(source["calendar"]["step"]), self.periods * self.length
        starts = [k * self.step for k in range(int(self.end / self.step))]
        runs = {(name, start): self._run(name, start) for name in self.projects for start in starts}
        self.runs = {key: run for key, run in runs.items() if run}

    def _run(self, name, start, *, is_adopted=False):
        """Finish, spending by period and values; or None if the project may not start then."""
        project, length = self.projects[name], self.length
        amounts = project["cost"] if isinstance(project["cost"], list) else None
        finish = start + (
            at(project["duration"], start) if "duration" in project else length * len(amounts or [0])
        )
        is_timely = (
            exact(project.get("earliest_start", 0)) <= start <= exact(project.get("latest_start", VAST))
        )
        latest = min(exact(project.get("deadline", VAST)), exact(self.source.get("horizon", self.end)))
        if not (is_adopted or (is_timely and finish <= latest)):
            return None
        stretches = [] if amounts else [(start, finish, at(project["cost"], start))]
        for k, amount in enumerate(amounts or []):
            begin, end = start + k * length, start + (k + 1) * length
            stretches.append((begin, finish if begin < finish < end else end, exact(amount)))
        rise = 1 + exact(self.source["budgets"]["cost"].get("inflation", 0))
        spending = [
            sum(
                amount * max(0, min(end, (p + 1) * length) - max(begin, p * length)) / (end - begin) * rise**p
                for begin, end, amount in stretches
            )
            for p in range(self.periods + 3)
        ]
        return (
            finish,
            spending,
            [at(project.get(criterion["name"], 0), start) for criterion in self.source["criteria"]],
        )

    def changes(self, plan, entry):
        """What a criterion or a group rule counts of the plan's changes."""
        total = 0
        for name, start in self.source.get("adopted", {}).items():
            amount = int(plan.get(name) != exact(start))
            if entry["changes"] == "cost":
                was = self._run(name, exact(start), is_adopted=True)[1]
                now = self.runs[name, plan[name]][1] if name in plan else [0] * len(was)
                less = [a - b for a, b in zip(was, now, strict=True)]
                amount = sum(max(0, x) for x in [*less[: self.periods], sum(less[self.periods :])])
            weight = exact(self.projects[name]["tier"]) if "formula" in entry else 1
            total += weight * amount if entry.get("only", name) == name else 0
        return total

    def _limits(self, limit):
        return [exact(amount) for amount in (limit if isinstance(limit, list) else [limit] * self.periods)]

    def is_valid(self, plan):
        """`plan` has the start of each chosen project, by name."""
        if not self.source.get("min_distinct", 0) <= len(plan) <= self.source.get("max_distinct", 99):
            return False
        if any(key not in self.runs for key in plan.items()):
            return False
        finish = {name: self.runs[name, start][0] for name, start in plan.items()}
        for name, project in self.projects.items():
            if name not in plan:
                if project["mandatory"]:
                    return False
            elif any(rival in plan for rival in project.get("excludes", [])) or any(
                needed not in plan or finish[needed] + exact(project["lag"]) > plan[name]
                for needed in project.get("requires", [])
            ):
                return False
        return self._keeps_crews(plan, finish) and self._keeps_money(plan) and self._keeps_groups(plan)

    def _keeps_crews(self, plan, finish):
        crews = self._limits(self.source["budgets"].get("crews", {"at_once": 99})["at_once"])
        for now in {*plan.values(), *(p * self.length for p in range(self.periods))}:
            busy = [self.projects[name]["crews"] for name in plan if plan[name] <= now < finish[name]]
            if len(busy) > self.source.get("max_parallel", 99) or sum(busy) > crews[int(now / self.length)]:
                return False
        return True

    def _keeps_money(self, plan):
        budget, left = self.source["budgets"]["cost"], 0
        spent = [sum(amounts) for amounts in zip(*(self.runs[key][1] for key in plan.items()), strict=True)]
        for limit, amount in zip(self._limits(budget.get("per_period", VAST)), spent, strict=False):
            left = left * budget.get("carry_over", False) + limit - amount
            if left < 0:
                return False
        return sum(spent) <= exact(budget.get("total", VAST))

    def _keeps_groups(self, plan):
        budget = self.source["budgets"]["cost"]
        whole = min(sum(self._limits(budget.get("per_period", VAST))), budget.get("total", VAST))
        runs = [(self.projects[name], start, *self.runs[name, start][:2]) for name, start in plan.items()]
        if not keeps_limits(self.source, runs, self.length):
            return False
        for rule in (rule for rule in self.source.get("groups", []) if not is_new(rule)):
            if "changes" in rule:
                if not rule.get("min", 0) <= self.changes(plan, rule) <= rule.get("max", VAST):
                    return False
                continue
            teams = [rule["only"]] if "only" in rule else {p["team"] for p in self.projects.values()} - {""}
            least = whole * Fraction(15, 100) if rule.get("min") == "15%" else rule.get("min", -VAST)
            for team in teams:
                runs = [self.runs[key] for key in plan.items() if self.projects[key[0]]["team"] == team]
                amount = sum(sum(run[1]) for run in runs) if "sum" in rule else len(runs)
                if not least <= amount <= exact(rule.get("max", VAST)):
                    return False
        return True

    def vector(self, plan):
        runs = [self.runs[key] for key in plan.items()]
        time = [max((run[0] for run in runs), default=0)] if self.source["minimize_time"] else []
        values = (
            self.changes(plan, criterion) if "changes" in criterion else sum(run[2][k] for run in runs)
            for k, criterion in enumerate(self.source["criteria"])
        )
        return (*time, *values)

    def front(self):
        signs = [1] * self.source["minimize_time"] + [
            -1 if c["sense"] == "max" else 1 for c in self.source["criteria"]
        ]
        starts = {name: [start for other, start in self.runs if other == name] for name in self.projects}
        plans = (
            dict(zip(names, chosen, strict=True))
            for count in range(len(starts) + 1)
            for names in combinations(starts, count)
            for chosen in product(*(starts[name] for name in names))
        )
        self.fewest_changes = vectors = {}
        for plan in filter(self.is_valid, plans):
            vector = self.vector(plan)
            vectors[vector] = min(vectors.get(vector, VAST), self.changes(plan, {"changes": "projects"}))
        front = []
        for point in sorted(
            [sign * value for sign, value in zip(signs, vector, strict=True)] for vector in vectors
        ):
            if not any(all(a <= b for a, b in zip(other, point, strict=True)) for other in front):
                front.append(point)
        return [tuple(sign * value for sign, value in zip(signs, point, strict=True)) for point in front]

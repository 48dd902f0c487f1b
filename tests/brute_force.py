"""List every sequence in rational arithmetic, sharing nothing with the solver or its formula reader."""

import math
from fractions import Fraction as F

from tests.drawn_limits import add_limits, is_new, keeps_limits

# Each shape is a formula and the same function on fractions, for coefficients a and b.
CONSTANT = ("{a}", lambda t, a, b: a)
FALLING = [
    CONSTANT,
    ("{a} - {b}*t", lambda t, a, b: a - b * t),
    ("max(0, {a} - {b}*t)", lambda t, a, b: max(0, a - b * t)),
    ("if(t <= {b}, {a} + 2, 1)", lambda t, a, b: a + 2 if t <= b else 1),
    ("{a} / (1 + {b}*t)", lambda t, a, b: a / (1 + b * t)),
    ("{a} - floor(t/{b})", lambda t, a, b: a - math.floor(t / b)),
    ("if(t <= {b}, {a}, {a} - (t - {b}))", lambda t, a, b: a if t <= b else a - (t - b)),
]
WAVY = [
    ("{a} + {b}*t", lambda t, a, b: a + b * t),
    ("if(mod(t, 2) < 1, {a}, -{b})", lambda t, a, b: a if t % 2 < 1 else -b),
    ("if(t = {b}, 20, {a})", lambda t, a, b: 20 if t == b else a),
    ("{a} - (t - {b})^2", lambda t, a, b: a - (t - b) ** 2),
]
SLOWING = [
    CONSTANT,
    ("{a} + t/2", lambda t, a, b: a + t / 2),
    ("{a}/3", lambda t, a, b: a / 3),
    ("max({a}, 4 - t)", lambda t, a, b: max(a, 4 - t)),
]
QUICKENING = [("if(t < {b}, {a} + 4, {a})", lambda t, a, b: a + 4 if t < b else a)]


class Cell(str):
    """A formula's text that also knows its exact value."""

    def __new__(cls, shape, a, b, sign=1):
        text = shape[0].format(a=a, b=b)
        cell = super().__new__(cls, text if sign > 0 else f"-({text})")
        cell.at = lambda t: sign * F(shape[1](t, F(str(a)), F(str(b))))
        return cell


def draw_problem(random, most_projects=6, format_2=False):
    """A small problem file with any mix of the rules, and so few distinct numbers that plans often tie."""
    pick, chance = random.choice, lambda share: random.random() < share
    kind = pick(["falling", "falling", "wavy", "constant", "no clock"])
    fixed = kind in ("constant", "no clock")
    budgets = {"cost": pick([4, 5, 6, 6.5, 7])} | ({"staff": pick([3, 5, 8])} if chance(0.3) else {})
    criteria = [
        {"name": f"c{k}", "sense": pick(["max", "max", "min"])} for k in range(pick([1, 1, 2, 2, 3, 5]))
    ]
    names = [f"p{row}" for row in range(random.randint(1, most_projects))]
    ruled, costs = pick([0, 0.1, 0.25]), pick([[2, 3], [1.5, 2, 2, 3, 4], [1.51, 1.99, 2.5, 3.01, 9]])
    problem = {
        "format": 1,
        "budgets": budgets,
        "criteria": criteria,
        "max_runs": pick([1, 1, 2, "unlimited"]),
    }
    problem["projects"], values = [], pick([[1, 2], [0, 0.1, 0.2, 0.3], [-2, 1, 2, 3, 5, 8, 13]])
    for row, name in enumerate(names):
        project = {"name": name, "cost": pick(costs), "staff": pick([0, 1, 2])}
        if chance(0.2):
            project["max_runs"] = pick([1, 2, "unlimited"])
        if row == 0 and chance(0.2):
            project |= {"cost": 0, "max_runs": pick([1, 2])}
        for criterion in criteria:
            shape = CONSTANT if fixed else pick(FALLING + WAVY * (kind == "wavy"))
            sign = 1 if criterion["sense"] == "max" or (fixed and chance(0.7)) else -1
            project[criterion["name"]] = Cell(shape, pick(values), pick([0.3, 1, 2]), sign)
        if kind != "no clock":
            shape = CONSTANT if fixed else pick(SLOWING + QUICKENING * (kind == "wavy"))
            project["duration"] = Cell(shape, pick([0.1, 0.2, 1, 1, 2]), pick([1, 2]))
            if chance(ruled):
                project["deadline"] = pick([0.3, 2, 3, 5])
            if chance(ruled / 2):
                project["earliest_start"] = pick([0.3, 1, 2])
        if chance(ruled / 2):
            project["mandatory"] = True
        project["requires"] = [other for other in names[:row] if chance(ruled / 2)]
        project["excludes"] = [o for o in names[:row] if o not in project["requires"] and chance(ruled / 3)]
        problem["projects"].append(project)
    random.shuffle(problem["projects"])
    if format_2 and chance(0.15):
        # Room for nearly everything, in few enough runs to list.
        budgets |= {"cost": pick([9, 12, 40])} | ({"staff": 20} if "staff" in budgets else {})
        for project in problem["projects"]:
            project["max_runs"] = pick([1, 2]) if len(names) < 4 else 1
    if kind != "no clock":
        problem |= {"minimize_time": chance(0.7)} | ({"horizon": pick([1.2, 3, 6])} if chance(0.2) else {})
    problem |= {"min_distinct": pick([1, 2, 3])} if chance(ruled) else {}
    problem |= {"max_distinct": pick([1, 2, 3])} if chance(ruled) else {}
    if format_2 and kind == "no clock" and chance(0.6):
        _add_sales(random, problem)
    if format_2 and chance(0.4):
        _add_groups(random, problem)
    return problem


def draw_set(random):
    """With no clock, and with limits on any sum, conditions, and prerequisites that may form circles."""
    while "duration" in (problem := draw_problem(random, format_2=True))["projects"][0]:
        pass
    projects = problem["projects"]
    for project in projects:
        other = random.choice(projects)
        if random.random() < 0.15 and project["name"] not in other["excludes"] and not project["excludes"]:
            project["requires"] = [other["name"]]
            other["requires"] = list({*other["requires"], project["name"]})
    return add_limits(random, problem)


def _add_sales(random, problem):
    problem["format"] = 2
    for project in problem["projects"]:
        project["max_runs"] = random.choice([1, 1, 2])
        for column in problem["budgets"]:
            if random.random() < 0.3:
                project[column] = random.choice([-0.5, -2, -3, -7])
    if random.random() < 0.2:
        problem["budgets"]["cost"] = 0


def _add_groups(random, problem):
    pick = random.choice
    for project in problem["projects"]:
        project |= {"area": pick(["North", "North", "South", ""]), "asset": pick(["Pump", "Roof", "Gate"])}
    problem["projects"][0]["area"] = "North"
    problem |= {"format": 2, "groups": []}
    for _ in range(pick([1, 1, 2, 3])):
        rule = {"by": pick(["area", "asset"])}
        if random.random() < 0.5:
            rule["only"] = problem["projects"][0][rule["by"]]
        bounds = {"min": pick([0, 1, 1, 2]), "max": pick([0, 1, 1, 2, 3])}
        if random.random() < 0.5:
            rule["sum"] = pick(list(problem["budgets"]))
            bounds = {"min": pick([-1, 1.5, 2, 3, "15%", "40%"]), "max": pick([-1, 2, 3.5, 4, "50%", "75%"])}
        sides = pick([["min"], ["max"], ["max"], ["min", "max"]])
        problem["groups"].append(rule | {side: bounds[side] for side in sides})


def _meets_groups(problem, sequence):
    rows = {project["name"]: project for project in problem["projects"]}

    def amount(rule, side):
        text = str(rule[side])
        return F(text[:-1]) / 100 * F(str(problem["budgets"][rule["sum"]])) if "%" in text else F(text)

    if not keeps_limits(problem, [(rows[name], 0, 0, [F(str(rows[name]["cost"]))]) for name in sequence]):
        return False
    for rule in (rule for rule in problem.get("groups", []) if not is_new(rule)):
        for group in [rule["only"]] if "only" in rule else {row[rule["by"]] for row in rows.values()} - {""}:
            runs = [rows[name] for name in sequence if rows[name][rule["by"]] == group]
            total = sum(F(str(run[rule["sum"]])) for run in runs) if "sum" in rule else len(runs)
            if ("min" in rule and total < amount(rule, "min")) or (
                "max" in rule and total > amount(rule, "max")
            ):
                return False
    return True


def every_plan(problem):
    """Each valid sequence, with its values to minimise and what it spends of the first budget."""
    projects, budgets = problem["projects"], {k: F(str(v)) for k, v in problem["budgets"].items()}
    has_clock = "duration" in projects[0]
    clashes = {frozenset((p["name"], other)) for p in projects for other in p["excludes"]}
    has_sales = any(project[column] < 0 for project in projects for column in budgets)
    plans, seen = {}, set()

    def fits(spent):
        return all(spent[column] <= limit for column, limit in budgets.items())

    def visit(sequence, clock, totals, spent):
        if (key := sequence if has_clock else tuple(sorted(sequence))) in seen:
            return
        seen.add(key)
        if (
            problem.get("min_distinct", 0) <= len(set(sequence)) <= problem.get("max_distinct", 99)
            and all(project["name"] in sequence for project in projects if project.get("mandatory"))
            and all(set(p["requires"]) <= set(sequence) for p in projects if p["name"] in sequence)
            and fits(spent)
            and _meets_groups(problem, sequence)
        ):
            timed = has_clock and problem.get("minimize_time", True)
            plans[key] = ((clock,) * timed + totals, spent["cost"])
        for project in projects:
            name, most = project["name"], project.get("max_runs", problem["max_runs"])
            start = max(clock, F(str(project.get("earliest_start", 0))))
            finish = start + project["duration"].at(start) if has_clock else clock
            more = {column: spent[column] + F(str(project[column])) for column in budgets}
            if (
                (has_sales or fits(more))
                and (most == "unlimited" or sequence.count(name) < most)
                and (not has_clock or all(other in sequence for other in project["requires"]))
                and not any(frozenset((name, other)) in clashes for other in sequence)
                and finish <= F(str(min(project.get("deadline", 1e9), problem.get("horizon", 1e9))))
            ):
                gains = [
                    (-1 if c["sense"] == "max" else 1) * project[c["name"]].at(start)
                    for c in problem["criteria"]
                ]
                visit((*sequence, name), finish, tuple(map(sum, zip(totals, gains, strict=True))), more)

    visit((), F(0), (F(0),) * len(problem["criteria"]), dict.fromkeys(budgets, F(0)))
    return plans


def efficient(vectors):
    front = []
    for vector in sorted(set(vectors)):
        if not any(all(a <= b for a, b in zip(other, vector, strict=True)) for other in front):
            front.append(vector)
    return front

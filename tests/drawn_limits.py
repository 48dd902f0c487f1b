"""Draw limits on any sum and conditions, and check a plan against them. Nothing here is the product's."""

from fractions import Fraction

SUMS = {"load": lambda p, t: p["load"], "load - 3": lambda p, t: p["load"] - 3}
SUMS["(load + t)/3"] = lambda p, t: (p["load"] + t) / Fraction(3)
WHERES = {"load >= 3": lambda p: p["load"] >= 3, 'zone = "east"': lambda p: p["zone"] == "east"}


def add_limits(random, source, periods=0):
    """`periods` is their number, or 0 with no clock. The rules go under the key `groups` after any others."""
    pick, projects = random.choice, source["projects"]
    for project in projects:
        project |= {"load": pick([-1, 1, 2, 3, 5]), "zone": pick(["east", "east", "west", ""])}
    projects[0] |= {"load": 4, "zone": "east"}
    source |= {"format": 3, "groups": source.get("groups", []), "conditions": []}
    for _ in range(pick([0, 1, 1, 2])):
        rule = pick([{}, {}, {"by": "zone"}]) | pick([{}, {}, {"where": pick(list(WHERES))}])
        rule |= pick([{}, {"sum": "cost"}, {"sum": pick(list(SUMS))}, {"sum": pick(list(SUMS))}])
        side = pick(["min", "max", "max"])
        bounds = [0, 1, 2] if side == "min" or "sum" not in rule else [0, 2, 4.5, 7]
        if periods and random.random() < 0.6:
            rule["when"] = pick(["each_period", "finished"])
        has_limits = "when" not in rule or "per_period" in source["budgets"]["cost"]
        if random.random() < 0.3:
            rule["of"], bounds = "plan", ["25%", "40%"] if side == "min" else ["50%", "70%"]
        elif rule.get("sum") == "cost" and "when" in rule and has_limits:
            bounds.append("20%" if side == "min" else "60%")
        rule[side] = pick(bounds)
        if "when" in rule and random.random() < 0.5:
            rule[side] = [*(pick([None, *bounds]) for _ in range(periods - 1)), rule[side]]
        source["groups"].append(rule | {"where": rule.get("where", "1")})
    names = [project["name"] for project in projects]
    for _ in range(pick([0, 1, 1, 2])):
        some = random.sample(names, min(len(names), pick([2, 2, 3, 4])))
        count = pick([0, 1, 1, 1, 2, 2, 3])
        source["conditions"].append({"if": some[:count], "then": some[count:]})
    return source


def is_new(rule):
    """Every drawn one has a `where`."""
    return "where" in rule


def keeps_limits(source, runs, length=1):
    """Each run is its project, its start, its finish, and what it spends in each period."""
    names = {run[0]["name"] for run in runs}
    for condition in source.get("conditions", []):
        if names >= set(condition["if"]) and names.isdisjoint(condition["then"]):
            return False
    for rule in filter(is_new, source.get("groups", [])):
        side = "min" if "min" in rule else "max"
        zones = {project["zone"] for project in source["projects"]} - {""} if "by" in rule else [None]
        for period in range(source["calendar"]["periods"]) if "when" in rule else [None]:
            if (given := rule[side][period] if isinstance(rule[side], list) else rule[side]) is None:
                continue
            amounts = [(run[0], _amount(rule, run, period, length)) for run in runs]
            limit = Fraction(str(given).removesuffix("%"))
            if "of" in rule:
                limit *= sum(amount for _, amount in amounts) / Fraction(100)
            elif isinstance(given, str):
                on_offer = source["budgets"]["cost"]["per_period"]
                limit *= Fraction(str(on_offer[period] if isinstance(on_offer, list) else on_offer)) / 100
            holds = WHERES.get(rule["where"], lambda _: True)
            for zone in zones:
                total = sum(x for project, x in amounts if holds(project) and zone in (None, project["zone"]))
                if total < limit if side == "min" else total > limit:
                    return False
    return True


def _amount(rule, run, period, length):
    project, start, finish, spending = run
    if rule.get("sum") == "cost":
        if rule.get("when") == "each_period":
            return spending[period]
        whole = sum(spending)
    else:
        whole = SUMS[rule["sum"]](project, start) if "sum" in rule else 1
    if "when" not in rule:
        return whole
    counts = finish <= (period + 1) * length if rule["when"] == "finished" else start // length == period
    return whole if counts else 0

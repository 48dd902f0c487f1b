def choice_of_two(**more):
    """Risky is best at the most likely values, and keeps the budget in half of all draws."""
    return {
        "budgets": {"cost": 100},
        "uncertainty": [{"column": "cost", "low": "cost - off", "high": "cost + off"}],
        "criteria": [{"name": "npv", "sense": "max"}],
        "projects": [
            {"name": "Risky", "cost": 100, "off": 30, "npv": 50} | more,
            {"name": "Fixed price", "cost": 100, "off": 0, "npv": 40},
            {"name": "Small", "cost": 10, "off": 5, "npv": 4},
        ],
    }

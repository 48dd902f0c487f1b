"""A clean table, dressed in a random mix of spreadsheet habits, gives its own front or a refusal."""

import io
import itertools
import random
from dataclasses import dataclass, field

import pytest
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from tdmckp_core.errors import ProblemError
from tests.io.support import solved, table_of

DRAWS = 120
NAMES = (
    "Roof",
    "Total rewiring",
    "Boiler",
    "Fleet, phase 2",
    "Portal",
    "Dépôt",
    "Meters",
    "Budget tool",
    "Lab",
)
SECTIONS = ("Facilities", "Betrieb", "Réseaux", "North")


@dataclass
class Cell:
    value: object = None
    style: dict = field(default_factory=dict)
    formula: str = ""
    down: int = 0
    across: int = 0


@dataclass
class Project:
    name: str
    cost: int
    npv: int
    mandatory: bool = False
    group: str = ""
    struck: bool = False


def draw_projects(chance):
    names = chance.sample(NAMES, chance.randint(6, 9))
    top = chance.choice([40, 90, 900])
    projects = [Project(name, chance.randint(8, top), chance.randint(5, 2 * top)) for name in names]
    if chance.random() < 0.3:
        first = chance.randrange(len(projects) - 1)
        projects[first].mandatory = projects[first + 1].mandatory = True
    if chance.random() < 0.3:
        for project in chance.sample([p for p in projects if not p.mandatory], 3):
            project.group = "A"
    return projects


def best(projects, budget):
    def is_valid(plan):
        has_mandatory = all(project in plan for project in projects if project.mandatory)
        return has_mandatory and sum(p.cost for p in plan) <= budget and sum(bool(p.group) for p in plan) < 2

    plans = (plan for size in range(len(projects) + 1) for plan in itertools.combinations(projects, size))
    return [[max(sum(project.npv for project in plan) for plan in plans if is_valid(plan))]]


class Dressing:
    """One sheet, with each habit drawn for it."""

    def __init__(self, chance, projects):
        self.chance, self.projects, self.rows = chance, projects, []
        self.is_workbook = self.has(0.6)
        self.has_ids, self.has_hidden = self.has(0.4), self.is_workbook and self.has(0.3)
        self.years = chance.choice([(), (), (2027, 2028, 2029), ("FY27", "FY28"), ("Year 1", "Year 2")])
        self.sign = -1 if self.has(0.2) else 1
        self.unit = chance.choice(["", "", "title", "header", *["format"] * self.is_workbook])
        self.sums = chance.choice(["", "", "Total ", "unlabelled", *["formula"] * self.is_workbook])
        self.has_mandatory, self.has_groups = (
            any(getattr(p, key) for p in projects) for key in ("mandatory", "group")
        )
        if self.is_workbook and self.has(0.3):
            chance.choice([p for p in projects if not p.mandatory]).struck = True
        self.header()
        self.body()
        if self.has(0.3):
            other = [["Resource", "Available"], ["Capital", 9], ["Staff", 1200]]
            self.rows += [[], *([Cell(value) for value in row] for row in other)]

    def has(self, probability):
        return self.chance.random() < probability

    def header(self):
        if self.unit == "title" or self.has(0.3):
            title = "All figures in $ millions" if self.unit == "title" else "Capital plan 2027"
            self.rows += [[Cell(title)], *[[]] * self.has(0.5)]
        cost = self.chance.choice(["Cost", "Capex", "Investition", "Coût", "Estimated capital outlay"])
        cost += " ($M) (incl. tax)" if self.unit in ("header", "format") else ""
        before = ["ID"] * self.has_ids + [self.chance.choice(["Project", "Name", "Projekt"])]
        after = ["NPV", *["Risk"] * self.has_hidden, *["Must do"] * self.has_mandatory]
        after += [self.chance.choice(["Exclusive group", "Alternatives"])] * self.has_groups
        self.first_cost = len(before)
        if self.years and self.has(0.6):
            group = [Cell(cost, across=len(self.years) - 1), *[Cell()] * (len(self.years) - 1)]
            self.rows.append([*(Cell(t, down=1) for t in before), *group, *(Cell(t, down=1) for t in after)])
            self.rows.append([*[Cell()] * len(before), *map(Cell, self.years)])
        else:
            costs = [f"{cost} {year}" for year in self.years] or [cost]
            self.rows.append([Cell(title) for title in (*before, *costs, *after)])

    def body(self):
        cuts = sorted(self.chance.sample(range(1, len(self.projects)), 2)) if self.sums else []
        for section, (start, stop) in zip(SECTIONS, itertools.pairwise([0, *cuts, None]), strict=False):
            first = len(self.rows)
            for project in self.projects[start:stop]:
                self.rows.append(self.project_row(project))
            if self.sums:
                self.rows.append(self.sum_row(section, first))
                self.rows += [[]] * self.has(0.2)

    def project_row(self, project):
        parts = [project.cost // 3] * (len(self.years) - 1)
        style = {"font_strikeout": project.struck}
        factor, shape = (10**6, {"num_format": "0.0,,"}) if self.unit == "format" else (1, {})
        number = self.projects.index(project)
        name = self.projects[0].name if self.has_ids and number == 3 else project.name
        row = [Cell(f"P{number}", style)] * self.has_ids + [Cell(name, style)]
        row += [Cell(self.sign * x * factor, style | shape) for x in (*parts, project.cost - sum(parts))]
        row += [Cell(project.npv, style), *[Cell(self.chance.randint(1, 9))] * self.has_hidden]
        if self.has_mandatory:
            above = self.rows[-1][len(row) :][:1]
            merges = self.is_workbook and project.mandatory and above and above[0].value == "yes"
            if merges:
                above[0].down = 1
            row.append(Cell("yes" if project.mandatory and not merges else None))
        return row + [Cell(project.group or None)] * self.has_groups

    def sum_row(self, label, first):
        row = [Cell()] * self.has_ids + [Cell(label if self.sums != "Total " else f"Total {label}")]
        for column in range(self.first_cost, self.first_cost + max(1, len(self.years)) + 1):
            letter, cells = xl_col_to_name(column), [above[column] for above in self.rows[first:]]
            formula = f"=SUM({letter}{first + 1}:{letter}{len(self.rows)})" * (self.sums == "formula")
            row.append(Cell(sum(c.value for c in cells), cells[0].style | {"font_strikeout": False}, formula))
        return row

    def content(self):
        if not self.is_workbook:
            lines = ([f'"{"" if cell.value is None else cell.value}"' for cell in row] for row in self.rows)
            width, separator = max(map(len, self.rows)), self.chance.choice(",;\t")
            return "\n".join(separator.join(line + [""] * (width - len(line))) for line in lines)
        with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
            sheet = book.add_worksheet()
            if self.has_hidden:
                column = self.first_cost + max(1, len(self.years)) + 1
                sheet.set_column(column, column, options={"hidden": True})
            for y, row in enumerate(self.rows):
                for x, cell in enumerate(row):
                    if cell.down or cell.across:
                        sheet.merge_range(y, x, y + cell.down, x + cell.across, cell.value)
                    elif cell.formula:
                        sheet.write_formula(y, x, cell.formula, book.add_format(cell.style), cell.value)
                    elif cell.value is not None:
                        sheet.write(y, x, cell.value, book.add_format(cell.style))
        return file.getvalue()


def outcome(seed):
    """None for the right front, else the refusal."""
    chance = random.Random(seed)
    projects = draw_projects(chance)
    dressing = Dressing(chance, projects)
    budget = sum(p.cost for p in projects if p.mandatory) + sum(p.cost for p in projects) // 2
    try:
        front, notes = solved(dressing.content(), "--budget", f"{budget}{'M' * bool(dressing.unit)}")
    except ProblemError as error:
        return str(error)
    assert front == best([p for p in projects if not p.struck], budget), f"seed {seed}\n{notes}"
    return None


def test_no_mix_of_habits_gives_another_front():
    refusals = [refusal for seed in range(DRAWS) if (refusal := outcome(seed))]
    assert all("equals the sum of rows" in refusal for refusal in refusals), refusals
    assert len(refusals) < DRAWS / 10


@pytest.mark.parametrize("top", [3, 9, 99, 9999])
def test_a_clean_table_loses_no_project_to_a_chance_sum(top):
    chance, asked = random.Random(top), 0
    for _ in range(150):
        count = chance.choice([4, 6, 10, 30])
        rows = (f"P{k},{chance.randint(1, top)},{chance.randint(1, top)}" for k in range(count))
        table = table_of("\n".join(["name,cost,npv", *rows]))
        assert table.spare.keys() == table.doubtful.keys()
        asked += bool(table.doubtful)
    assert asked < 4

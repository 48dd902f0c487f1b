"""The same six projects, to dress in each habit of a spreadsheet."""

from openpyxl.styles import Font

from tests.io.support import workbook

SIX = [
    ("Roof", 33, 41),
    ("Boiler", 15, 57),
    ("Fleet", 38, 55),
    ("Portal", 34, 35),
    ("Depot", 29, 94),
    ("Meters", 37, 73),
]
HEADER = ("Project", "Cost", "NPV")
ROOF, BOILER, FLEET, PORTAL, DEPOT, METERS = SIX
USUAL = ("--budget", "111", "--maximize", "npv")
BEST, WITHOUT_BOILER, WITH_ROOF_AND_FLEET = [[227]], [[222]], [[190]]
BY_YEAR = [(name, cost - 9, 5, 4, npv) for name, cost, npv in SIX]
STRUCK = Font(strike=True)


def text(*rows):
    return "\n".join(";".join("" if cell is None else str(cell) for cell in row) for row in rows)


def with_column(title, *cells, rows=SIX):
    return [(*HEADER, title), *((*row, cell) for row, cell in zip(rows, cells, strict=True))]


def sheet(rows, merge=(), hide="", formats=None, strike=""):
    def change(cells):
        for area in merge:
            cells.merge_cells(area)
        for letter in hide:
            cells.column_dimensions[letter].hidden = True
        for area, code in (formats or {}).items():
            for cell in (cell for row in cells[area] for cell in row):
                cell.number_format = code
        for cell in (cell for row in (cells[strike] if strike else ()) for cell in row):
            cell.font = STRUCK

    return workbook(change, Plan=rows)


def scaled(factor, header=HEADER):
    return [header, *((name, cost * factor, npv) for name, cost, npv in SIX)]

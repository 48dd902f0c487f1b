"""Columns that state a rule, or only look as if they did."""

import pytest

from tdmckp_core.errors import ProblemError
from tests.io.support import answered, asked, imported, solved
from tests.io.tables.six_projects import (
    BEST,
    BOILER,
    BY_YEAR,
    DEPOT,
    FLEET,
    HEADER,
    METERS,
    PORTAL,
    ROOF,
    SIX,
    USUAL,
    WITH_ROOF_AND_FLEET,
    WITHOUT_BOILER,
    sheet,
    text,
    with_column,
)


def test_merged_cells_hold_for_each_row_unless_they_hold_an_amount():
    rows = [PORTAL, ROOF, FLEET, METERS, DEPOT, BOILER]
    must = with_column("Obligatoire", "non", "oui", None, "non", None, None, rows=rows)
    assert solved(sheet(must, ["D3:D4", "D5:D7"]), *USUAL)[0] == WITH_ROOF_AND_FLEET
    either = with_column("Alternatives", None, None, None, None, "Heat", None, rows=rows)
    assert solved(sheet(either, ["D6:D7"]), *USUAL)[0] == WITHOUT_BOILER
    with pytest.raises(ProblemError, match="One merged cell holds 33 for rows 2 to 3"):
        solved(sheet([HEADER, *SIX], ["B2:B3"]), *USUAL)
    with pytest.raises(ProblemError, match="merged cell holds 24 for several columns"):
        solved(sheet([("Project", 2027, 2028, 2029, "NPV"), *BY_YEAR], ["B2:C2"]), *USUAL)


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Mutually exclusive group", ("", 1, "", "", 1, "")),
        ("Mutually exclusive", ("B", "A", "-", "-", "a", "B")),
        ("Mutually exclusive", ("no", "yes", "no", "no", "yes", "no")),
        ("Alternative set", ("", "Site", "none", "none", "Site", "")),
        ("Option group", (1, 2, 0, 0, 2, 3)),
        ("Either/or", ("", "G1", "", "", "G1", "")),
        ("Choose one", ("", "x", "", "", "x", "")),
        ("Alternativgruppe", ("", "A", "", "", "A", "")),
        ("Groupe d'exclusion", ("", "A", "", "", "A", "")),
        ("Grupo excluyente", ("", "A", "", "", "A", "")),
        ("Mutually exclusive", ("", "Depot", "", "", "Boiler", "")),
        ("Only one of", ("", "A", "", "", "A", "")),
        ("Mutually exclusive", ("N", "Y", "N", "N", "Y", "N")),
        ("Exclusive group", ("M", "N", "", "", "N", "")),
        ("Alt. group", ("keine", "A", "keine", "keine", "A", "keine")),
        ("Choose one of", ("Stand-alone", "A", "Stand-alone", "", "A", "Stand-alone")),
        ("Alternative to", ("", "Depot", "", "", "", "")),
    ],
)
def test_exclusive_groups(title, cells):
    assert solved(text(*with_column(title, *cells)), *USUAL)[0] == WITHOUT_BOILER


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Group", ("", "A", "", "", "A", "")),
        ("Only together with", ("", "Depot", "", "", "", "")),
        ("Dependencies", ("", "after the survey", "", "", "", "")),
        ("Driver", ("Growth", "Statutory duty", "Growth", "Renewal", "Renewal", "Growth")),
        ("Notes", ("", "Instead of the depot", "", "", "", "")),
        ("Site (pick one)", ("", "A", "", "", "A", "")),
    ],
)
def test_a_column_that_looks_like_a_rule_is_asked_about(title, cells):
    assert answered(text(*with_column(title, *cells)), *USUAL, answer="It is no rule") == BEST


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Type", ("Mandatory", "Discretionary", "Mandatory", "Discretionary", "", "Optional")),
        ("Mandatory?", ("Y - safety", "N", "Yes (by law)", "", "", "no")),
        ("Must do", ("Mandatory", "Growth", "Mandatory", "Renewal", "Growth", "Growth")),
    ],
)
def test_ways_to_say_mandatory(title, cells):
    assert solved(text(*with_column(title, *cells)), *USUAL, "--column", f"{title}=mandatory")[0] == [[190]]


def test_numbered_groups_are_not_taken_for_the_numbers_of_projects():
    rows = with_column("Mutually exclusive", "", 1, "", "", 1, "")
    assert solved(text(*((k or "No", *row) for k, row in enumerate(rows))), *USUAL)[0] == WITHOUT_BOILER


@pytest.mark.parametrize(
    "rows",
    [
        [HEADER, ("Water",), *SIX[:2], ("Roads",), *SIX[2:]],
        [("Water",), HEADER, *SIX[:2], (), ("Roads",), HEADER, *SIX[2:]],
        [("Section", *HEADER), *((("Water", "", "Roads", "", "", "")[k], *row) for k, row in enumerate(SIX))],
    ],
)
def test_a_department_that_is_written_once_holds_for_its_projects(rows):
    assert imported(text(*rows)).draft.column("Section") == ["Water"] * 2 + ["Roads"] * 4


@pytest.mark.parametrize(
    ("rows", "question"),
    [
        ([HEADER, *SIX, ("Extra", 90, 150), ("Total", 186, 355)], "Is no row counted twice?"),
        ([HEADER, *SIX, (), ("Project", "Cost ($M)", "NPV"), ("A", 1, 2)], "Row 9 heads more projects"),
        ([HEADER, ("Depot option A", 1, 2), ("Depot, Option B", 2, 3)], "look like alternatives"),
        ([(*HEADER, "Months", "Latest start"), (*ROOF, 1, 2), (*BOILER, 1, "")], "only over budget years"),
    ],
)
def test_what_may_change_the_answer_is_asked_about(rows, question):
    assert question in asked(imported(text(*rows)))


def test_a_column_can_be_named_as_exclusive_groups():
    rows = text(*with_column("Lot", "", "A", "", "", "A", ""))
    assert solved(rows, *USUAL, "--column", "lot=exclusive_group")[0] == WITHOUT_BOILER


@pytest.mark.parametrize(
    ("title", "cells", "answer"),
    [
        ("Same site", (None, "North", None, None, "North", None), "At most one"),
        ("Options for", ("a", "Heat", "b", "c", "Heat", "d"), "At most one"),
        ("Lot (tender)", (1, 2, 1, "-", 2, "-"), "At most one"),
        ("Clash", (None, "Depot", None, None, None, None), "A project excludes"),
        ("Board", ("N", "N", "Y", "N", "N", "N"), "These projects are mandatory"),
        ("Driver", ("Growth", "Growth", "Statutory duty", "Renewal", "Renewal", "Growth"), "These projects"),
        ("Consent order?", (0, 0, 1, 0, 0, 0), "These projects are mandatory"),
    ],
)
def test_cells_that_look_like_a_rule_say_how_to_use_them(title, cells, answer):
    assert answered(text(*with_column(title, *cells)), *USUAL, answer=answer) == WITHOUT_BOILER


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Region", "EEEWWW"),
        ("Owner", ("Ann", "Ann", None, "Bo", "Bo", None)),
        ("Remark", ("Leaks", None, "Old", None, None, None)),
        ("Crews", (5, 5, None, None, None, None)),
        ("Site", "ABACBC"),
        ("Ward", (1, 2, None, 1, None, 2)),
        ("State fund", ("x", None, None, "x", None, None)),
        ("Category", ("Deferred maintenance", "Growth") * 3),
    ],
)
def test_cells_that_look_like_no_rule(title, cells):
    assert "rule" not in solved(text(*with_column(title, *cells)), *USUAL)[1]

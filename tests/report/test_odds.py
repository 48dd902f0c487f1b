"""What reports say of the odds, against closed forms."""

from tdmckp_core.report.content.composing import compose
from tdmckp_core.workspace.workspace import NotedPlan, SavedTerms
from tests.analysis.odds.support import choice_of_two
from tests.report.reading import all_text, file_of, sheets_in, tables_in
from tests.report.situations import report_of, solved

FORMATS = (".pptx", ".html", ".xlsx")


def texts(name):
    return all_text(*(file_of(name, suffix) for suffix in FORMATS))


def test_all_three_give_the_odds_only_where_uncertainty_is_stated():
    # All costs move as one. FY27 has 40 of its 50, which fails above 1.25: in 0.05² / (0.4 × 0.3) of draws.
    for text in texts("odds"):
        assert "The chance of staying within every budget in every period is 98%" in text
        assert "What is spent after FY28 is left out." in text
        assert "Each project's capex may be 10% lower or 30% higher, with a correlation of 1" in text
    for text in texts("crews"):
        assert not any(word in text.lower() for word in ("chance", "odds", "percentile", "confidence"))


def test_the_slide_and_the_workbook_have_the_same_percentiles():
    slide = tables_in(file_of("odds", ".pptx"))["Ranges"]
    assert [row[1] for row in slide] == ["capex", "€60k", "€57.8k", "€63.3k", "€71.4k"]
    sheet = {
        row[2]: row[3]
        for row in sheets_in(file_of("odds", ".xlsx"))["Odds"]
        if row[:2] == ("This plan", "capex")
    }
    assert sheet["Chance of an overrun in FY27"] == 0.02
    assert [sheet[f"{p}th percentile"] for p in (10, 50, 90)] == [57.8, 63.3, 71.4]


def test_a_confident_plan_has_its_price_and_is_called_neither_proven_nor_beaten():
    report = report_of("confident")
    findings = [section.finding for section in report.sections]
    assert "Raising the chance from 50% to more than 99% means a drop of 10 in npv" in findings
    assert (report.status, report.sections[0].warnings) == ("Best found, not proven", [])
    assert not any("nothing" in finding or "anything" in finding for finding in findings)


def test_a_plan_that_misses_its_confidence_opens_with_a_warning():
    report = compose(*solved(choice_of_two(), {"choice": NotedPlan(("Risky",), terms=SavedTerms(0.8))}))
    assert "with 80% confidence, and no longer does" in report.sections[0].warnings[0]


def test_a_formula_that_fails_in_some_draws_costs_only_the_odds():
    source = choice_of_two() | {
        "criteria": [{"name": "npv", "sense": "max", "formula": "sqrt(cost - 80 + npv)"}]
    }
    source["projects"] = [source["projects"][0] | {"npv": 0}]
    report = compose(*solved(source))
    assert 'The odds could not be worked out. Project "Risky"' in report.sections[0].warnings[0]

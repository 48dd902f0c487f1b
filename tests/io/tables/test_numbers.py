"""Numbers and formulas in a table's cells: read rightly, or flagged."""

import contextlib
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tdmckp_core.errors import ProblemError
from tdmckp_core.parsing.numbers import read_number
from tests.io.support import answered, cell_mistakes, imported


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (" $1,250,000.50 ", "1250000.5"),
        ("1.250.000,50 €", "1250000.5"),
        ("1\u202f250\u00a0000,5", "1250000.5"),
        ("CHF 1'250'000.50", "1250000.5"),
        ("₹12,50,000", "1250000"),
        ("Rs. 12,50,000/-", "1250000"),
        ("₹12.5 lakh", "1250000"),
        ("▲12", "-12"),
        ("($12,000.00)", "-12000"),
        ("$ (1200)", "-1200"),
        ("1200-", "-1200"),
        ("1.250,- €", "1250"),
        ("−5", "-5"),
        ("1.2M", "1200000"),
        ("350k", "350000"),
        ("1,5 Mio. €", "1500000"),
        ("7.5 %", "0.075"),
        ("1.25E+06", "1250000"),
        ("23,4", "23.4"),
        ("0,125", "0.125"),
        ("1.250", "1.25"),
        ("１２３", "123"),
    ],
)
def test_number_forms(text, value):
    assert read_number(text) == Decimal(value)


@pytest.mark.parametrize("text", ["", "-", "2t", "10²", "1,2,3", "1.2.3", "1 2", "(5", "$5€", "1e999", "nan"])
def test_other_text_is_no_number(text):
    assert read_number(text) is None


def test_a_lone_thousands_comma_needs_the_mark():
    with pytest.raises(ProblemError, match=r"1250 or 1\.25"):
        read_number("1,250")
    assert (read_number("1,250", "."), read_number("1,250", ",")) == (1250, Decimal("1.25"))


@settings(max_examples=300)
@given(st.decimals(-(10**12), 10**12, places=2), st.sampled_from([",.", ".,", " ,", "'."]), st.booleans())
def test_every_way_of_grouping_gives_the_number_back(number, signs, in_brackets):
    text = f"{abs(number):,}".translate(str.maketrans(",.", signs))
    text = text if number >= 0 else f"({text})" if in_brackets else f"-{text}"
    assert read_number(text) == read_number(f"{text} €", signs[1]) == number


_NUMBER_LIKE = st.text(max_size=12) | st.text("0123456789.,;' -+()%$€kMet*^/[]max", max_size=16)


@settings(max_examples=500)
@given(_NUMBER_LIKE, st.sampled_from([None, ".", ","]))
def test_any_text_gives_a_finite_number_or_none_or_a_refusal(text, mark):
    with contextlib.suppress(ProblemError):
        value = read_number(text, mark)
        assert value is None or value.is_finite()


def column(*cells, header="npv", separator="\t", **choices):
    lines = [separator.join(("name", "cost", "duration", header))]
    lines += [separator.join((f"P{row}", "5", "1", f'"{cell}"')) for row, cell in enumerate(cells)]
    return imported("\n".join(lines), **choices)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,250", "2,000.50"], ["1250", "2000.5"]),
        (["1,250", "2,5"], ["1.25", "2.5"]),
        (["1.250", "2.000.000"], ["1250", "2000000"]),
        (["1.250", "0.5*t"], ["1.25", "0.5*t"]),
        (["(1200)", "350k", " -  ", "=(1200)", "'300"], ["-1200", "350000", "0", "=(1200)", "300"]),
        (["2,5", "max(0; 650.000 - 20000,5*t)"], ["2.5", "max(0, 650000 - 20000.5*t)"]),
        (["2,5", "exp(-0,1*t)", "max(0, 7.5 - t)"], ["2.5", "exp(-0.1*t)", "max(0, 7.5 - t)"]),
        (["2,100,000 - 15,000*t", "2 100 000 - t"], ["2100000 - 15000*t", "2100000 - t"]),
        (["min(1,5)", "npv(10%,100,200)"], ["min(1,5)", "npv(10%,100,200)"]),
    ],
)
def test_the_whole_column_decides_the_mark(cells, values):
    result = column(*cells)
    assert result.draft.column("npv") == values
    assert not cell_mistakes(result)


def test_another_column_decides_and_the_notes_say_so():
    result = imported("name;cost;duration;npv\nA;1.250;2,5;7\nB;900;1;8")
    assert result.draft.column("cost") == ["1250", "900"]
    assert 'Column "cost": "1.250" was read with a decimal comma, as "2,5" has.' in result.notes


@pytest.mark.parametrize("cells", [["1,250"], ["1.250"], ["1,250*t"], ["1,250", "2,5", "3.5"]])
def test_what_stays_ambiguous_is_asked(cells):
    assert [question.key for question in column(*cells).questions] == ["decimal"]
    assert "ambiguous" in cell_mistakes(column(*cells))[0]


def test_the_answer_settles_it():
    assert column("1,250", answers={"decimal": "point"}).draft.column("npv") == ["1250"]
    assert column("1,250", answers={"decimal": "comma"}).draft.column("npv") == ["1.25"]
    assert "does not fit a decimal comma" in cell_mistakes(column("1,250.5", answers={"decimal": "comma"}))[0]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["", "1"], "blank"),
        (["n/a", "1"], "not a number"),
        (["to be confirmed", "1"], "words"),
        (["#DIV/0!", "1"], "Excel error #DIV/0!"),
        (["2027-03-01", "1"], "is a date"),
        (["01/02/2027", "1"], "is a date"),
        (["100-200", "1"], "two numbers"),
        (["100 (120)", "1"], "two numbers"),
        (["12 t", "1"], "tonnes"),
        (["€5", "$6", "$7"], "another currency"),
        (["8", "7%", "0.1", "0"], "no % sign"),
        (["1,25", "1,250,000.5"], "does not fit"),
        (["max(0,650000-20000,5*t)", "2,5"], "commas and points"),
        (["max(0; 1,250*t)", "2.5"], "commas and points"),
        (["max(0, 650,000 - t)", "1"], "ambiguous"),
    ],
)
def test_a_cell_that_could_be_misread_is_flagged_and_the_others_load(cells, cause):
    (message,) = cell_mistakes(column(*cells))
    assert message.startswith('Row 2, project "P0", column "npv"')
    assert cause in message


@pytest.mark.parametrize("cell", ["▲12", "△ 12"])
def test_a_triangle_is_asked_about_outside_japan(cell):
    table = f"name,cost,npv,change\nA,1,{cell},▲3%\nB,1,5,▲4%"
    assert answered(table, "--budget", "2", answer="A minus") == [[5]]
    assert answered(table, "--budget", "2", answer="A rise") == [[17]]
    assert not imported(table.replace("name", "案件名")).questions
    assert not imported(table.replace(cell, "12")).questions


def test_times_may_carry_their_unit_but_not_another():
    result = imported(
        "name,cost,duration,npv\nA,1,6 months,1\nB,1,1 mo,1\nC,1,2 years,1\nD,1,6m,1\nE,1,3 mois,1"
    )
    assert result.draft.column("duration")[:2] == ["6", "1"]
    assert result.draft.time_unit == "months"
    assert [message[:5] for message in cell_mistakes(result)] == ["Row 4", "Row 5"]


def test_a_column_in_millions_stays_in_millions():
    result = column("1.2", "350k", "$2M", header="NPV ($M)")
    assert result.draft.column("npv") == ["1.2", "0.35", "2"]
    assert result.draft.criteria[0].unit == "$M"
    assert any("is in $M" in note for note in result.notes)


@settings(max_examples=200)
@given(st.lists(_NUMBER_LIKE, min_size=1, max_size=3))
def test_any_cells_give_a_model_or_a_refusal(cells):
    with contextlib.suppress(ProblemError):
        result = column(*(cell.replace('"', '""') for cell in cells))
        assert all(message.startswith("Row ") for message in cell_mistakes(result))

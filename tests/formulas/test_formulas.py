"""The formula language: what each text is worth, or why it is refused."""

import math
import re
from importlib.resources import files
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tdmckp_core.errors import ProblemError
from tdmckp_core.formulas.binding import bind
from tdmckp_core.formulas.evaluation import Undefined, evaluate
from tdmckp_core.formulas.functions import FUNCTIONS
from tdmckp_core.formulas.latex import typeset
from tdmckp_core.formulas.lowering import constant
from tdmckp_core.formulas.names import mentioned, renamed
from tdmckp_core.formulas.operations import CODES
from tdmckp_core.formulas.parser import parse_formula
from tdmckp_core.formulas.tree import Call, Number, Start
from tests.formulas.support import bound, value

TABLE = Path(__file__).parents[1] / "cases" / "formulas.tsv"
ROWS = [line.split("\t") for line in TABLE.read_text(encoding="utf-8").splitlines()[1:]]
REFERENCE = (files("tdmckp_core.formulas") / "reference.md").read_text(encoding="utf-8")
REFUSAL_WORDS = {
    "2^3^2": "64.*512.*brackets",
    "log(t + 1)": "ln.*log10",
    "1/2t": r"brackets: \(1/2\)t or 1/\(2t\)",
    "10/t": "division by zero",
    "sqrt(t - 1)": "no real value",
    "9^(9^9)": "too large",
    "10 - (t": "unclosed bracket at position 6",
    "10 - tt": r"unknown name. Did you mean t\?",
    "t.real": "not part of the formula language",
    "B2*3": "Cell references are not supported. Use column names",
}


@pytest.mark.parametrize(("formula", "t", "expected"), ROWS)
def test_every_row_of_the_shared_table(formula, t, expected):
    if expected.startswith("refuse"):
        with pytest.raises((ProblemError, Undefined), match=REFUSAL_WORDS[formula]):
            value(formula, float(t))
    else:
        assert value(formula, float(t)) == pytest.approx(float(expected), rel=1e-10)


@pytest.mark.parametrize(
    ("formula", "t", "expected"),
    [
        ("10 - 3 - 2", 0, 5),
        ("24 / 4 / 2 * 3", 0, 9),
        ("=2027-03-01", 0, 2023),
        ("-2^2", 0, -4),
        ("2^-t*4", 1, 2),
        ("16^50%", 0, 4),
        ("2^t²", 3, 512),
        ("t⁻¹", 4, 0.25),
        ("2 * -t", 3, -6),
        ("(t + 1)(t + 2)", 1, 6),
        ("t(t + 1)", 2, 6),
        ("2exp(0)", 0, 2),
        ("2e-1t", 5, 1),
        ("3t/2", 4, 6),
        ("0,5*t", 4, 2),
        ("0,5*exp(-0,1*t)", 0, 0.5),
        ("max(0; 1,250)", 0, 1.25),
        ("npv(0,100,200)", 0, 300),
        ("interp(t, 5,100, 10,200)", 6, 120),
        ("interp(t, 2, 7, 4, 9, 8, 1)", 0, 7),
        ("interp(t, 2, 7, 4, 9, 8, 1)", 6, 5),
        ("interp(t, 3, 7)", 9, 7),
        ("t ≥ 2 AND t != 3 or t == 9", 2, 1),
        ("and(t)", 5, 1),
        ("or(0, 0, t)", 0, 0),
        ("round(-2.5)", 0, -3),
        ("round(1.005, 2)", 0, 1.01),
        ("round(1250, -2)", 0, 1300),
        ("mod(t, -3)", 7, -2),
        ("mod(0.3, 0.1)", 0, 0),
        ("ceil(0.1 * 3 * 10)", 0, 3),
        ("t + 0.1 >= 0.8", 0.7, 1),
        ("0.7%", 0, 0.007),
        ("if(1, 5, 1/0)", 0, 5),
        ("if(t < 9, 5, 1/0)", 0, 5),
        ("10\u00a0-\tt\n", 1, 9),
    ],
)
def test_values(formula, t, expected):
    assert value(formula, t) == expected


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("t²^2", "power of a power"),
        ("2^-3^2", "power of a power"),
        ("2^-0.1t", "ambiguous"),
        ("1/-2t", "ambiguous"),
        ("1/2(t + 1)", "ambiguous"),
        ("max(0, 1,250 - t)", "1250 for thousands"),
        ("min(1,000,t)", "1000 for thousands"),
        ("1,250,000 - t", "ambiguous"),
        ("max(0; 1.250,5)", "thousands or decimals"),
        ("0,5*max(1,5)", "outside a function"),
        ("if(t; 1, 2)", "commas or semicolons"),
        ("1 000", "no operator"),
        ("1.2.3", "no operator"),
        ("t % 2", "mod"),
        ("10 % t", "mod"),
        ("350k - t", "350000"),
        ("about ten", "neither a number nor a formula"),
        ("if(t)", "takes 2 or 3 arguments, but has 1"),
        ("abs(1,2)", "takes 1 argument, but has 2"),
        ("max()", "1 or more"),
        ("interp(t, 0, 1, 5)", "pairs"),
        ("interp(t, 5, 1, 5, 2)", "must rise"),
        ("interp(1, t, 1, 5, 2)", "fixed numbers"),
        ("sqr(t)", "Did you mean sqrt"),
        ("exp", "It is a function"),
        ("$B$2", "Cell references"),
        ("Sheet1!A1", "Cell references"),
        ("#DIV/0!", "Excel error #DIV/0!"),
        ("2027-03-01", "looks like a date"),
        ("1/3/2027", "looks like a date"),
        ("t +", "stops short"),
        ("t)", "position 2 closes nothing"),
        ("t * / 2", "position 5 is out of place"),
        ("=", "empty"),
        ("1e999", "too large"),
        ("'a' + 1", "not part of"),
        pytest.param("1" + "+1" * 1000, "2,001 characters", id="long"),
        pytest.param("(" * 51 + "t" + ")" * 51, "50 levels", id="deep"),
        pytest.param("-" * 1999 + "t", "50 levels", id="signs"),
    ],
)
def test_refusals_say_why(formula, words):
    with pytest.raises(ProblemError, match=re.escape(words)):
        bound(formula)


@pytest.mark.parametrize(
    ("formula", "t", "cause"),
    [
        ("0 * (1/t)", 0, "division by zero"),
        ("min(1, exp(t))", 1000, "too large"),
        ("t^-1", 0, "division by zero"),
        ("mod(1, t)", 0, "division by zero"),
        ("ln(t)", 0, "logarithm"),
        ("(t - 1)^0.5", 0, "fractional power"),
        ("annuity(t - 1, 3)", 0, "annuity"),
        ("if(t > 1, 1/0, 2)", 2, "division by zero"),
        ("t * 1e308", 10, "too large"),
    ],
)
def test_a_step_with_no_value_is_never_hidden(formula, t, cause):
    with pytest.raises(Undefined, match=cause):
        value(formula, t)


def test_formulas_at_the_limits_work():
    assert value("t" + "-t" * 999, 2) == -1996
    assert value("t" + "/t*t" * 499, 2) == 2
    assert value("max(" + "t," * 990 + "1)", 2) == 2
    assert value("1-1*(" * 50 + "t" + ")" * 50, 2) == 2
    assert value("".join(f"if(t<{k},{k}," for k in range(50)) + "0" + ")" * 50, 47.5) == 48


def test_names_with_spaces_in_any_case_and_script():
    cells = {"Net  Value": 5, "Cost [USD]": 7, "売上": 100, "t": 1000, "a;b": 0.5}
    assert value("[net value] + [cost [usd]] + 売上 + [T] + T + max(0, [a;b])", 1, **cells) == 1113.5


def test_what_does_not_depend_on_the_start_time_is_worked_out_once():
    assert bound("npv(0, 2, x) * interp(1, 0, 0, 2, 4)", x=3) == Number(10)


def test_renaming_touches_only_that_name():
    assert renamed("2Max + max(max, [MAX]) + maxi + 1e3", "max", "e1") == "2*e1 + max(e1, e1) + maxi + 1e3"
    assert renamed("rate * (1 +", "rate", "my rate") == "[my rate] * (1 +"
    assert mentioned("a and exp(T) + [B c] + (") == {"a", "b c"}


@pytest.mark.parametrize(
    ("formula", "latex"),
    [
        ("20 − 3t²", "20 - 3t^{2}"),
        ("-t^2", "-t^{2}"),
        ("(-t)^2", r"\left(-t\right)^{2}"),
        ("1 - (t - 2)", r"1 - \left(t - 2\right)"),
        ("1/2*t", r"\frac{1}{2} \cdot t"),
        ("(1/t)^2", r"\left(\frac{1}{t}\right)^{2}"),
        ("(2^3)^2", r"\left(2^{3}\right)^{2}"),
        ("2*3", r"2 \cdot 3"),
        ("1250000.5*8%", r"1\,250\,000.5 \cdot 8\%"),
        ("1e20", r"1 \times 10^{20}"),
        ("[a_$]", r"\text{a{\char95}{\char36}}"),
        ("FLOOR(t, 3) + INT(t)", r"\operatorname{floor}\left(t,\ 3\right) + \left\lfloor t\right\rfloor "),
        ("LOG(t)*log(t, 2)", r"\log_{10}\left(t\right) \cdot \log_{2}\left(t\right)"),
        ('x = "$"', r"\text{x} = \text{“{\char36}”}"),
        ("ifs(t,4,2,1)", r"\begin{cases} 4 & \text{if } t \\ 1 & \text{else if } 2 \end{cases}"),
        ("if(t<=3,4,1)", r"\begin{cases} 4 & \text{if } t \le 3 \\ 1 & \text{otherwise} \end{cases}"),
    ],
)
def test_typesetting_shows_how_it_was_read(formula, latex):
    assert typeset(parse_formula(formula)) == latex


def test_the_reference_tells_the_truth():
    examples = re.findall(r"\| `([^`]+)` \| (-?[0-9.]+) \|$", REFERENCE, re.MULTILINE)
    assert len(examples) >= 30
    for formula, shown in examples:
        assert round(value(formula, 4), 3) == float(shown), formula
    assert all(f"`{name}`" in REFERENCE for name in FUNCTIONS)
    for wrong, *right in re.findall(r"^\| `(.+)` \| `(.+?)`(?: or `(.+)`)? \|$", REFERENCE, re.MULTILINE):
        with pytest.raises(ProblemError):
            bound(wrong)
        assert all(math.isfinite(value(formula, 4)) for formula in right if formula)


PIECES = [
    *"t()+-*/^%,;<>=[]². 0179e×−x",
    "**",
    '"',
    '"a"',
    "1e308",
    " and ",
    *(f"{name}(" for name in FUNCTIONS),
]
WELL_FORMED = st.recursive(
    st.sampled_from(["t", "0", "1", "2.5", "1e308", "1e-320", "x", '"a"', ""]),
    lambda inner: (
        st.builds("({}{}{})".format, inner, st.sampled_from("+-*/^<="), inner)
        | st.builds(
            "{}({})".format,
            st.sampled_from([*FUNCTIONS, "-"]),
            st.lists(inner, min_size=1, max_size=5).map(", ".join),
        )
    ),
    max_leaves=8,
)


def only_known_calls(node):
    if isinstance(node, Call):
        return node.function in {*CODES, "if", "iferror"} and all(map(only_known_calls, node.arguments))
    return isinstance(node, Number | Start)


@settings(max_examples=600, database=None)
@given(st.text(max_size=30) | st.lists(st.sampled_from(PIECES), max_size=14).map("".join) | WELL_FORMED)
def test_any_text_gives_a_value_or_a_clear_refusal(text):
    try:
        formula = parse_formula(text)
        latex = typeset(formula)
        assert latex.count("{") == latex.count("}") and "$" not in latex
        node = bind(formula, lambda _: constant(-3.0)).node
        assert only_known_calls(node)
        assert math.isfinite(evaluate(node, 2.0))
    except ProblemError as error:
        assert error.mistakes[0].cause.endswith(".") and error.mistakes[0].remedy
    except Undefined as error:
        assert error.cause

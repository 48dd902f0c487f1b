"""That the trimmed bundle draws is seen in tests/browser."""

import re
from importlib.resources import files
from pathlib import Path

import plotly.graph_objects as go
import pytest

import tdmckp_core
from pages.ui.widgets.plotly_bundle import TRACES_USED, trimmed

BUNDLE = files("plotly").joinpath("package_data", "plotly.min.js").read_text("utf-8")


def traces_in(bundle):
    return set(re.findall(r'moduleType:"trace",name:"(\w+)"', bundle))


def test_our_traces_stay_and_the_maps_go():
    assert set(TRACES_USED) <= traces_in(trimmed(BUNDLE))
    assert "scattermap" in traces_in(BUNDLE) - traces_in(trimmed(BUNDLE))


@pytest.mark.parametrize(
    "change", [(".register([", ".enrol(["), ('name:"parcoords"', 'name:"other"'), ("var ", "let ")]
)
def test_a_bundle_that_is_built_another_way_stays_whole(change):
    other = BUNDLE.replace(*change)
    assert len(trimmed(other)) == len(other)


def test_the_charts_use_no_other_trace():
    sources = (Path(tdmckp_core.__file__).parent / "charts").rglob("*.py")
    text = "".join(path.read_text("utf-8") for path in sources)
    lines = [line for line in text.splitlines() if '"type":' in line]
    named = re.findall(r"(?:go\.|\.add_)(\w+)\(", text) + re.findall(r'"(\w+)"', "".join(lines))
    every_trace = {name.removeprefix("add_") for name in dir(go.Figure) if name.startswith("add_")}
    assert {name.lower() for name in named} & every_trace & traces_in(BUNDLE) == set(TRACES_USED)

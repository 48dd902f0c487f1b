"""The report as one HTML file. Text, tables and bars need no script; Plotly is inside the file."""

from __future__ import annotations

from importlib.resources import files

import plotly.graph_objects as go
from jinja2 import Environment, PackageLoader, StrictUndefined

from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.charts import theme
from tdmckp_core.charts.timeline import axis_name, shows_budgets
from tdmckp_core.formatting import percent, short_number
from tdmckp_core.model.plan import Plan
from tdmckp_core.report.content.bars import project_rows, round_step
from tdmckp_core.report.content.parts import Report, numeric_columns, shown
from tdmckp_core.report.html.figures import options_figure, space_figure
from tdmckp_core.report.text import legal


def render(report: Report) -> bytes:
    environment = Environment(
        loader=PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: legal(value) if type(value) is str else value,
    )
    environment.globals.update(shown=shown, numeric_columns=numeric_columns, percent=percent, theme=theme)
    proposal = report.proposal
    figures = _figures(proposal.advice) if proposal and proposal.place else {}
    library = files("plotly").joinpath("package_data", "plotly.min.js")
    page = environment.get_template("report.html").render(
        report=report,
        proposal=proposal,
        figures=figures,
        plotly=library.read_text(encoding="utf-8") if figures else "",
        **({} if proposal is None else _plan_bars(proposal.plan)),
    )
    return page.encode("utf-8")


def _figures(advice: Advice) -> dict[str, tuple[go.Figure, str]]:
    """Each with its caption."""
    space = space_figure(advice)
    return {"place": (options_figure(advice, 760), "")} | ({"space": space} if space else {})


def _plan_bars(plan: Plan) -> dict[str, object]:
    end, axis = plan.finish or plan.amounts[0] or 1.0, axis_name(plan.problem)
    step = round_step(end / 8)
    ticks = [(k * step, short_number(k * step)) for k in range(int(end / step + 1e-9) + 1)]
    if shows_budgets(plan.problem):
        end, axis = len(plan.amounts), "share of each budget"
        ticks = [(k, budget.column) for k, budget in enumerate(plan.problem.budgets)]
    return {"rows": project_rows(plan), "end": end, "axis": axis, "ticks": ticks}

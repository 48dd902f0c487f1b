"""The report as one HTML file. Text, tables and bars need no script; Plotly is inside the file."""

from __future__ import annotations

from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined

from tdmckp_core.charts import theme
from tdmckp_core.charts.timeline import axis_name, shows_budgets
from tdmckp_core.formatting import percent, short_number
from tdmckp_core.report.content.bars import Row, budget_rows, project_rows, round_step
from tdmckp_core.report.content.parts import Proposal, Report, numeric_columns, shown
from tdmckp_core.report.html.figures import options_figure, space_figure
from tdmckp_core.report.text import legal

_FONT = "Arial, sans-serif"


def render(report: Report) -> bytes:
    environment = Environment(
        loader=PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: legal(value) if type(value) is str else value,
    )
    environment.globals.update(
        shown=shown, numeric_columns=numeric_columns, percent=percent, theme=theme, short_number=short_number
    )
    proposal = report.proposal
    figures = {} if proposal is None else _figures(proposal)
    library = files("plotly").joinpath("package_data", "plotly.min.js")
    page = environment.get_template("report.html").render(
        report=report,
        proposal=proposal,
        figures=figures,
        plotly=library.read_text(encoding="utf-8") if figures else "",
        **({} if proposal is None else _plan_bars(proposal)),
    )
    return page.encode("utf-8")


def _figures(proposal: Proposal) -> dict[str, tuple[str, str]]:
    """Each as JSON that can stand inside a script element, with its caption."""
    if proposal.place is None:
        return {}
    figures = {"place": (options_figure(proposal.advice, 760), "")}
    if (space := space_figure(proposal.advice)) is not None:
        figures["space"] = space
    return {
        name: (
            figure.update_layout(font_family=_FONT).to_json(engine="json").replace("<", "\\u003c"),
            caption,
        )
        for name, (figure, caption) in figures.items()
    }


def _plan_bars(proposal: Proposal) -> dict[str, object]:
    problem, plan = proposal.advice.problem, proposal.plan
    rows: list[Row]
    if shows_budgets(problem):
        rows, end, axis = budget_rows(problem, plan), 1.0, "share of the budget"
        ticks = [(quarter / 4, percent(quarter / 4)) for quarter in range(5)]
    else:
        rows, end = project_rows(problem, plan), plan.finish or plan.amounts[0] or 1.0
        axis = axis_name(problem)
        step = round_step(end / 8)
        ticks = [(k * step, short_number(k * step)) for k in range(int(end / step + 1e-9) + 1)]
    return {"rows": rows, "end": end, "axis": axis, "ticks": ticks, "by_budget": shows_budgets(problem)}

"""The report as one HTML file. Text and tables need no script; Plotly is inside the file, for the charts."""

from __future__ import annotations

from functools import cache
from importlib.resources import files

import plotly.graph_objects as go
from jinja2 import Environment, PackageLoader, StrictUndefined

from tdmckp_core.charts import theme
from tdmckp_core.report.content.parts import Report, ReportTable
from tdmckp_core.report.content.projects import directory
from tdmckp_core.report.content.story import story
from tdmckp_core.report.html.figures import figure_of, space_figure
from tdmckp_core.report.text import legal


def render(report: Report) -> bytes:
    space = (
        space_figure(report.decision)
        if report.decision and "Alternatives" not in report.options.hidden
        else None
    )
    sections, projects = story(report), directory(report)
    has_charts = space is not None or any(section.charts for section in sections)
    library = files("plotly").joinpath("package_data", "plotly.min.js")
    plotly = library.read_text(encoding="utf-8") if has_charts else ""
    page = _environment().get_template("report.html")
    return page.render(
        report=report, sections=sections, projects=projects, space=space, plotly=plotly
    ).encode()


def table_html(table: ReportTable) -> str:
    """One table as the file has it, with its styles, for a page."""
    styles = _environment().get_template("table.css").render()
    return f"<style>{styles}</style>{_environment().get_template('table.html').render(table=table)}"


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: legal(value) if type(value) is str else value,
    )
    environment.globals.update(theme=theme, figure_of=figure_of, script_json=_script_json)
    return environment


def _script_json(figure: go.Figure) -> str:
    """JSON that can stand inside a script element."""
    text: str = figure.update_layout(font_family="Arial, sans-serif").to_json(engine="json")
    return text.replace("<", "\\u003c")

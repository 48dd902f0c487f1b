"""What the Model page answers to an edit: its mistakes or its front, and one project's formulas."""

from __future__ import annotations

from functools import partial

import streamlit as st

from pages.ui.model import projects
from pages.ui.model.inputs import draft, show_row, shown_row, work
from pages.ui.shell import jobs
from pages.ui.state import session
from pages.ui.widgets import chart, controls
from pages.ui.widgets.text import plain
from tdmckp_core.charts.curves import curves, curves_figure, span_of_starts
from tdmckp_core.charts.preview import Preview, best_values, preview_figure
from tdmckp_core.draft import editing
from tdmckp_core.draft.equations import Equation, read_project
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formatting import count_of, is_money, short_number
from tdmckp_core.formulas.tree import Number
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import SearchResult
from tdmckp_core.validation.uncertainty import is_in_a_range

_MENDED_IN_PLACE = 5
_MOST_LISTED = 500


def front() -> SearchResult | None:
    problem = session.problem()
    if isinstance(problem, ProblemError):
        _mistakes(problem.mistakes)
        return session.current().last_front
    result = jobs.front()
    if result is None:
        return None
    now, before = _remember(result)
    # A search that is still running would make every edit look like a loss.
    before = None if jobs.searching() else before
    was = f" :gray[(was {before.count:,})]" if before and before.count != len(result) else ""
    count = count_of(len(result), "efficient plan" if result.status == "exact" else "plan")
    with st.container(gap=None, key="model_front"):
        with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
            st.markdown(
                f"**{count}{'' if result.status == 'exact' else ' found'}**{was}",
                help="A plan is efficient if no other is better in one criterion and as good in the rest. "
                "Together they are the front. The chart shows two of the criteria.",
                width="content",
            )
            controls.next_step("explore", "Next: explore them")
        st.caption(" · ".join(plain(phrase) for phrase in best_values(now, before)[:3]))
        chart.show(preview_figure(now, before), "glance", alt="The efficient plans", toolbar=False)
    return result


def _remember(result: SearchResult) -> tuple[Preview, Preview | None]:
    """This front and the one from before the last edit, but none from other work."""
    seen_in, last, before = st.session_state.get("model_seen", (None, None, None))
    if seen_in != work():
        before = None
    elif last.problem != result.problem:
        before = last
    now = Preview.of(result)
    st.session_state["model_seen"] = work(), now, before
    return now, before


def _mistakes(mistakes: tuple[Mistake, ...]) -> None:
    st.markdown(
        f":orange[:material/edit:] **{count_of(len(mistakes), 'thing')} to mend** before plans can be found"
    )
    with st.container(height=330 if len(mistakes) > 3 else "content", border=False, key="model_mistakes"):
        cells = set()
        for mistake in mistakes[:_MENDED_IN_PLACE]:
            row, column = mistake.row, draft().column_index(mistake.column or "")
            if row is None or column is None or (row, column) in cells:
                st.markdown(_sentence(mistake))
            else:
                cells.add((row, column))
                _mend_in_place(mistake, row, column)
        if rest := mistakes[_MENDED_IN_PLACE:_MOST_LISTED]:
            st.markdown("\n\n".join(map(_sentence, rest)))
        if len(mistakes) > _MOST_LISTED:
            st.caption(f"The other {len(mistakes) - _MOST_LISTED:,} are listed as you mend these.")


def _sentence(mistake: Mistake) -> str:
    place = f"**{plain(mistake.place, 160)}**  \n" if mistake.place else ""
    where = " Ranges are on What-if, under Uncertain inputs." if is_in_a_range(mistake) else ""
    return f"{place}{plain(mistake.cause, 600)} {plain(mistake.remedy, 300)}{where}"


def _mend_in_place(mistake: Mistake, row: int, index: int) -> None:
    key, column = f"mend_{row}_{index}", draft().columns[index]
    # With a key, the line keeps its focus and half-typed text when the one above it is mended.
    line = st.container(horizontal=True, vertical_alignment="center", wrap=False, key=f"line_{key}")
    line.markdown(_sentence(mistake), width="stretch")
    line.text_input(
        f"Mend {plain(column)} in row {row + 1}",
        **controls.bound(key, draft().cell(row, column), partial(projects.set_cell, row, column), "value"),
        label_visibility="collapsed",
        placeholder="Mend it here",
        width=130,
    )


def project(result: SearchResult | None) -> None:
    current = draft()
    rows, names = current.project_rows(), current.column("name")
    if not rows:
        return
    # The number keeps two rows of one name apart.
    options = {f"{row + 1}. {names[row].strip() or '(no name)'}": row for row in rows}
    label = next((label for label, row in options.items() if row >= shown_row()), next(reversed(options)))
    row = options[label]
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        choice = controls.bound_option(
            "project_choice", list(options), label, lambda chosen: show_row(options[chosen])
        )
        st.selectbox("Project, with its formulas as they were read", **choice)
        st.button("Duplicate", on_click=partial(_duplicate, row))
        st.button("Delete", on_click=lambda: session.edit(editing.delete_row(draft(), row)))
    equations = read_project(current, row)
    if current.has_time:
        problem = session.problem()
        span = span_of_starts(problem if isinstance(problem, Problem) else None, result)
        if drawn := curves(equations, span, current.calendar):
            figure = curves_figure(drawn, rows.index(row), current.time_unit)
            chart.show(figure, "curves", alt="The project's values against its start time", toolbar=False)
    with st.container(key="model_formulas", gap="xsmall"):
        for equation in equations:
            st.markdown(_equation(equation))


def _duplicate(row: int) -> None:
    session.edit(editing.duplicate_row(draft(), row))
    show_row(row + 1)


def _equation(equation: Equation) -> str:
    """With its value, where that is fixed and does not already stand there."""
    value = ""
    if isinstance(equation.bound, Number) and (is_money(equation.unit) or not equation.is_number):
        value = f":gray[comes to {plain(short_number(equation.bound.value, equation.unit))}]"
    # Markdown does not take a $ after a space for the end of a formula.
    return rf"$\displaystyle {equation.latex.rstrip()}$&ensp; {value}"

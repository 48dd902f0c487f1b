"""Why this order, where projects are done one at a time."""

from __future__ import annotations

from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.ordering import best_other_order, delay_changes
from tdmckp_core.analysis.decision.tradeoffs import difference
from tdmckp_core.charts.plots import criterion_label
from tdmckp_core.formatting import listed, some_of
from tdmckp_core.report.content.parts import Amount, Priority, ReportTable, Section, TableRow
from tdmckp_core.report.content.wording import brief, is_title, time_text

_MOST_ROWS, _MOST_NAMED = 12, 8


def why_this_order(decision: Decision) -> Section | None:
    """None where there is no order, or it changes nothing."""
    plan, problem = decision.chosen, decision.problem
    if not problem.timing.is_sequence or len(plan.runs) < 2:
        return None
    changes, other = [delay_changes(plan, run) for run in plan.runs], best_other_order(decision)
    timed = {k: c for k, c in enumerate(problem.summed_criteria) if any(own[k] for own in changes)}
    if not timed and (other.plan is None or other.plan.vector == plan.vector):
        return None
    delay, text = f"a delay of {time_text(problem, 1).removesuffix('s')}", []
    if other.plan is None:
        finding = f"The timing matters: {delay} changes {some_of([brief(c.name) for c in timed.values()], 3)}"
        if other.tried_all:
            text.append("No other order of these projects is open to us.")
    else:
        change = difference(problem.criteria, plan.vector, other.plan.vector)
        is_better = decision.ranked.lead(other.plan.vector, plan.vector) > 0
        subject = "An order that scores more" if is_better else "The next best order"
        subject += "" if other.tried_all else " found"
        finding = f"{subject} would mean {change.text}"
        if not is_title(finding):
            text.append(f"It would mean {change.text}.")
            changed = [criterion_label(c) for c in problem.criteria if c.name not in change.unchanged]
            finding = f"{subject} would change {some_of(list(map(brief, changed)), 3)}"
        first = next(k for k, row in enumerate(other.plan.projects) if row != plan.projects[k])
        names = ", then ".join(other.plan.sequence[first : first + _MOST_NAMED])
        names += ", and so on" if len(plan.runs) > first + _MOST_NAMED else ""
        text.insert(
            0, f"From place {first + 1:,} on, it has {names}." if first else f"That order is {names}."
        )

    def table(most: int) -> ReportTable:
        rows = [
            TableRow(
                [
                    name,
                    problem.start_text(run.start),
                    *(Amount(own[k], c.unit, "change") for k, c in timed.items()),
                ]
            )
            for name, run, own in zip(plan.sequence[:most], plan.runs, changes, strict=False)
        ]
        names = [criterion.name for criterion in timed.values()]
        note = f"The table shows what {delay} does to each project's own {listed(names)}."
        note += f" It has the first {most} projects." if most < len(changes) else ""
        return ReportTable("Cost of a delay", ["Project", "Start", *names], rows, note)

    if not timed:
        return Section("Why this order", finding, text=text)
    short = table(_MOST_ROWS)
    return Section(
        "Why this order",
        finding,
        text=text,
        table=short,
        whole=lambda: table(len(changes)),
        priority=Priority.HIGH,
    )

"""The budget of slides: which sections a reader gets, and how many slides each may take."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from tdmckp_core.report.content.parts import Priority, Report, Section

MOST_SLIDES = 15
"""With the cover. Only the appendix of all projects goes beyond it."""
_BEFORE_A_CHART = 2
"""Slides between the cover and the first chart."""


def story(report: Report, needs: Callable[[Section], int] = lambda _section: 1) -> list[Section]:
    """The sections that are ticked and have room, each with the slides that it gets.

    Each priority in turn gives its sections a slide each, and then the further ones that they need.
    """
    first, *rest = report.sections
    ticked = [first, *(section for section in rest if section.topic not in report.options.hidden)]
    ticked = [section for section in ticked if section.priority != Priority.WORKBOOK]
    sections = [replace(section, slides=needs(section)) for section in ticked]
    free, given = MOST_SLIDES - 1, [0] * len(sections)
    chart = next((k for k, section in enumerate(sections) if section.charts), 0)
    if sum(section.slides for section in sections[:chart]) > _BEFORE_A_CHART:
        sections.insert(1, sections.pop(chart))
        chart = 1
    sections[chart] = replace(sections[chart], priority=Priority.ESSENTIAL)
    for priority in Priority:
        places = [k for k, section in enumerate(sections) if section.priority == priority]
        for slide in range(max((sections[k].slides for k in places), default=0)):
            for k in [k for k in places if sections[k].slides > slide][:free]:
                given[k] += 1
                free -= 1
    return [replace(section, slides=count) for section, count in zip(sections, given, strict=True) if count]

"""The budget of slides: which sections a reader gets, and how many slides each may take."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from tdmckp_core.report.content.parts import Priority, Report, Section

MOST_SLIDES = 15
"""With the cover. Only the appendix of all projects goes beyond it."""
_BEFORE_A_CHART = 2
"""Slides between the cover and the first chart."""


def story(report: Report) -> list[Section]:
    """The sections of the deck, the HTML file and the page: those that are ticked and have room.

    Each priority in turn gives its sections a slide each, and then the further ones that they ask for.
    """
    first, *rest = report.sections
    sections = [first, *(section for section in rest if section.topic not in report.options.hidden)]
    free, given = MOST_SLIDES - 1 - slides_for_notes(report), [0] * len(sections)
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


def slides_for_notes(report: Report) -> int:
    """What the analyst's notes may take, should the cover have no room for them."""
    return min(2, slides_for(report.notes, 130, 16)) if report.notes else 0


def slides_for(texts: Sequence[str], letters: int, lines: int = 21) -> int:
    """For paragraphs or a table's rows, with so many letters to a line and lines to a slide."""
    return 1 + (sum(1 + len(text) // letters for text in texts) - 1) // lines

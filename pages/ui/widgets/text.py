"""Keeps a user's text from being read as Markdown."""

from __future__ import annotations

import re

from tdmckp_core.draft.draft import Draft
from tdmckp_core.formatting import cut

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds links, icons, emoji and arrows after escapes are resolved; an invisible joiner stops it.
_LATE_MARKUP = re.compile(r"(?<=:)(?=[^\s])|(?<=@)|(?<=www)(?=\.)|(?<=[<>~-])(?=[=>-])", re.IGNORECASE)


def plain(text: str, limit: int | None = None) -> str:
    """Text that a label, alert, caption, metric or pill shows as it is, cut to `limit` characters."""
    text = cut(" ".join(text.split()), limit)
    return _PUNCTUATION.sub(r"\\\g<0>", _LATE_MARKUP.sub("\u2060", text))


def file_name(draft: Draft, ending: str) -> str:
    stem = re.sub(r"\W+", "-", draft.name).strip("-")[:60]
    return f"{stem or 'workspace'}.{ending}"

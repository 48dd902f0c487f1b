"""Text that is safe to write to any terminal, file or pipe."""

from __future__ import annotations

import unicodedata

import click


def note(*sentences: str) -> None:
    for sentence in sentences:
        click.echo(printable(sentence), err=True)


def printable(text: str) -> str:
    """Control characters in a name must not steer the terminal."""
    if text.isprintable():
        return text
    return "".join(" " if unicodedata.category(letter) == "Cc" else letter for letter in text)

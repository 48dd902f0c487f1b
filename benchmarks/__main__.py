"""Run the benchmarks. Every answer is checked before its time is printed.

FOLDER holds bench/ and public/; docs/performance.md says what is in them. With no SECTION, all are run.
"""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import click

from benchmarks import browser, ranking, reading, solver

_SECTIONS: dict[str, Callable[[Path], None]] = {
    "exact": solver.exact,
    "approximate": solver.approximate,
    "published": solver.published,
    "growth": solver.growth,
    "compiling": solver.compiling,
    "browser": browser.measure,
    "ranking": ranking.measure,
    "reading": reading.measure,
}


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("sections", nargs=-1, type=click.Choice(list(_SECTIONS)))
def _main(folder: Path, sections: tuple[str, ...]) -> None:
    for section in sections or _SECTIONS:
        print(f"\n## {section}")
        _SECTIONS[section](folder)


if __name__ == "__main__":
    _main()

"""Run the benchmarks, or those SECTIONS of them. Every answer is checked before its time is printed."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import click

from benchmarks import browser, calendars, funds, odds, proof, ranking, reading, real_size, solver

_SECTIONS: dict[str, Callable[..., None]] = {
    "exact": solver.exact,
    "once": solver.run_once,
    "approximate": solver.approximate,
    "sizes": solver.sizes,
    "calendars": calendars.measure,
    "proof": proof.measure,
    "cuts": real_size.cuts,
    "adopted": real_size.adopted,
    "sources": real_size.many_sources,
    "thousands": real_size.thousands,
    "decades": real_size.decades,
    "funds": funds.measure,
    "compiling": solver.compiling,
    "browser": browser.measure,
    "ranking": ranking.measure,
    "odds": odds.measure,
    "reading": reading.measure,
}
_ON_PLANS = ("cuts", "adopted", "sources", "decades", "funds")
_ON_PUBLISHED = {"published": solver.published, "tardiness": solver.tardiness}


@click.command(help=__doc__)
@click.argument("sections", nargs=-1, type=click.Choice([*_SECTIONS, *_ON_PUBLISHED]))
@click.option(
    "--published",
    "folder",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A folder of published problems, for published and tardiness. See docs/performance.md.",
)
@click.option(
    "--plans",
    multiple=True,
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="A problem file to measure beside the drawn ones, in cuts, adopted, sources, decades and funds.",
)
@click.option(
    "--peer",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="ParallelDD4MODO's program for four objectives, which adds the section on knapsacks.",
)
def _main(sections: tuple[str, ...], folder: Path | None, plans: tuple[Path, ...], peer: Path | None) -> None:
    if _ON_PUBLISHED.keys() & sections and folder is None:
        raise click.UsageError("Published problems are not in this repository. Add --published FOLDER.")
    for name, measure in _SECTIONS.items():
        if name in sections or not sections:
            print(f"\n## {name}")
            measure(*(plans if name in _ON_PLANS else ()))
    if peer is not None:
        print("\n## knapsacks")
        solver.knapsacks(peer, folder)
    for name, measure_on in _ON_PUBLISHED.items():
        if folder is not None and (name in sections or not sections):
            print(f"\n## {name}")
            measure_on(folder)


if __name__ == "__main__":
    _main()

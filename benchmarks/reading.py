"""Time to read 1,000 projects against 10,000, and to refuse files past the limits."""

from __future__ import annotations

import io
import json
import random
import tempfile
import time
import tracemalloc
import zipfile
from collections.abc import Callable, Iterator
from decimal import Decimal
from pathlib import Path

import openpyxl

from tdmckp_core.draft.draft import Draft
from tdmckp_core.errors import ProblemError
from tdmckp_core.io.loading import open_file
from tdmckp_core.io.options import TableOptions
from tdmckp_core.workspace.file import workspace_bytes
from tdmckp_core.workspace.workspace import Workspace

Project = tuple[str, float, int, str, int]

HEADER = ("name", "cost", "duration", "npv", "risk")
OPTIONS = TableOptions(("4500000",), ("npv",), ("risk",))
REPEATS = 3


def draw_projects(count: int, seed: int) -> list[Project]:
    """Every formula differs, in every repeat, so that no cache of parsed formulas helps."""
    draw = random.Random(seed).randrange
    return [
        (f"Project {row}", draw(10**6, 10**8) / 100, draw(1, 12), f"{draw(10**6)} - {draw(999)}.5*t", draw(6))
        for row in range(count)
    ]


def plain_csv(projects: list[Project]) -> bytes:
    return "\n".join(",".join(map(str, row)) for row in [HEADER, *projects]).encode()


def german_csv(projects: list[Project]) -> bytes:
    lines = (f"{name};{cost:,.2f} €;{months};{npv};{risk}" for name, cost, months, npv, risk in projects)
    return (
        "\r\n".join(["Plan", ";".join(HEADER), *lines]).translate(str.maketrans(",.", ".,")).encode("cp1252")
    )


def workbook(projects: list[Project]) -> bytes:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [HEADER, *projects]:
        sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def problem_file(projects: list[Project]) -> bytes:
    criteria = [{"name": "npv", "sense": "max"}, {"name": "risk", "sense": "min"}]
    table = [dict(zip(HEADER, project, strict=True)) for project in projects]
    return json.dumps({"budgets": {"cost": 4_500_000}, "criteria": criteria, "projects": table}).encode()


def workspace_file(projects: list[Project]) -> bytes:
    return workspace_bytes(Workspace(Draft.from_source(json.loads(problem_file(projects)))))


def seconds_to_read(write: Callable[[list[Project]], bytes], count: int, path: Path) -> float:
    times = []
    for _ in range(REPEATS):
        projects = draw_projects(count, time.time_ns())
        path.write_bytes(write(projects))
        start = time.perf_counter()
        problem = open_file(
            path, TableOptions() if write in (problem_file, workspace_file) else OPTIONS
        ).problem
        times.append(time.perf_counter() - start)
        if [p.costs[0] for p in problem.projects] != [Decimal(str(project[1])) for project in projects]:
            raise SystemExit(f"{write.__name__} was misread.")
    return min(times)


def past_the_limits() -> Iterator[tuple[str, bytes]]:
    yield "21 MB of text", b"a,1\n" * 5_500_000
    yield "CSV, 400,000 rows", plain_csv(draw_projects(400_000, 1))
    yield "CSV, 10,001 rows", plain_csv(draw_projects(10_001, 1))
    yield "CSV, 5,000,000 columns", b"a," * 5_000_000
    yield "JSON, 150,000 projects", problem_file(draw_projects(150_000, 1))
    yield "Workbook, 10,001 rows", workbook(draw_projects(10_001, 1))
    yield "Workbook, 60,000 rows", workbook(draw_projects(60_000, 1))
    with (
        zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/workbook.xml", "w", force_zip64=True) as part,
    ):
        for _ in range(2048):
            part.write(bytes(2**20))
    yield "Workbook, 2 GB unpacked", file.getvalue()


def seconds_to_refuse(path: Path) -> float:
    start = time.perf_counter()
    try:
        open_file(path, OPTIONS)
    except ProblemError as error:
        if "limit" in str(error):
            return time.perf_counter() - start
    raise SystemExit("A file past the limits was not refused for that.")


def measure(_: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "file"
        print(f"{'Reading':26}{'1,000 rows':>12}{'10,000 rows':>13}{'Ratio':>8}")
        for write in (plain_csv, german_csv, workbook, problem_file, workspace_file):
            small, large = (seconds_to_read(write, count, path) for count in (1_000, 10_000))
            print(f"{write.__name__.replace('_', ' '):26}{small:10.2f} s{large:11.2f} s{large / small:8.1f}")
        print(f"\n{'Refusing':26}{'Time':>12}{'Memory':>13}")
        for name, data in past_the_limits():
            path.write_bytes(data)
            seconds = seconds_to_refuse(path)
            tracemalloc.start()
            seconds_to_refuse(path)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            print(f"{name:26}{seconds:10.2f} s{peak / 2**20:10.0f} MB")

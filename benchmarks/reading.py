"""Time to read 10,000 projects, and to refuse files past the limits."""

from __future__ import annotations

import io
import json
import random
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from decimal import Decimal
from pathlib import Path

import openpyxl

from tdmckp_core.errors import ProblemError
from tdmckp_core.io.loading import open_file
from tdmckp_core.io.options import TableOptions

Project = tuple[str, float, int, str, int]

HEADER = ("name", "cost", "duration", "npv", "risk")
OPTIONS = TableOptions(("4500000",), ("npv",), ("risk",))


def draw_projects(count: int, seed: int) -> list[Project]:
    """Every formula differs, so that no cache of parsed formulas helps."""
    draw = random.Random(seed).randrange
    return [
        (f"Project {row}", draw(10**6, 10**8) / 100, draw(1, 12), f"{draw(10**6)} - {draw(999)}.5*t", draw(6))
        for row in range(count)
    ]


def plain_csv(projects: list[Project]) -> bytes:
    return "\n".join(",".join(map(str, row)) for row in [HEADER, *projects]).encode()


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


def seconds_to_read(write: Callable[[list[Project]], bytes], path: Path) -> float:
    projects = draw_projects(10_000, time.time_ns())
    path.write_bytes(write(projects))
    start = time.perf_counter()
    problem = open_file(path, TableOptions() if write is problem_file else OPTIONS).problem
    seconds = time.perf_counter() - start
    if [p.costs[0] for p in problem.projects] != [Decimal(str(project[1])) for project in projects]:
        raise SystemExit(f"{write.__name__} was misread.")
    return seconds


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


def measure() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "file"
        for write in (plain_csv, workbook, problem_file):
            print(f"Reading {write.__name__.replace('_', ' ')}: {seconds_to_read(write, path):.2f} s")
        for name, data in past_the_limits():
            path.write_bytes(data)
            print(f"Refusing {name}: {seconds_to_refuse(path):.2f} s")

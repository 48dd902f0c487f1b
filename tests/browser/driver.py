"""Drives the dashboard as a user would: a server of its own, and a browser tab on it."""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self

from playwright.sync_api import Browser, Locator, Page, Playwright, ViewportSize

from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.workspace.store import Store, new_token
from tdmckp_core.workspace.workspace import Workspace

Place = tuple[float, float]

ROOT = Path(__file__).parents[2]
VIEWPORT: ViewportSize = {"width": 1366, "height": 768}
PATIENCE_MS = 90_000  # Long enough for the one-time compile on a busy machine.
ROW_HEIGHT = 31

_IDLE = """() => document.querySelector('[data-test-script-state="notRunning"]')
    && document.querySelector('.st-key-workspace_name p')
    && !document.querySelector('[class*="st-key-working_"], .chart[aria-busy="true"], [data-stale="true"]')
    && !document.querySelector('[data-testid="stSkeleton"]')
    && ![...document.querySelectorAll('.stBidiComponent')].some(
        (part) => !part.closest('.st-key-plotly_loader') && !part.querySelector('.chart'))"""
STAYS_IDLE = f"""(quiet) => {{
    if (!({_IDLE})()) window.idleSince = undefined;
    else return performance.now() - (window.idleSince ??= performance.now()) >= quiet;
}}"""
PLACE = """(plot, point) => {
    const { scene, xaxis, yaxis } = plot._fullLayout;
    if (!scene) {
        const box = plot.getBoundingClientRect();
        return [box.x + xaxis._offset + xaxis.l2p(point[0]), box.y + yaxis._offset + yaxis.l2p(point[1])];
    }
    const { glplot, dataScale } = scene._scene;
    const times = (v, m) => [0, 1, 2, 3].map((i) => v.reduce((sum, x, j) => sum + m[4 * j + i] * x, 0));
    const { model, view, projection } = glplot.cameraParams;
    const scaled = [...point.map((value, axis) => value * dataScale[axis]), 1];
    const [x, y, , w] = [model, view, projection].reduce(times, scaled);
    const box = glplot.canvas.getBoundingClientRect();
    return [box.x + (box.width * (1 + x / w)) / 2, box.y + (box.height * (1 - y / w)) / 2];
}"""


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port: int = probe.getsockname()[1]
    return port


def start_listening(command: Sequence[str], port: int, log: Path, **options: Any) -> subprocess.Popen[bytes]:
    """Start a program, and wait until it listens on this port."""
    with log.open("a") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output, **options)
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while process.poll() is None and time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return process
        time.sleep(0.02)
    process.kill()
    raise RuntimeError(f"{command[0]} did not start:\n{log.read_text()}")


class Server:
    """The dashboard in a process of its own, keeping its work in `data_dir`."""

    def __init__(self, data_dir: Path, checkout: Path = ROOT) -> None:
        self.data_dir, self.checkout = data_dir, checkout
        self.log = data_dir.with_suffix(".log")
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"

    def start(self, **variables: str) -> Self:
        command = [sys.executable, "-c", "from tdmckp_core.cli import main; main()", "--no-browser", "--port"]
        environment = os.environ | {"TDMCKP_DATA_DIR": str(self.data_dir)} | variables
        self.process = start_listening(
            [*command, str(self.port)], self.port, self.log, cwd=self.checkout, env=environment
        )
        return self

    def url_of(self, source: Mapping[str, Any], **fields: Any) -> str:
        """The address of a new saved workspace with this problem file's JSON object."""
        token = new_token()
        Store(self.data_dir / "workspaces").save(token, Workspace(draft_from_source(source), **fields), None)
        return f"{self.url}/?w={token}"

    def kill(self) -> None:
        """End it without warning, as a crash would. `start` brings it back on the same port."""
        self.process.kill()
        self.process.wait()


def launch_chromium(playwright: Playwright) -> Browser:
    """Playwright's own Chromium, or else the system's."""
    own = Path(playwright.chromium.executable_path).exists()
    system = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    return playwright.chromium.launch(
        executable_path=None if own else system, args=["--enable-unsafe-swiftshader"]
    )


def wait_idle(page: Page, quiet_ms: int = 300) -> None:
    """Wait until no script or job has run, and no chart has been drawing, for a moment."""
    page.evaluate("window.idleSince = undefined")
    page.wait_for_function(STAYS_IDLE, arg=quiet_ms, polling=25, timeout=PATIENCE_MS)


def visit(page: Page, url: str) -> None:
    page.goto(url)
    wait_idle(page)


def go_to(page: Page, title: str) -> None:
    page.get_by_test_id("stTopNavLink").filter(has_text=title).click()
    wait_idle(page)


def edit_cell(page: Page, row: int, x: int, text: str, editor: Locator | None = None) -> None:
    """Type into the table's cell in `row` (from 0) that lies `x` pixels from its left edge."""
    canvas = (editor or page.get_by_test_id("stDataFrame").first).locator("canvas").first
    box = canvas.bounding_box()
    assert box is not None
    page.mouse.click(box["x"] + x, box["y"] + ROW_HEIGHT * (row + 1.5) + 1)
    field = page.locator(".gdg-input")
    page.wait_for_timeout(150)
    if not field.count():
        page.keyboard.press("Enter")
    field.fill(text)
    page.keyboard.press("Enter")
    wait_idle(page, quiet_ms=500)


def chart(page: Page, key: str) -> Locator:
    """The Plotly element of `chart.show(..., key)`; its `.data` and `.layout` can be evaluated."""
    return page.locator(f'.chart[data-chart="{key}"]')


def choose(page: Page, label: str, option: str) -> None:
    page.get_by_role("combobox", name=label, exact=True).click()
    page.get_by_role("option", name=option, exact=True).click()
    wait_idle(page)


def place_of(plot: Locator, point: Sequence[float]) -> Place:
    """Where on the screen the point with these two or three coordinates is drawn."""
    x, y = plot.evaluate(PLACE, point)
    return x, y


def drag(page: Page, *places: Place) -> None:
    page.mouse.move(*places[0])
    page.mouse.down()
    for place in places[1:]:
        page.mouse.move(*place, steps=3)
    page.mouse.up()

"""Drives the system's Firefox over WebDriver BiDi. Playwright drives only a build of its own."""

import itertools
import json
import time
from contextlib import contextmanager

from websockets.sync.client import connect

from tests.browser.driver import PATIENCE_MS, STAYS_IDLE, VIEWPORT, free_port, start_listening

ENTER = "\ue007"


@contextmanager
def firefox_tab(program, folder):
    port, profile = free_port(), folder / "profile"
    profile.mkdir()
    command = [program, "--headless", "--profile", str(profile), "--remote-debugging-port", str(port)]
    process = start_listening(command, port, folder / "firefox.log")
    try:
        with connect(f"ws://127.0.0.1:{port}/session", proxy=None, max_size=None) as connection:
            yield Tab(connection)
    finally:
        process.terminate()
        process.wait()


class Tab:
    """Elements are found by a CSS selector and a part of their text."""

    def __init__(self, connection):
        self.connection, self.numbers, self.errors = connection, itertools.count(), []
        self.send("session.new", capabilities={})
        self.send("session.subscribe", events=["log.entryAdded"])
        self.context = self.send("browsingContext.create", type="tab")["context"]
        self.send("browsingContext.setViewport", context=self.context, viewport=VIEWPORT)

    def send(self, method, **params):
        number = next(self.numbers)
        self.connection.send(json.dumps({"id": number, "method": method, "params": params}))
        while (message := json.loads(self.connection.recv(PATIENCE_MS / 1000))).get("id") != number:
            if message["params"].get("level") == "error":
                self.errors.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]

    def evaluate(self, script):
        answer = self.send(
            "script.evaluate",
            expression=f"JSON.stringify(({script}) ?? null)",
            target={"context": self.context},
            awaitPromise=False,
        )
        assert answer["type"] == "success", answer
        return json.loads(answer["result"]["value"])

    def wait_for(self, script):
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not (value := self.evaluate(script)):
            assert time.monotonic() < deadline, f"Never true: {script}"
            time.sleep(0.05)
        return value

    def wait_idle(self):
        self.evaluate("window.idleSince = undefined")
        self.wait_for(f"({STAYS_IDLE})(300)")

    def see(self, text, selector='[data-testid="stMain"]'):
        self.wait_for(f"!!{element(selector, text)}")
        self.wait_idle()

    def visit(self, url):
        self.send("browsingContext.navigate", context=self.context, url=url, wait="complete")
        self.wait_idle()

    def click(self, selector, text=""):
        self.see(text, selector)
        self.evaluate(f"{element(selector, text)}.scrollIntoView({{block: 'nearest'}})")
        box = self.evaluate(f"{element(selector, text)}.getBoundingClientRect()")
        self.click_at(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)

    def click_at(self, x, y):
        move = {"type": "pointerMove", "x": round(x), "y": round(y)}
        press = [{"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp")]
        self._act("pointer", [move, {"type": "pause", "duration": 150}, *press])

    def type(self, text):
        self._act("key", [{"type": kind, "value": key} for key in text for kind in ("keyDown", "keyUp")])

    def _act(self, device, actions):
        source = {"type": device, "id": device, "actions": actions}
        self.send("input.performActions", context=self.context, actions=[source])
        self.wait_idle()


def element(selector, text=""):
    """A script that finds it."""
    found = f"[...document.querySelectorAll({json.dumps(selector)})]"
    return f"{found}.find((each) => each.checkVisibility() && each.textContent.includes({json.dumps(text)}))"

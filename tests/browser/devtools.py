"""Drives a headless Chromium through its DevTools pipe."""

import base64
import json
import os
import select
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

PATIENCE_SECONDS = 60


def eventually(probe: Callable[[], Any], wanted: str) -> Any:
    """Polls until `probe` gives something true."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := probe()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {wanted}")
        time.sleep(0.02)
    return result


class Browser:
    """The pipe carries JSON messages, each of which ends in a zero byte."""

    def __init__(self, commands: int, replies: int) -> None:
        self.events: list[dict[str, Any]] = []
        self._commands = commands
        self._replies = replies
        self._unread = b""
        self._last_id = 0

    def call(self, method: str, session: str | None = None, **params: Any) -> Any:
        self._last_id += 1
        message = {"id": self._last_id, "method": method, "params": params}
        if session:
            message["sessionId"] = session
        os.write(self._commands, json.dumps(message).encode() + b"\0")
        while (reply := self._next_message()).get("id") != self._last_id:
            self.events.append(reply)
        if "error" in reply:
            raise RuntimeError(f"{method}: {reply['error']}")
        return reply["result"]

    def _next_message(self) -> Any:
        while b"\0" not in self._unread:
            is_ready = select.select([self._replies], [], [], PATIENCE_SECONDS)[0]
            if not is_ready or not (more := os.read(self._replies, 1 << 20)):
                raise RuntimeError("Chromium does not answer")
            self._unread += more
        message, self._unread = self._unread.split(b"\0", 1)
        return json.loads(message)


@contextmanager
def chromium() -> Iterator[Browser]:
    """A browser that can reach nothing but 127.0.0.1."""
    their_commands, commands = os.pipe()
    replies, their_replies = os.pipe()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        # Chromium wants the pipe as descriptors 3 and 4.
        command = ["sh", "-c", 'exec chromium "$@" 3<&0 4>&1 </dev/null >/dev/null', "sh"]
        command += [
            "--headless",
            "--remote-debugging-pipe",
            "--disable-gpu",
            "--disable-dev-shm-usage",
            "--no-first-run",
            "--no-proxy-server",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--disable-quic",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            f"--user-data-dir={profile}",
        ]
        if os.geteuid() == 0:
            command.append("--no-sandbox")
        process = subprocess.Popen(
            command, stdin=their_commands, stdout=their_replies, stderr=subprocess.DEVNULL
        )
        os.close(their_commands)
        os.close(their_replies)
        try:
            yield Browser(commands, replies)
        finally:
            # It ends when its pipe does.
            os.close(commands)
            os.close(replies)
            try:
                process.wait(timeout=10)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


class Page:
    """A tab, used as a person would. Selectors are those of CSS."""

    def __init__(self, browser: Browser, url: str) -> None:
        self._browser = browser
        self._target = browser.call("Target.createTarget", url="about:blank")["targetId"]
        attached = browser.call("Target.attachToTarget", targetId=self._target, flatten=True)
        self._session: str = attached["sessionId"]
        for domain in ("Runtime", "Log", "Network"):
            self._call(f"{domain}.enable")
        self._call("Emulation.setFocusEmulationEnabled", enabled=True)
        self.emulate(width=1200, theme="light")
        self._call("Page.navigate", url=url)

    def close(self) -> None:
        self._browser.call("Target.closeTarget", targetId=self._target)

    def emulate(self, width: int, theme: str, height: int = 900) -> None:
        self._call(
            "Emulation.setDeviceMetricsOverride",
            width=width,
            height=height,
            deviceScaleFactor=1,
            mobile=False,
        )
        self._call(
            "Emulation.setEmulatedMedia",
            features=[{"name": "prefers-color-scheme", "value": theme}],
        )

    def evaluate(self, script: str) -> Any:
        result = self._call(
            "Runtime.evaluate",
            expression=script,
            returnByValue=True,
            awaitPromise=True,
            userGesture=True,
        )
        if "exceptionDetails" in result:
            raise RuntimeError(f"{script}: {result['exceptionDetails']}")
        return result["result"].get("value")

    def texts(self, selector: str) -> list[str]:
        """Those of the visible elements."""
        found = self.evaluate(
            f"[...document.querySelectorAll({json.dumps(selector)})]"
            ".filter(one => one.checkVisibility()).map(one => one.textContent)"
        )
        return [text.replace("\u00a0", " ") for text in found]

    def await_text(self, selector: str, part: str) -> str:
        """Gives the whole text of the first visible element that has `part` in it."""
        found: list[str] = eventually(
            lambda: [text for text in self.texts(selector) if part in text],
            f"{part!r} in {selector}",
        )
        return found[0]

    def fill(self, selector: str, text: str) -> None:
        field = f"document.querySelector({json.dumps(selector)})"
        self.evaluate(f"{field}.focus(); {field}.select()")
        self._call("Input.insertText", text=text)

    def click(self, selector: str, label: str) -> None:
        eventually(
            lambda: self.evaluate(
                f"[...document.querySelectorAll({json.dumps(selector)})]"
                ".filter(one => one.checkVisibility() && !one.disabled)"
                f".filter(one => one.textContent === {json.dumps(label)})"
                ".slice(0, 1).map(one => one.click()).length"
            ),
            f"{label!r} to click in {selector}",
        )

    def requested_urls(self) -> list[str]:
        return [event["request"]["url"] for event in self._events("Network.requestWillBeSent")]

    def faults(self) -> list[Any]:
        """Uncaught exceptions, and breaches of the content security policy."""
        logged = [event["entry"] for event in self._events("Log.entryAdded")]
        breaches = [entry for entry in logged if entry["source"] == "security"]
        return self._events("Runtime.exceptionThrown") + breaches

    def screenshot(self) -> bytes:
        return base64.b64decode(self._call("Page.captureScreenshot")["data"])

    def _events(self, method: str) -> list[Any]:
        return [
            event["params"]
            for event in self._browser.events
            if event.get("sessionId") == self._session and event.get("method") == method
        ]

    def _call(self, method: str, **params: Any) -> Any:
        return self._browser.call(method, self._session, **params)

"""Load from wrk, which inherits this process's core."""

import signal
import subprocess
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from . import site
from .clients import PATIENCE_SECONDS, Load
from .error import require
from .machine import LOOPBACK

CONNECTIONS = 64
ZIPF_EXPONENT = 0.8

# wrk looks ten times a second whether it should stop.
_HALF_TICK = 0.05


def _command(port: int, target: str, script: str, limit: int, words: Sequence[object]) -> list[str]:
    return [
        *("wrk", "-t1", f"-c{CONNECTIONS}", f"-d{limit}s", "--timeout", "10s"),
        *("-s", str(Path(__file__).parent / "lua" / script)),
        *(f"http://{LOOPBACK}:{port}{target}", "--", *map(str, words)),
    ]


def during(
    action: Callable[[], None], port: int, target: str, body_size: int, words: Sequence[object] = ()
) -> Load:
    """Keeps up the load until the action ends. wrk's own duration is in whole seconds."""
    command = _command(port, target, "measure.lua", 3600, words)
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        try:
            require(process.stdout.readline() == "ready\n", "wrk did not start")
            time.sleep(_HALF_TICK)
            action()
        finally:
            process.send_signal(signal.SIGINT)
            output = process.stdout.read()

    _, found, figures = output.partition("figures")
    require(found, f"wrk failed: {output}")
    count, duration, p99, received, errors = map(float, figures.split())
    require(count > 0 and errors == 0, f"wrk met errors: {output}")
    require(received > count * body_size, f"wrk got replies that are too short: {output}")
    return Load(int(count), duration / 1e6, p99 / 1e6)


def _wait(seconds: float) -> Callable[[], None]:
    return lambda: time.sleep(seconds - 2 * _HALF_TICK)


def one_url(port: int, target: str, body_size: int, seconds: float) -> Load:
    return during(_wait(seconds), port, target, body_size)


def zipf(port: int, objects: int, seed: int, seconds: float) -> Load:
    return during(_wait(seconds), port, "/", site.KIB, (objects, ZIPF_EXPONENT, seed))


def sweep(port: int, objects: int) -> None:
    """Asks for each numbered object, and checks each body."""
    command = _command(port, "/", "sweep.lua", PATIENCE_SECONDS, (objects, site.PADDING.decode()))
    output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False).stdout
    require(output.endswith("complete\n"), f"not all {objects:,} objects came: {output}")

"""The demo's nodes, as their operator sees them."""

import json
import os
import sys
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from http.client import HTTPException
from pathlib import Path
from typing import Any
from urllib.request import ProxyHandler, Request, build_opener

import site_content

ORIGIN = "http://origin:8080"
EDGES = ["edge1", "edge2", "edge3", "edge4"]
NODES = ["core", "west", "east", *EDGES]
# That of every proxy, and of edge1 on the host too.
PORT = int(os.environ.get("DEMO_PORT", "3128"))
PATIENCE_SECONDS = 90

# Docker hands its own proxy settings to containers.
direct = build_opener(ProxyHandler({}))


class Failure(Exception):
    """The cluster did not do what it should."""


def order(action: str, subject: str) -> None:
    """Has docker/demo do something to the containers, and waits until it has."""
    print(f"!{action} {subject}", flush=True)
    if not sys.stdin.readline():
        raise Failure(f"docker/demo could not {action} {subject}")


def admin(node: str, path: str, content: object = None) -> Any:
    token = Path("/demo/admin-token").read_text().strip()
    request = Request(
        f"http://{node}:3129{path}",
        None if content is None else json.dumps(content).encode(),
        {"Authorization": f"Bearer {token}", "Content-Type": "application/json"},
    )
    with direct.open(request, timeout=PATIENCE_SECONDS) as reply:
        return json.load(reply)


def wait_until(what: str, condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    reason = ""
    while time.monotonic() < deadline:
        try:
            if condition():
                return
        except (OSError, HTTPException) as error:
            reason = f": {error}"
        time.sleep(0.1)
    raise Failure(f"gave up waiting until {what}{reason}")


def counts_during(nodes: list[str], work: Callable[[], None]) -> Counter[str]:
    """What these nodes have counted together."""
    counts: Counter[str] = Counter()
    for node in nodes:
        counts.subtract(admin(node, "/api/stats"))
    work()
    for node in nodes:
        counts.update(admin(node, "/api/stats"))
    return counts


def origin_answers() -> bool:
    direct.open(ORIGIN + site_content.feed_path(0), timeout=PATIENCE_SECONDS).close()
    return True


def runs_with(node: str, placement: str) -> bool:
    cluster = admin(node, "/api/cluster")
    return cluster["placement"] == placement and all(peer["is_up"] for peer in cluster["nodes"])


def await_cluster(placement: str) -> None:
    wait_until("the origin answers", origin_answers)
    for node in NODES:
        wait_until(f"{node} sees all nodes under {placement}", partial(runs_with, node, placement))


def switch_to(placement: str) -> None:
    order("place", placement)
    await_cluster(placement)


def empty_caches() -> None:
    wait_until(
        "a purge reaches all nodes",
        lambda: not admin("core", "/api/purge", {"prefix": "http://"})["nodes_away"],
    )

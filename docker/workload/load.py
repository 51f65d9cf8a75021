"""The steps of docker/demo that talk to the cluster. Each ends with status 1 if it is let down.

load.py ready PLACEMENT   wait until all nodes run with that placement, and empty their caches
load.py measure           warm the caches, and print what further requests cost, as JSON
load.py compare A B       print two such measurements side by side, and expect A to cost less
load.py without NODE      expect right replies while that node is away
load.py through NODE      wait until requests pass through that node again
"""

import json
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
from clients import EDGES, ORIGIN, PATIENCE_SECONDS, Failure, send_requests

NODES = ["core", "west", "east", *EDGES]
WARM_UP_REQUESTS = 3000
MEASURED_REQUESTS = 3000
OUTAGE_REQUESTS = 600

Counts = dict[str, Counter[str]]

# Docker hands its own proxy settings to containers.
direct = build_opener(ProxyHandler({}))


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


def counts_during(nodes: list[str], work: Callable[[], None]) -> Counts:
    names = ["requests", "hits", "origin_bytes", "failovers", "fetch_cost"]
    before = {node: admin(node, "/api/stats") for node in nodes}
    work()
    after = {node: admin(node, "/api/stats") for node in nodes}
    return {
        node: Counter({name: after[node][name] - before[node][name] for name in names})
        for node in nodes
    }


def total(counts: Counts, name: str) -> float:
    return sum(of_node[name] for of_node in counts.values())


def origin_answers() -> bool:
    direct.open(f"http://{ORIGIN}{site_content.feed_path(0)}", timeout=PATIENCE_SECONDS).close()
    return True


def runs_with(node: str, placement: str) -> bool:
    cluster = admin(node, "/api/cluster")
    return cluster["placement"] == placement and all(peer["is_up"] for peer in cluster["nodes"])


def ready(placement: str) -> None:
    wait_until("the origin answers", origin_answers)
    for node in NODES:
        wait_until(f"{node} sees all nodes under {placement}", partial(runs_with, node, placement))
    for node in NODES:
        admin(node, "/api/purge", {"prefix": "http://"})


def measure() -> None:
    send_requests(WARM_UP_REQUESTS, "warm-up")
    counts = counts_during(NODES, partial(send_requests, MEASURED_REQUESTS, "measured"))
    figures = {f"hits at {node}": counts[node]["hits"] for node in NODES} | {
        "origin bytes": total(counts, "origin_bytes"),
        "mean cost": total(counts, "fetch_cost") / MEASURED_REQUESTS,
    }
    print(json.dumps({"placement": admin("core", "/api/cluster")["placement"], **figures}))


def compare(coordinated_json: str, baseline_json: str) -> None:
    coordinated, baseline = json.loads(coordinated_json), json.loads(baseline_json)
    print(f"\n{MEASURED_REQUESTS:,} requests after {WARM_UP_REQUESTS:,} to warm up, all verified\n")
    for name in coordinated:
        style = {"placement": "", "mean cost": ".2f"}.get(name, ",")
        print(f"  {name:14}{coordinated[name]:>14{style}}{baseline[name]:>14{style}}")
    saving = 1 - coordinated["mean cost"] / baseline["mean cost"]
    if saving <= 0:
        raise Failure(f"{coordinated['placement']} saved nothing")
    print(f"\nCoordination saves {saving:.0%} of the cost of the links that requests cross.\n")


def without(absent: str) -> None:
    present = [node for node in NODES if node != absent]
    counts = counts_during(present, partial(send_requests, OUTAGE_REQUESTS, f"without {absent}"))
    failovers = total(counts, "failovers")
    if failovers == 0:
        raise Failure(f"no request had to go past {absent}")
    print(f"  {OUTAGE_REQUESTS} replies verified; {failovers} requests went past {absent}")


def through(node: str) -> None:
    def is_used() -> bool:
        counts = counts_during(NODES, partial(send_requests, 100, f"{time.monotonic()}"))
        return counts[node]["requests"] > 0 and total(counts, "failovers") == 0

    wait_until(f"requests pass through {node}", is_used)
    print(f"  {node} is back, and in use")


def main() -> None:
    steps: list[Callable[..., None]] = [ready, measure, compare, without, through]
    step = next((step for step in steps if [step.__name__] == sys.argv[1:2]), None)
    if step is None:
        sys.exit(__doc__)
    try:
        step(*sys.argv[2:])
    except (Failure, OSError, HTTPException) as error:
        sys.exit(f"load: {error}")


if __name__ == "__main__":
    main()

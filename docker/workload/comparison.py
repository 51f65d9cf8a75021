"""Sends the same requests under several placements, and prints what each costs."""

from dataclasses import dataclass
from functools import partial

import questions
import site_content
from clients import Workload, send_requests
from nodes import NODES, Failure, counts_during, empty_caches, switch_to

WARM_UP_REQUESTS = 4000
MEASURED_REQUESTS = 3000
BASELINE = "everywhere"
ALONE = "core alone"
WORKLOADS: dict[str, Workload] = {"objects": questions.objects, "queries": questions.queries}


@dataclass
class Result:
    origin_bytes: int
    hit_ratio: float
    cost: float  # of the links that a request crosses, on average


def measure(workload: Workload, only_to: str = "") -> Result:
    empty_caches()
    send_requests(workload, WARM_UP_REQUESTS, "warm-up", only_to)
    measured = partial(send_requests, workload, MEASURED_REQUESTS, "measured", only_to)
    counts = counts_during(NODES, measured)
    return Result(
        counts["origin_bytes"],
        counts["cluster_hits"] / MEASURED_REQUESTS,
        counts["fetch_cost"] / MEASURED_REQUESTS,
    )


def cells(result: Result, is_alone: bool) -> str:
    cost = "" if is_alone else f"{result.cost:.2f}"
    return f"{result.origin_bytes / 1e6:>12.1f} MB{result.hit_ratio:>7.0%}{cost:>7}"


def add_row(name: str) -> dict[str, Result]:
    is_alone = name == ALONE
    row = {kind: measure(load, "core" if is_alone else "") for kind, load in WORKLOADS.items()}
    print(f"  {name:12}{''.join(cells(result, is_alone) for result in row.values())}".rstrip())
    return row


def print_heading() -> None:
    objects = f"{site_content.OBJECTS:,} objects"
    feeds = f"queries on {site_content.FEEDS} feeds"
    print("\n3. The seven caches of 1 MiB add up, if the nodes agree on who keeps what\n")
    print(f"  {MEASURED_REQUESTS:,} requests of each kind, after {WARM_UP_REQUESTS:,} to warm up.")
    print("  Every reply is verified. The cost is that of the links that a request crosses.\n")
    print(f"  {'':12}{objects:>29}{feeds:>29}")
    print(f"  {'placement':12}" + f"{'from origin':>15}{'hits':>7}{'cost':>7}" * len(WORKLOADS))


def compare_placements(placements: list[str]) -> None:
    """A change of placement makes the nodes forget the demand, so none learns from another."""
    print_heading()
    rows = {}
    for placement in placements:
        # In this mode a root keeps all that it fetches, as a node without a cluster does.
        switch_to("leave-copy-down" if placement == ALONE else placement)
        rows[placement] = add_row(placement)
    switch_to("path")

    savings = [
        1 - rows["path"][kind].origin_bytes / rows[BASELINE][kind].origin_bytes
        for kind in WORKLOADS
    ]
    if min(savings) <= 0:
        raise Failure(f"path fetched no less than {BASELINE}")
    print(
        f"\n  Against copying {BASELINE}, path fetches {savings[0]:.0%} less for objects,"
        f" and {savings[1]:.0%} less for queries."
    )

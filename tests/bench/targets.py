"""The targets, and how near the results come."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median

from .contestants import CACHES, CONTESTANTS
from .results import Result, Results
from .works.idle import CONNECTIONS
from .works.large_documents import LARGE_GUIDE_ROW, QUERIES_AT_ONCE, SMALL_GUIDE_ROW
from .works.many_objects import FEW_ROW, MANY_ROW
from .works.one_object import XPATH_ROW
from .works.parsing import BUSY_ROW, IDLE_ROW

OURS = "structcache"
PEERS = tuple(CONTESTANTS[name].title for name in CACHES if name != OURS)

# In place of a row's name: the row whose median is the greatest, or the one in the middle.
WORST_ROW, MIDDLE_ROW = "the worst", "the middle"

_RELATIONS: dict[str, Callable[[float, float], bool]] = {
    "at least": operator.ge,
    "at most": operator.le,
    "under": operator.lt,
}


@dataclass(frozen=True)
class Target:
    title: str
    work: str
    metric: str
    relation: str
    bound: float
    # The figure is a ratio to the fastest of these rows. Without any, it has a unit.
    rivals: tuple[str, ...] = ()
    row: str = OURS
    unit: str = "×"
    # What a metric that is itself a ratio was divided by.
    against: str = ""


def _of_all_rows(title: str, work: str, metric: str, bound: float, against: str) -> Target:
    return Target(title, work, metric, "at most", bound, row=WORST_ROW, against=against)


def _of_large_guide(title: str, metric: str, bound: float, unit: str) -> Target:
    return Target(
        f"1 GB guide, {title}", "guide", metric, "under", bound, (), LARGE_GUIDE_ROW, unit
    )


TARGETS = (
    Target("1 KiB object hit, rate", "hit-1k", "rate", "at least", 1.25, PEERS),
    Target("1 KiB object hit, p99", "hit-1k", "p99_ms", "at most", 1, PEERS),
    Target("1 KiB XPath hit, rate", "hit-1k", "rate", "at least", 1.25, PEERS, XPATH_ROW),
    Target("1 KiB XPath hit, p99", "hit-1k", "p99_ms", "at most", 1, PEERS, XPATH_ROW),
    Target("100 KiB hit, rate", "hit-100k", "rate", "at least", 1, PEERS),
    Target("Zipf over 100,000 objects, rate", "zipf", "rate", "at least", 1.25, PEERS),
    Target("Pass-through, rate", "pass", "rate", "at least", 0.9, ("nginx",)),
    Target("Tunnel throughput", "tunnel", "rate", "at least", 1, ("Squid",)),
    Target("Never-seen query, rate", "new-query", "rate", "at least", 30, ("nginx",)),
    Target("Never-seen query, rate", "new-query", "rate", "at least", 1.5, ("BaseX",)),
    _of_all_rows("First query, CPU, worst document", "first-query", "ratio", 2, "Expat"),
    _of_all_rows("Decoded document, memory, worst", "memory", "greater_ratio", 2, "its text"),
    _of_large_guide("peak memory", "peak_mib", 512, "MiB"),
    _of_large_guide("CPU for a channel", "channel_ms", 30, "ms"),
    Target(
        "1 GB guide, CPU per MB",
        "guide",
        "cpu_ms_per_mb",
        "under",
        1.3,
        (SMALL_GUIDE_ROW,),
        LARGE_GUIDE_ROW,
    ),
    Target("Thirty at once, answered", "burst", "answered", "at least", QUERIES_AT_ONCE, unit=""),
    Target("Thirty at once, CPU for each", "burst", "query_ms", "under", 5, unit="ms"),
    _of_all_rows("Ten times the records, CPU, worst query", "plans", "ratio", 20, "20,000 records"),
    Target(
        "Everyday queries, median",
        "pugixml",
        "ratio",
        "at most",
        0.5,
        row=MIDDLE_ROW,
        against="pugixml",
    ),
    _of_all_rows("Everyday queries, worst", "pugixml", "ratio", 1.5, "pugixml"),
    _of_all_rows("After a restart, CPU, worst", "restart", "ratio", 0.25, "the first query"),
    Target("Hits during parsing, p99", "parsing", "p99_ms", "under", 10, (IDLE_ROW,), BUSY_ROW),
    Target("Ten times the entries, CPU", "entries", "cpu_us", "under", 1.3, (FEW_ROW,), MANY_ROW),
    Target("Overhead per entry", "entries", "overhead_bytes", "under", 400, (), MANY_ROW, "bytes"),
    Target("Idle connections held", "idle", "connections", "at least", CONNECTIONS, unit=""),
    Target("Memory per idle connection", "idle", "connection_kib", "under", 8, unit="KiB"),
)


@dataclass(frozen=True)
class Standing:
    # One for each round.
    values: list[float]
    rival: str
    verdict: str


def _fastest(result: Result, rows: list[str]) -> str:
    return max(rows, key=lambda row: median(result.rows[row].get("rate", [0])))


def _row_for(target: Target, result: Result) -> str:
    if target.row not in (WORST_ROW, MIDDLE_ROW):
        return target.row
    rows = sorted(result.rows, key=lambda row: median(result.rows[row][target.metric]))
    return rows[-1 if target.row == WORST_ROW else len(rows) // 2]


def standing(target: Target, results: Results) -> Standing | None:
    result = results.get(target.work)
    if result is None or (own := _row_for(target, result)) not in result.rows:
        return None
    values = result.rows[own][target.metric]
    rival = ""
    if target.rivals:
        present = [row for row in target.rivals if row in result.rows]
        if not present:
            return None
        rival = _fastest(result, present)
        # Round by round, since the machine's speed changes less within one.
        theirs = result.rows[rival][target.metric]
        values = [ours / their for ours, their in zip(values, theirs, strict=True)]

    if not _RELATIONS[target.relation](median(values), target.bound):
        return Standing(values, rival, "**missed**")
    complete = all(row in result.rows for row in target.rivals)
    return Standing(values, rival, "met" if complete else "open: not all peers ran")

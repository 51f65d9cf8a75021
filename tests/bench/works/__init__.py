"""The works, in the order in which they run."""

from collections.abc import Callable
from dataclasses import dataclass

from ..contestants import CACHES
from ..stage import Stage
from . import (
    evaluation,
    idle,
    large_documents,
    many_objects,
    new_queries,
    one_object,
    parsing,
    plans,
    reading,
    restart,
    tunnel,
)


@dataclass(frozen=True)
class Work:
    title: str
    contestants: tuple[str, ...]
    measure: Callable[[Stage], None]
    # What its rate counts.
    unit: str = "request"


_ALONE = ("structcache",)

WORKS = {
    "hit-1k": Work("1 KiB hits", CACHES, one_object.small_hits),
    "hit-100k": Work("100 KiB hits", CACHES, one_object.large_hits),
    "zipf": Work("Zipf over 100,000 objects", CACHES, many_objects.zipf),
    "pass": Work("Pass-through", CACHES, one_object.pass_through),
    "tunnel": Work("Tunnels", ("structcache", "squid", "trafficserver"), tunnel.downloads, "MiB"),
    "new-query": Work("Never-seen queries", ("structcache", "nginx", "basex"), new_queries.measure),
    "first-query": Work("A first query", _ALONE, reading.first_query),
    "memory": Work("A decoded document", _ALONE, reading.memory),
    "guide": Work("A gzipped TV guide", _ALONE, large_documents.guides),
    "burst": Work("Thirty queries at once", _ALONE, large_documents.burst),
    "plans": Work("Joins and aggregates", _ALONE, plans.measure),
    "pugixml": Work("Everyday queries", _ALONE, evaluation.beside_pugixml),
    "restart": Work("After a restart", _ALONE, restart.measure),
    "parsing": Work("Hits during parsing", _ALONE, parsing.hits_meanwhile),
    "entries": Work("Ten times the entries", _ALONE, many_objects.tenfold),
    "idle": Work("10,000 idle connections", CACHES, idle.connections),
}

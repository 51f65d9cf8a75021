"""The works, in the order in which they run."""

from collections.abc import Callable
from dataclasses import dataclass

from ..contestants import CACHES
from ..stage import Stage
from . import idle, many_objects, new_queries, one_object, parsing, tunnel


@dataclass(frozen=True)
class Work:
    title: str
    contestants: tuple[str, ...]
    measure: Callable[[Stage], None]
    # What its rate counts.
    unit: str = "request"


WORKS = {
    "hit-1k": Work("1 KiB hits", CACHES, one_object.small_hits),
    "hit-100k": Work("100 KiB hits", CACHES, one_object.large_hits),
    "zipf": Work("Zipf over 100,000 objects", CACHES, many_objects.zipf),
    "pass": Work("Pass-through", CACHES, one_object.pass_through),
    "tunnel": Work("Tunnels", ("structcache", "squid", "trafficserver"), tunnel.downloads, "MiB"),
    "new-query": Work("Never-seen queries", ("structcache", "nginx", "basex"), new_queries.measure),
    "parsing": Work("Hits during parsing", ("structcache",), parsing.hits_meanwhile),
    "entries": Work("Ten times the entries", ("structcache",), many_objects.tenfold),
    "idle": Work("10,000 idle connections", CACHES, idle.connections),
}

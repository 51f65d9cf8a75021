"""Works in which every request is for the same URL."""

from .. import clients, site, wrk
from ..clients import Load
from ..error import require
from ..server import Server
from ..stage import Entrant, Stage

XPATH_ROW = "structcache, XPath"


def hits(stage: Stage, row: str, server: Server, target: str, body: bytes) -> Entrant:
    stage.prime(server, target, body)

    def turn(_: int) -> Load:
        with stage.only_hits(server):
            return wrk.one_url(server.port, target, len(body), stage.run.seconds)

    return Entrant(row, server, turn)


def _object_hits(stage: Stage, path: str) -> list[Entrant]:
    servers = map(stage.start, stage.contestants)
    return [hits(stage, server.name, server, path, site.BODIES[path]) for server in servers]


def small_hits(stage: Stage) -> None:
    entrants = _object_hits(stage, site.SMALL)
    if "structcache" in stage.contestants:
        server = stage.start("structcache")
        entrants.insert(1, hits(stage, XPATH_ROW, server, site.FEED_QUERY, site.FEED_ANSWER))
    stage.take_turns(entrants, stage.run.rounds)


def large_hits(stage: Stage) -> None:
    stage.take_turns(_object_hits(stage, site.LARGE), stage.run.rounds)


def _passes(stage: Stage, server: Server) -> Entrant:
    body = site.BODIES[site.UNCACHEABLE]
    require(clients.get(server.port, site.UNCACHEABLE) == body, f"{server.name} gives a wrong body")

    def turn(_: int) -> Load:
        fetched = stage.count_fetches()
        load = wrk.one_url(server.port, site.UNCACHEABLE, len(body), stage.run.seconds)
        passed = fetched()
        require(passed >= load.count, f"{server.name} passed only {passed:,} of {load.count:,} on")
        return load

    return Entrant(server.name, server, turn)


def pass_through(stage: Stage) -> None:
    entrants = [_passes(stage, stage.start(contestant)) for contestant in stage.contestants]
    stage.take_turns(entrants, stage.run.rounds)

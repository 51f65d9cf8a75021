"""Works on a cache that holds many objects of 1 KiB."""

from contextlib import closing

from .. import clients, site, wrk
from ..clients import Load
from ..error import BenchError, require
from ..server import Server
from ..stage import Entrant, Stage, say

FEW, MANY = 10_000, 100_000
FEW_ROW, MANY_ROW = f"{FEW:,} entries", f"{MANY:,} entries"


def _fill(stage: Stage, server: Server, objects: int) -> None:
    """Sweeps until all are hits, since a busy cache may skip storing a few."""
    say(f"  filling {server.name} with {objects:,} objects")
    for _ in range(4):
        fetched = stage.count_fetches()
        wrk.sweep(server.port, objects)
        server.wait_until_quiet()
        if fetched() == 0:
            return
    raise BenchError(f"{server.name} does not keep all {objects:,} objects")


def _filled(stage: Stage, row: str, server: Server, objects: int) -> Entrant:
    _fill(stage, server, objects)
    with stage.only_hits(server):
        # A sweep cannot tell which request a reply belongs to.
        for path in map(site.numbered, range(0, objects, objects // 100)):
            body = clients.get(server.port, path)
            require(body == path.encode() + site.PADDING, f"{server.name} gets {path} wrong")

    def turn(number: int) -> Load:
        with stage.only_hits(server):
            return wrk.zipf(server.port, objects, number, stage.run.seconds)

    return Entrant(row, server, turn)


def zipf(stage: Stage) -> None:
    servers = map(stage.start, stage.contestants)
    entrants = [_filled(stage, server.name, server, MANY) for server in servers]
    stage.take_turns(entrants, stage.run.rounds)


def _header_bytes(origin: Server) -> int:
    """The fields that a cache must keep of a numbered object, as they are on the wire."""
    with closing(clients.connect(origin.port)) as connection:
        fields = clients.ask(connection, site.numbered(0)).getheaders()
    return sum(len(f"{name}: {value}\r\n") for name, value in fields if name != "Connection")


def tenfold(stage: Stage) -> None:
    entrants = [
        _filled(stage, FEW_ROW, stage.start("structcache"), FEW),
        _filled(stage, MANY_ROW, stage.start("structcache"), MANY),
    ]
    stage.take_turns(entrants, stage.run.rounds)

    content = site.KIB + _header_bytes(stage.origin)
    rows = stage.result.rows
    for few, many in zip(rows[FEW_ROW]["memory_mib"], rows[MANY_ROW]["memory_mib"], strict=True):
        stage.result.add(MANY_ROW, overhead_bytes=(many - few) * site.MIB / (MANY - FEW) - content)

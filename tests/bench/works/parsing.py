"""Hits, alone and while a document of 100 MB is fetched, parsed and stored."""

import time

from .. import clients, site, wrk
from ..clients import Load
from ..error import require
from ..stage import Entrant, Stage
from .one_object import hits

IDLE_ROW, BUSY_ROW = "hits alone", "hits during parsing"


def hits_meanwhile(stage: Stage) -> None:
    server = stage.start("structcache")
    body = site.BODIES[site.SMALL]

    def query_new_document(number: int) -> None:
        start = time.monotonic()
        answer = clients.get(server.port, f"{site.HUGE_DOCUMENT}?copy={number}?count(/*/*)")
        require(b">%d<" % site.HUGE_DOCUMENT_COPIES in answer, f"a wrong count: {answer[:200]!r}")
        stage.result.add(BUSY_ROW, document_seconds=time.monotonic() - start)

    def busy_turn(number: int) -> Load:
        fetched = stage.count_fetches()
        load = wrk.during(lambda: query_new_document(number), server.port, site.SMALL, len(body))
        fetches = fetched()
        require(fetches == 1, f"the origin got {fetches:,} requests, and not just the document's")
        return load

    entrants = [
        hits(stage, IDLE_ROW, server, site.SMALL, body),
        Entrant(BUSY_ROW, server, busy_turn),
    ]
    stage.take_turns(entrants, stage.run.few_rounds)

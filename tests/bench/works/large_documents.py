"""Queries on a TV guide of a gigabyte, and on a feed of 90 MB. The settings are the defaults."""

import threading
from concurrent.futures import ThreadPoolExecutor
from statistics import median
from xml.etree import ElementTree

from .. import clients, generated, site
from ..error import BenchError, require
from ..server import Server
from ..stage import Stage, say

SMALL_GUIDE_ROW, LARGE_GUIDE_ROW = "100 MB", "1 GB"
LATER_CHANNELS = 9

FEED_MB = 90
QUERIES_AT_ONCE = 30


def channel_query(channel: int) -> str:
    return f"/tv/programme[@channel='{generated.channel_id(channel)}']"


def check_channel(channel: int, answer: bytes) -> None:
    def canonical(element: ElementTree.Element) -> str:
        return ElementTree.canonicalize(ElementTree.tostring(element))

    given = map(canonical, ElementTree.fromstring(answer).iter("programme"))
    wanted = map(ElementTree.canonicalize, generated.programmes(channel))
    require(list(given) == list(wanted), f"{channel_query(channel)} gives {answer[:200]!r}")


def _query_guide(stage: Stage, server: Server, row: str, megabytes: int) -> None:
    file = generated.gzipped_guide(megabytes)
    path = stage.publish(file)
    count = generated.guide_channels(megabytes)

    def spent_on(channel: int) -> tuple[float, float]:
        with server.spending() as spent:
            answer = clients.query(server.port, path, channel_query(channel))
        check_channel(channel, answer)
        return spent.seconds, spent.cpu_seconds

    seconds, cpu_seconds = spent_on(0)
    with stage.only_hits(server):
        channels = ((count - 1) * step // LATER_CHANNELS for step in range(1, LATER_CHANNELS + 1))
        later = [spent_on(channel)[1] for channel in channels]
    stage.result.add(
        row,
        document_seconds=seconds,
        cpu_ms_per_mb=cpu_seconds * 1e3 / (generated.text_size(file) / generated.MB),
        peak_mib=server.peak_bytes() / site.MIB,
        channel_ms=median(later) * 1e3,
        worst_channel_ms=max(later) * 1e3,
    )
    say(f"  {row}: {seconds:.1f} s")


def guides(stage: Stage) -> None:
    for _ in range(stage.run.few_rounds):
        for row, megabytes in ((SMALL_GUIDE_ROW, 100), (LARGE_GUIDE_ROW, 1000)):
            with stage.running("structcache", settings=[]) as server:
                _query_guide(stage, server, row, megabytes)


def _burst(stage: Stage, server: Server) -> None:
    path = stage.publish(generated.feed(FEED_MB))
    clients.expect(server.port, path, "/rss/channel/title", f"{generated.FEED_TITLE}\n")
    server.wait_until_idle()
    together = threading.Barrier(QUERIES_AT_ONCE)

    def is_answered(serial: int) -> bool:
        number, name = serial // 3 + 1, ("title", "link", "guid")[serial % 3]
        xpath = f"/rss/channel/item[{number}]/{name}"
        wanted = f"{getattr(generated.feed_item(number), name)}\n"
        together.wait()
        try:
            answer = clients.query(server.port, path, xpath, "text/plain").decode()
        except BenchError:
            return False
        require(answer == wanted, f"{xpath} gives {answer[:200]!r}")
        return True

    with (
        stage.only_hits(server),
        ThreadPoolExecutor(QUERIES_AT_ONCE) as threads,
        server.spending() as spent,
    ):
        answered = sum(threads.map(is_answered, range(QUERIES_AT_ONCE)))
    require(answered > 0, "no query was answered")
    stage.result.add(
        server.name,
        answered=answered,
        query_ms=spent.cpu_seconds / answered * 1e3,
        peak_mib=server.peak_bytes() / site.MIB,
    )


def burst(stage: Stage) -> None:
    for _ in range(stage.run.few_rounds):
        # A new process, which has decoded nothing for these queries yet.
        with stage.running("structcache", settings=[]) as server:
            _burst(stage, server)

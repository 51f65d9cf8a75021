"""A new query after a restart, on a document that is on disk."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from .. import clients, generated, site
from ..server import Server
from ..stage import Stage, say
from .large_documents import FEED_MB, channel_query, check_channel

# Takes the server, the document's path, and the query's number.
Asker = Callable[[Server, str, int], None]


def _ask_for_item(server: Server, path: str, number: int) -> None:
    title = generated.feed_item(number + 1).title
    clients.expect(server.port, path, f"/rss/channel/item[{number + 1}]/title", f"{title}\n")


def _ask_for_channel(channels: int, server: Server, path: str, number: int) -> None:
    channel = number * 101 % channels
    check_channel(channel, clients.query(server.port, path, channel_query(channel)))


def _measure(stage: Stage, row: str, file: Path, ask: Asker) -> None:
    path = stage.publish(file)
    with TemporaryDirectory(dir=stage.run.folder) as folder:
        running = partial(stage.running, "structcache", settings=[f"cache.dir={folder}"])
        with running() as server, server.spending() as first:
            ask(server, path, 0)
        for number in range(stage.run.few_rounds):
            with running() as server, stage.only_hits(server), server.spending() as spent:
                ask(server, path, number + 1)
            stage.result.add(
                row,
                first_ms=first.cpu_seconds * 1e3,
                cpu_ms=spent.cpu_seconds * 1e3,
                ratio=spent.cpu_seconds / first.cpu_seconds,
                read_kib=spent.read_bytes / site.KIB,
                read_percent=spent.read_bytes / generated.text_size(file) * 100,
            )
    say(f"  {row}")


def measure(stage: Stage) -> None:
    for size in (2, FEED_MB):
        _measure(stage, f"An item of a {size} MB feed", generated.feed(size), _ask_for_item)
    ask = partial(_ask_for_channel, generated.guide_channels(100))
    _measure(stage, "A channel of a 100 MB guide", generated.gzipped_guide(100), ask)
